package scenarios

import (
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/random"
	"github.com/diffnet/diffnet/model/topology"
)

// graphKind is one line in the table of topologies. read returns nil after an error.
type graphKind struct {
	keys []string
	read func(v value, key random.Key) *topology.Graph
}

var graphKinds = map[string]graphKind{
	"edges":    {[]string{"edges", "nodes"}, readEdges},
	"random":   {[]string{"nodes", "degree"}, readRandom},
	"ring":     shape(topology.Ring),
	"path":     shape(topology.Path),
	"star":     shape(topology.Star),
	"complete": {[]string{"nodes"}, readComplete},
	"grid":     {[]string{"nodes", "rows", "columns"}, readGrid},
}

func readGraph(scenario value, e *Experiment) {
	v := scenario.get("topology").required("a network, such as {kind: ring, nodes: 10} or {edges: [[a, b]]}")
	key := sharedKey{identity: v.identity(), seed: e.Seed}
	if e.Graph = v.graphs[key]; e.Graph != nil {
		return
	}
	all := []string{"kind", "component"}
	names := slices.Sorted(maps.Keys(graphKinds))
	for _, name := range names {
		all = append(all, graphKinds[name].keys...)
	}
	slices.Sort(all)
	v.allow(slices.Compact(all)...)
	implied := ""
	if v.get("edges").given() {
		implied = "edges"
	}
	name := v.get("kind").choice(implied, names...)
	kind := graphKinds[name]
	for _, other := range all {
		// Another kind's key is harmless when kinds are swept, or set from outside.
		if !slices.Contains(kind.keys, other) && other != "kind" && other != "component" && !v.get("kind").overridden(e) {
			v.forbid("does not apply to a topology of kind "+name, other)
		}
	}
	if v.err != nil {
		return
	}
	if e.Graph = kind.read(v, random.Named(e.Seed, "topology")); v.err == nil {
		e.Graph = chooseComponent(v, e.Graph)
		v.graphs[key] = e.Graph
	}
}

// overridden reports whether a value comes from the sweep or from a setting.
func (v value) overridden(e *Experiment) bool {
	_, set := v.document.origins[v.node]
	return set || slices.ContainsFunc(e.Parameters, func(p Parameter) bool { return p.Key == v.path })
}

func chooseComponent(v value, g *topology.Graph) *topology.Graph {
	components := g.Components()
	choice := v.get("component").choice("one", "largest", "all")
	if len(components) == 1 || choice == "all" {
		return g
	}
	if choice == "largest" {
		v.note("topology: kept the largest of %d components, %d of %d nodes", len(components), len(components[0]), g.Len())
		return g.Subgraph(components[0])
	}
	sizes := make([]string, len(components))
	for i, component := range components {
		sizes[i] = strconv.Itoa(len(component))
	}
	v.fail("the graph is disconnected: %d components, of sizes %s (no path from %q to %q); link them, or give component: largest or all",
		len(components), input.List(sizes, 10), g.Names()[components[0][0]], g.Names()[components[1][0]])
	return nil
}

func nodeCount(v value) int {
	return v.get("nodes").required("the number of nodes").integer(1, 1, maxNodes)
}

func shape(build func(n int) *topology.Graph) graphKind {
	return graphKind{[]string{"nodes"}, func(v value, _ random.Key) *topology.Graph { return build(nodeCount(v)) }}
}

// fits checks a number of edges before they are made.
func fits(v value, edges float64) bool {
	if edges > maxEdges {
		v.fail("%.0f edges are over the limit of %d", edges, maxEdges)
	}
	return v.err == nil
}

func readComplete(v value, _ random.Key) *topology.Graph {
	if n := nodeCount(v); fits(v, float64(n)*float64(n-1)/2) {
		return topology.Complete(n)
	}
	return nil
}

func readRandom(v value, key random.Key) *topology.Graph {
	n := nodeCount(v)
	most := float64(n - 1)
	degree := v.get("degree").within(min(4, most), 0, math.MaxFloat64)
	edges := math.Round(min(degree, most) * float64(n) / 2)
	if edges < most {
		v.get("degree").fail("a connected graph of %d nodes needs a mean degree of at least %.4g", n, 2*most/float64(n))
	} else if degree > most {
		v.note("topology: %s cannot have a mean degree of %g, so every pair is linked", input.Count(n, "node"), degree)
	}
	if !fits(v, edges) {
		return nil
	}
	return topology.Random(n, int(edges), key.Stream())
}

// readSides returns a lattice's rows and columns. From nodes alone it makes the squarest one.
func readSides(v value) (rows, columns int) {
	rows, columns = v.get("rows").integer(0, 1, maxNodes), v.get("columns").integer(0, 1, maxNodes)
	n := rows * columns
	if n == 0 || v.get("nodes").given() {
		n = v.get("nodes").required("rows and columns, or nodes").integer(1, 1, maxNodes)
	}
	if rows == 0 && columns == 0 {
		for rows = int(math.Sqrt(float64(n))); n%rows != 0; {
			rows--
		}
	}
	if rows == 0 {
		rows = n / columns
	} else if columns == 0 {
		columns = n / rows
	}
	if n > maxNodes {
		v.fail("%d nodes are over the limit of %d", n, maxNodes)
	} else if rows*columns != n {
		v.fail("%d rows of %d columns do not make %d nodes", rows, columns, n)
	}
	if v.err != nil {
		return 1, 1
	}
	return rows, columns
}

func readGrid(v value, _ random.Key) *topology.Graph { return topology.Grid(readSides(v)) }

// readEdges numbers the nodes in the order of the nodes list, or else as they first appear.
func readEdges(v value, _ random.Key) *topology.Graph {
	var b topology.Builder
	listed := v.get("nodes")
	if listed.given() {
		for _, item := range listed.items("a list of node names") {
			if count := b.Len(); b.Node(item.text("a node's name")) < count {
				item.fail("the node %q is listed twice", input.Shorten(item.node.Value))
			}
		}
	}
	declared, _ := b.Graph()
	for _, item := range v.get("edges").items("a list of edges, such as [[a, b], [b, c]]") {
		ends := item.pair()
		if ends == nil {
			return nil
		}
		if listed.given() {
			b.Edge(ends[0].nodeIndex(declared), ends[1].nodeIndex(declared))
		} else {
			b.Edge(b.Node(ends[0].text("a node's name")), b.Node(ends[1].text("a node's name")))
		}
	}
	if v.err != nil {
		return nil
	}
	return finishGraph(v, &b, "topology.edges")
}

// finishGraph checks a graph's size, and notes what was folded to make it simple.
func finishGraph(v value, b *topology.Builder, source string) *topology.Graph {
	if b.Len() == 0 {
		v.fail("the graph has no node")
	} else if b.Len() > maxNodes {
		v.fail("%d nodes are over the limit of %d", b.Len(), maxNodes)
	}
	g, folded := b.Graph()
	if fits(v, float64(len(g.Edges()))) && folded != "" {
		v.note("%s: folded into a simple undirected graph: %s", source, folded)
	}
	return g
}

// pair returns the two ends of a link, or nil after an error.
func (v value) pair() []value {
	const what = "a pair of nodes, such as [a, b]"
	if ends := v.items(what); len(ends) == 2 {
		return ends
	}
	v.expect(what)
	return nil
}
