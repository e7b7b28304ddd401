package scenarios

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/model/topology"
)

// This file matches a file of measured links with the directions of a graph.

// resolveDirections returns what a fault's file or attribute gives. That is a part, so a run directory stores it.
func resolveDirections(v value, e *Experiment, q *quantity) []direction {
	id := directionsDigest(v, e)
	if _, read := v.parts[id]; !read && !v.restorePart(id) {
		v.resolve(id, "table of links", func() { readDirections(v, e, q) })
	}
	return v.parts[id].Directions
}

// directionsDigest may never change its keys or their order, since run directories file parts under it.
func directionsDigest(v value, e *Experiment) digest {
	return digestOf(e.graphDigest, v, "kind", "file", "attribute", "gives", "unit", "column", "repeats", "unlisted",
		"format", "source", "target", "variable", "skip", "header", "decimal")
}

// currentScenario returns the scenario of the experiment that is being read.
func (r *reader) currentScenario() value { return r.top(r.roots[len(r.roots)-1]) }

// graphsFile returns the topology, and whether it came from a file that lists edges.
func graphsFile(v value, e *Experiment) (graph value, found bool) {
	graph = v.currentScenario().get("topology")
	return graph, v.parts[e.graphDigest].FileOrder != nil && !graph.get("radius").given()
}

// readsGraphsFile reports whether a fault takes its values from the file that a topology names.
func readsGraphsFile(v, graph value) bool {
	own, graphs := v.get("file"), graph.get("file")
	return v.get("attribute").given() || own.given() && graphs.given() && filepath.Clean(own.node.Value) == filepath.Clean(graphs.node.Value)
}

// withGraphsKeys returns a fault that reads the graph's file, with what the topology says of that file and it does not.
func withGraphsKeys(v, graph value, q *quantity, choice string) value {
	inherited := append(namesOf(layoutKeys()), "file", "repeats")
	chosen, column := v.get(choice), graph.get("column")
	if q.isChance && graph.get("threshold").given() && (!chosen.given() || column.given() && chosen.text() == column.text()) {
		inherited = append(inherited, "column", "unit", "gives")
		if gives := v.get("gives"); gives.given() && gives.choice() != graph.get("gives").choice() {
			gives.fail("topology.gives says that the same numbers give %s", graph.get("gives").choice())
		}
	}
	merged := &yaml.Node{Kind: yaml.MappingNode}
	for _, name := range inherited {
		if entry := graph.get(name); entry.given() && !v.get(name).given() {
			merged.Content = append(merged.Content, scalar(name), entry.node)
		}
	}
	// The first of two equal keys is the one that is found, so these go before any that hold null.
	merged.Content = append(merged.Content, v.node.Content...)
	v.node = merged
	return v
}

// readDirections fills in the current part.
func readDirections(v value, e *Experiment, q *quantity) {
	graph, fromFile := graphsFile(v, e)
	byAttribute, shared, choice := v.get("attribute").given(), fromFile && readsGraphsFile(v, graph), "column"
	if byAttribute {
		choice = "attribute"
	}
	if shared {
		v = withGraphsKeys(v, graph, q, choice)
	} else if byAttribute {
		v.get("attribute").fail("needs a topology from a file that lists edges; to read another file, give file and column")
	}
	t := readLinkTable(v, q, choice)
	if t == nil {
		return
	}
	g, thresholded := e.Graph, shared && graph.get("threshold").given()
	places := t.placesOf(v, g, shared)
	if v.err != nil {
		return
	}
	lookUp := func(arc fault.Arc) (float64, bool) {
		inFile := fault.Arc{places[arc[0]], places[arc[1]]}
		if inFile[0] < 0 || inFile[1] < 0 {
			return 0, false
		}
		x, listed := t.at(inFile)
		if !listed && !t.Directed && (byAttribute || thresholded) && !v.get("unlisted").given() {
			return t.at(reversed(inFile)) // the list is of undirected edges
		}
		return x, listed
	}
	rule := unlistedPerfect
	if q.isChance && t.Directed && (thresholded || shared && t.scale.gives == givesDelivery) {
		// A link is in the graph because one direction was heard, and nothing says that the other ever was.
		rule = unlistedCut
	}
	rule = readUnlisted(v, rule)
	directions, unlisted := fillDirections(g, rule, lookUp)
	switch measured := countDirections(g) - len(unlisted); {
	case measured == 0:
		v.fail("%s has no value for any link of the topology; it names the nodes %s, and the topology has %s",
			t.file.path, input.List(t.network.FileOrder, 4), input.List(g.Names(), 4))
	case len(directions) > maxDirections:
		v.fail("%d measured directions are over the limit of %d", len(directions), maxDirections)
	default:
		t.noteOffGraph(g, places)
		t.noteUnlisted(g, unlisted, rule)
		t.notes = append(t.notes, q.noteSilence(g, directions)...)
		t.record(v, t.describeOutcome(directions, measured, g))
	}
	v.currentPart.Directions = directions
	if shared {
		v.currentPart.Attributes = []string{t.Title}
	}
}

// placesOf returns the place in the file of each node of a graph, or -1. If the graph came from the same file, no name is in doubt.
func (t *linkTable) placesOf(v value, g *topology.Graph, sameFile bool) []int {
	places, names := slices.Repeat([]int{-1}, g.Len()), t.network.FileOrder
	if t.Unlabelled && !sameFile {
		if len(names) != g.Len() {
			v.fail("%s is a %d x %[2]d matrix without labels, and the graph has %s", t.file.path, len(names), input.Count(g.Len(), "node"))
		}
		t.Layout += ", in the order " + input.List(g.Names(), 6)
		t.network.FileOrder = g.Names()
		names = g.Names()
	}
	var unknown []string
	for place, name := range names {
		if k, known := findNode(g, name); known {
			places[k] = place
		} else {
			unknown = append(unknown, name)
		}
	}
	if unknown != nil && !sameFile {
		t.note("passed over %s that the topology does not have: %s", input.Count(len(unknown), "node"), input.List(unknown, 8))
	}
	return places
}

// fillDirections returns, sorted, the directions of a graph that have a value or get one by a rule. It also returns those that had none.
func fillDirections(g *topology.Graph, rule string, lookUp func(fault.Arc) (float64, bool)) (directions []direction, unlisted []fault.Arc) {
	for from := range g.Len() {
		for _, to := range g.Neighbours(from) {
			if !g.Carries(from, to) {
				continue
			}
			arc := fault.Arc{from, to}
			x, known := lookUp(arc)
			if !known {
				unlisted = append(unlisted, arc)
			}
			if !known && rule == unlistedReverse {
				x, known = lookUp(reversed(arc))
			}
			if !known && rule == unlistedCut {
				x = 1
				known = true
			}
			if known {
				directions = append(directions, direction{arc, x})
			}
		}
	}
	return directions, unlisted
}

// countDirections returns in how many directions a graph's links carry values.
func countDirections(g *topology.Graph) (count int) {
	for k := range g.Len() {
		count += len(g.Senders(k))
	}
	return count
}

// noteOffGraph counts the measured directions between nodes of a graph that it does not link.
func (t *linkTable) noteOffGraph(g *topology.Graph, places []int) {
	nodes := map[int]int{}
	for k, place := range places {
		nodes[place] = k
	}
	count := 0
	for arc := range t.values {
		from, hasSender := nodes[arc[0]]
		to, hasReceiver := nodes[arc[1]]
		if hasSender && hasReceiver && !g.Carries(from, to) {
			count++
		}
	}
	if count > 0 {
		t.note("passed over %s between nodes that the topology does not link", input.Count(count, "direction"))
	}
}

func (t *linkTable) noteUnlisted(g *topology.Graph, unlisted []fault.Arc, rule string) {
	if unlisted == nil {
		return
	}
	fate := map[string]string{
		unlistedPerfect: "is left perfect; with unlisted: reverse it takes the value of the opposite one",
		unlistedReverse: "takes the value of the opposite one, or is left perfect if that has none",
		unlistedCut:     "loses every message; the key unlisted chooses",
	}[rule]
	t.note("%s gives nothing for %s of the topology, such as %s; such a direction %s",
		t.Title, input.Count(len(unlisted), "direction"), nameDirection(g.Names(), unlisted[0]), fate)
}

func (t *linkTable) describeOutcome(directions []direction, measured int, g *topology.Graph) string {
	low, high := directions[0].Value, directions[0].Value
	for _, d := range directions {
		low = min(low, d.Value)
		high = max(high, d.Value)
	}
	outcome := fmt.Sprintf("%s on %d of %s", t.scale.describeRange(low, high), measured, input.Count(countDirections(g), "direction"))
	if !t.Directed && measured > len(g.Edges()) {
		outcome += ", the same both ways"
	}
	return outcome
}

// noteSilence returns notes on the nodes and links that lose everything.
func (q *quantity) noteSilence(g *topology.Graph, directions []direction) (notes []string) {
	dead, sent, received := map[fault.Arc]bool{}, make([]int, g.Len()), make([]int, g.Len())
	deadLinks := 0
	for _, d := range directions {
		if !q.isChance || d.Value < 1 {
			continue
		}
		dead[d.Arc] = true
		sent[d.Arc[0]]++
		received[d.Arc[1]]++
		if dead[reversed(d.Arc)] {
			deadLinks++
		}
	}
	// In heard, a node's senders are those at the other ends of the arcs that were counted.
	whose := func(deadArcs []int, heard *topology.Graph) (names []string) {
		for k, count := range deadArcs {
			if count > 0 && count == len(heard.Senders(k)) {
				names = append(names, g.Names()[k])
			}
		}
		return names
	}
	if unheard := whose(sent, withLinksReversed(g)); unheard != nil {
		notes = append(notes, "no neighbour ever hears "+input.List(unheard, 8))
	}
	if deaf := whose(received, g); deaf != nil {
		notes = append(notes, "no message ever reaches "+input.List(deaf, 8))
	}
	if deadLinks > 0 {
		notes = append(notes, fmt.Sprintf("nothing passes either way on %s, which the weights still count; topology.threshold leaves out such links", input.Count(deadLinks, "link")))
	}
	return notes
}

// noteUnusedAttributes names the edge attributes of the graph's file that none of the faults takes.
func noteUnusedAttributes(scenario value, e *Experiment, faults []value) {
	unused := slices.Clone(scenario.parts[e.graphDigest].Attributes)
	if unused == nil || scenario.inFirstEdition() {
		return
	}
	for _, f := range faults {
		used := scenario.parts[directionsDigest(f, e)].Attributes
		unused = slices.DeleteFunc(unused, func(title string) bool { return slices.Contains(used, title) })
	}
	if len(unused) > 0 {
		name := filepath.Base(strings.ReplaceAll(scenario.at("topology.file").text(), `\`, "/"))
		scenario.note("%s: did not use %s of the edges (%s); a loss or a latency can take one as its attribute",
			name, input.Count(len(unused), "attribute"), input.List(unused, 6))
	}
}

// faultsReadGraphsFile reports whether some fault takes values from a topology's file.
func faultsReadGraphsFile(graph value) bool {
	faults := graph.currentScenario().get("faults")
	return faults.isList() && slices.ContainsFunc(faults.items(), func(f value) bool { return readsGraphsFile(f, graph) })
}
