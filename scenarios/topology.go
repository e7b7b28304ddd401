package scenarios

import (
	"maps"
	"slices"
	"strconv"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/numeric/random"
	"github.com/diffnet/diffnet/model/topology"
)

// graphKind is one line in the table of topologies. read returns nil after an error.
type graphKind struct {
	keys func() []*declaration
	read func(v value, key random.Key) *topology.Graph
}

var graphKinds = map[string]graphKind{
	"edges":       {edgeKeys, readEdges},
	"random":      {randomKeys, readRandom},
	"ring":        shape(topology.Ring),
	"path":        shape(topology.Path),
	"star":        shape(topology.Star),
	"complete":    {onlyNodes, readComplete},
	"grid":        {sideKeys, readGrid},
	"torus":       {sideKeys, readTorus},
	"exponential": {onlyNodes, readExponential},
	"geometric":   {geometricKeys, readGeometric},
	"regular":     {regularKeys, readRegular},
	"small-world": {smallWorldKeys, readSmallWorld},
	"scale-free":  {scaleFreeKeys, readScaleFree},
	"file":        {graphFileKeys, readGraphFile},
}

// impliedKinds holds the kinds that a key of the same name implies. The last that is given wins.
var impliedKinds = []string{"edges", "file"}

func topologyKeys() *declaration {
	names := slices.Sorted(maps.Keys(graphKinds))
	var variants []variant
	for _, name := range names {
		variants = append(variants, variant{name, graphKinds[name].keys()})
	}
	return aMapping(
		key("kind", aChoice("", names...), "How it is made. A file or edges need no kind."),
		key("component", aChoice("", "largest", "all"), "What to keep of a disconnected graph."),
		key("add", aList("a list of links, such as [[a, b]]", aLink()), "Links to add, between nodes that the graph has."),
	).withKinds(variants)
}

func readGraph(scenario value, e *Experiment) {
	v := scenario.get("topology")
	key := sharedKey{identity: v.identity(), seed: e.Seed}
	if shared, ok := v.graphs[key]; ok {
		e.Graph, e.graphDigest = shared.graph, shared.digest
		return
	}
	kind := chooseKind(v, e)
	if v.err != nil {
		return
	}
	v = v.as(v.declared.ofKind(kind))
	e.graphDigest = digestOf(digest(strconv.FormatInt(e.Seed, 10)+" "+kind), scenario, "topology")
	if !v.restoreGraph(e) {
		v.resolve(e.graphDigest, "network", func() {
			g := graphKinds[kind].read(v, random.Named(e.Seed, "topology"))
			e.Graph = chooseComponent(v, withAddedLinks(v.get("add"), g))
			noteTwoWayGraph(v, e.Graph)
		})
	}
	v.graphs[key] = sharedGraph{e.Graph, e.graphDigest}
}

// chooseKind returns the kind of a topology, and checks its keys against that kind.
func chooseKind(v value, e *Experiment) string {
	v.refuseUnknown(v.declared.allKeys())
	// A file or a list of edges needs no kind. When a setting or the sweep gives one, it replaces the stated kind.
	stated := v.get("kind")
	chosen, kind := stated, ""
	for _, implied := range impliedKinds {
		if key := v.get(implied); key.given() && (!stated.given() || key.overridden(e) && !stated.overridden(e) || firstReleaseUsed(v, implied)) {
			chosen, kind = key, implied
		}
	}
	if kind == "" {
		kind = stated.choice()
	} else if stated.given() {
		chosen.recordOverride(e)
	}
	own := v.as(v.declared.ofKind(kind))
	// Unlike another kind's other keys, this one is never harmless to pass over.
	if directed := v.get("directed"); own.declared.child("directed") == nil && directed.flag() {
		directed.fail("a topology of kind %s has no directions; give its edges, or leave out this key", kind)
	}
	for name, entry := range v.entries {
		if own.declared.child(name.node.Value) != nil || !entry.given() {
			continue
		}
		// Another kind's key is harmless when the kind is swept or given with --set.
		chosen.recordOverride(e)
		if !chosen.overridden(e) {
			entry.fail("does not apply to a topology of kind %s", kind)
		}
	}
	own.checkDeclared()
	return kind
}

// firstReleaseUsed reports whether a run of the first release used the key that implies a kind.
// It kept no record of its settings, but it copied only the files that it read.
func firstReleaseUsed(v value, implied string) bool {
	d := v.document
	if !d.storedByFirstRelease || sweepsKind(v) {
		return false
	}
	if implied == "file" {
		return v.top(d.root).get("files").get(v.get("file").text()).given()
	}
	nodes := v.get("nodes")
	return (nodes.isList() || !nodes.given()) && !v.get("rows").given() && !v.get("file").given()
}

func sweepsKind(v value) bool {
	for _, grid := range v.top(v.document.root).get("sweep").oneOrMore() {
		if grid.get("topology.kind").given() {
			return true
		}
	}
	return false
}

// withAddedLinks returns nil after an error.
func withAddedLinks(v value, g *topology.Graph) *topology.Graph {
	if v.err != nil || !v.given() {
		return g
	}
	edges := g.Links()
	for _, item := range v.items() {
		ends := item.items()
		if ends == nil {
			return nil
		}
		a, b := ends[0].nodeIndex(g), ends[1].nodeIndex(g)
		if a == b && v.err == nil {
			item.fail("a link joins two different nodes")
		} else if g.Carries(a, b) {
			item.note("topology.add: %s and %s are linked already", input.Shorten(g.Names()[a]), input.Shorten(g.Names()[b]))
		}
		edges = append(edges, [2]int{a, b})
	}
	checkEdgeCount(v, float64(len(edges)))
	larger := g.Remade(g.Names(), edges)
	larger.Positions = g.Positions
	return larger
}

func chooseComponent(v value, g *topology.Graph) *topology.Graph {
	if v.err != nil {
		return nil
	}
	components, choice := g.StrongComponents(), v.get("component")
	if len(components) == 1 || choice.given() && choice.choice() == "all" {
		return g
	}
	flaw, parts := "the graph is disconnected", "components"
	if g.Directed() {
		flaw = "under topology.directed, the graph is not strongly connected"
		parts = "strongly connected components"
	}
	if choice.given() {
		v.note("topology: kept the largest of %d %s, %d of %d nodes", len(components), parts, len(components[0]), g.Len())
		return g.Subgraph(components[0])
	}
	sizes := make([]string, len(components))
	for i, component := range components {
		sizes[i] = strconv.Itoa(len(component))
	}
	advice := "link them, or give component: largest or all"
	if v.currentPart.mayHaveHeader {
		advice = "if the file's first line is a header, give header: true; otherwise " + advice
	}
	from, to := components[0][0], components[1][0]
	if hasPath(g, from, to) { // then there is none back
		from, to = to, from
	}
	v.fail("%s: %d %s, of sizes %s (no path from %q to %q); %s",
		flaw, len(components), parts, input.List(sizes, 10), g.Names()[from], g.Names()[to], advice)
	return nil
}

// hasPath reports whether links lead from one node to another.
func hasPath(g *topology.Graph, from, to int) bool {
	reaches := map[int]bool{to: true}
	for queue := []int{to}; len(queue) > 0; queue = queue[1:] {
		for _, sender := range g.Senders(queue[0]) {
			if !reaches[sender] {
				reaches[sender] = true
				queue = append(queue, sender)
			}
		}
	}
	return reaches[from]
}
