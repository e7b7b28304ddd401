package scenarios

import (
	"maps"
	"slices"
	"strconv"

	"github.com/diffnet/diffnet/internal/graphfile"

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
	"edges":       {[]string{"edges", "nodes"}, readEdges},
	"random":      {[]string{"nodes", "degree"}, readRandom},
	"ring":        shape(topology.Ring),
	"path":        shape(topology.Path),
	"star":        shape(topology.Star),
	"complete":    {[]string{"nodes"}, readComplete},
	"grid":        {[]string{"nodes", "rows", "columns"}, readGrid},
	"torus":       {[]string{"nodes", "rows", "columns"}, readTorus},
	"exponential": shape(topology.Exponential),
	"geometric":   {[]string{"nodes", "radius"}, readGeometric},
	"regular":     {[]string{"nodes", "degree"}, readRegular},
	"small-world": {[]string{"nodes", "degree", "rewire"}, readSmallWorld},
	"scale-free":  {[]string{"nodes", "degree"}, readScaleFree},
	"file":        {[]string{"file", "format", "radius", "skip", "header", "decimal"}, readGraphFile},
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
	// A file or a list of edges needs no kind, and when it is set from outside it replaces one.
	chosen, name := v.get("kind"), ""
	for _, implied := range []string{"edges", "file"} {
		if key := v.get(implied); key.given() && (!v.get("kind").given() || key.overridden(e) && !v.get("kind").overridden(e)) {
			chosen, name = key, implied
		}
	}
	if name == "" {
		name = chosen.choice("", names...)
	}
	kind := graphKinds[name]
	for _, other := range all {
		// Another kind's key is harmless when kinds are swept, or set from outside.
		if !slices.Contains(kind.keys, other) && other != "kind" && other != "component" && !chosen.overridden(e) {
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
	g, folded := b.Graph()
	if g.Len() == 0 {
		v.fail("the graph has no node")
	} else if g.Len() > maxNodes {
		v.fail("%d nodes are over the limit of %d", g.Len(), maxNodes)
	}
	if fits(v, float64(len(g.Edges()))) && folded != nil {
		v.note("topology.edges: %s", topology.FoldingNote(folded))
	}
	return g
}

func readGraphFile(v value, _ random.Key) *topology.Graph {
	options := graphfile.Options{Options: readTableOptions(v), MaxNodes: maxNodes, MaxEdges: maxEdges}
	if format := v.get("format"); format.given() {
		options.Format = format.choice("", graphfile.Formats()...)
	}
	if radius := v.get("radius"); radius.given() {
		options.Radius = radius.positive()
	}
	path, text := v.get("file").contents()
	if v.err != nil {
		return nil
	}
	g, notes, err := graphfile.Read(path, text, options)
	if v.report(err); err == nil && fits(v, float64(len(g.Edges()))) {
		v.noteOn(path, notes)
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
