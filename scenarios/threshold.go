package scenarios

import (
	"fmt"
	"slices"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/model/topology"
)

// This file makes a graph of the good links in a table of measurements.

func thresholdKeys() []*declaration {
	return []*declaration{
		key("threshold", aNumber(0, 1).called("a probability, such as 0.5"), "Keeps the links with at least this chance of delivery, or at most this chance of loss."),
		givesKey(),
		key("directions", aChoice("both", "both", "either"), "Whether both directions of a link must meet the threshold, or one is enough."),
		columnKey(), quantities[fault.Loss].unitKey(), repeatsKey(),
	}
}

var thresholdCompanions = []companion{
	{[]string{"gives", "directions", "column", "unit", "repeats"}, []string{"threshold"}, "applies only with threshold"},
	{[]string{"threshold"}, []string{"gives"}, "needs gives: loss or gives: delivery, to say what the file's numbers are"},
}

func readThresholdedGraph(v value) *topology.Graph {
	v.refuseFor("cannot be given together with threshold", "radius")
	directed := v.get("directed").flag()
	if directed {
		v.refuseFor("cannot be given together with directed, under which each direction meets the threshold by itself", "directions")
	}
	t := readLinkTable(v, quantities[fault.Loss], "column")
	if t == nil {
		return nil
	}
	threshold, needsBoth := v.get("threshold").number(), v.get("directions").choice() == "both"
	worstLoss, bound := threshold, "at most"
	if t.scale.gives == givesDelivery {
		worstLoss = withoutRoundingError(1 - threshold)
		bound = "at least"
	} else if t.Sparse {
		v.get("threshold").fail("a zero in this matrix may mean no loss or no link; save the chances of delivery, or a list of directions")
	}
	rule := fmt.Sprintf("%s %g", bound, threshold)
	if t.Directed && !directed {
		rule += map[bool]string{true: " in both directions", false: " in either direction"}[needsBoth]
	}
	g, oneWay := t.goodDirections(worstLoss), 0
	if !directed {
		g, oneWay = t.withoutDirections(g, needsBoth)
	}
	links := len(g.Edges())
	checkEdgeCount(v, float64(links))
	switch {
	case links == 0:
		v.get("threshold").fail("no link in %s has %s of %s", t.file.path, t.scale.describe(), rule)
	case oneWay > 0 && needsBoth:
		t.note("left out %s on which only one direction meets the threshold; directions: either keeps such links", input.Count(oneWay, "link"))
	case oneWay > 0:
		t.note("kept %s on which only one direction meets the threshold", input.Count(oneWay, "link"))
	}
	if v.err != nil {
		return nil
	}
	if component := v.get("component"); !component.given() || component.choice() != "all" {
		g = t.withoutLoneNodes(g)
	}
	t.record(v, fmt.Sprintf("%s with %s; %s (%s)", input.Count(links, "link"), rule, input.Count(g.Len(), "node"), input.List(g.Names(), 4)))
	v.currentPart.FileOrder = t.network.FileOrder
	v.currentPart.Attributes = slices.DeleteFunc(t.network.Attributes, func(title string) bool { return title == t.Title })
	return g
}

// goodDirections returns the directed graph of the directions that lose no more than worstLoss.
func (t *linkTable) goodDirections(worstLoss float64) *topology.Graph {
	all := t.network.Graph
	places := make([]int, all.Len())
	for place, name := range t.network.FileOrder {
		k, _ := all.Index(name)
		places[k] = place
	}
	var good [][2]int
	for from := range all.Len() {
		for _, to := range all.Neighbours(from) {
			if loss, listed := t.at(fault.Arc{places[from], places[to]}); listed && loss < 1 && loss <= worstLoss {
				good = append(good, [2]int{from, to})
			}
		}
	}
	g := topology.NewDirected(all.Names(), good)
	g.Positions = all.Positions
	return g
}

// withoutDirections returns the undirected graph of some good directions. It also counts the pairs that are good one way only.
func (t *linkTable) withoutDirections(good *topology.Graph, needsBoth bool) (g *topology.Graph, oneWay int) {
	var edges [][2]int
	for _, edge := range good.Edges() {
		forth, back := good.Carries(edge[0], edge[1]), good.Carries(edge[1], edge[0])
		lopsided := forth != back && t.Directed
		if lopsided {
			oneWay++
		}
		if !lopsided || !needsBoth {
			edges = append(edges, edge)
		}
	}
	g = topology.New(good.Names(), edges)
	g.Positions = good.Positions
	return g, oneWay
}

// withoutLoneNodes leaves out the nodes that have no link, and says which of them nobody ever hears.
func (t *linkTable) withoutLoneNodes(g *topology.Graph) *topology.Graph {
	heard := map[string]bool{}
	for arc, loss := range t.values {
		if loss < 1 {
			heard[t.network.FileOrder[arc[0]]] = true
			heard[t.network.FileOrder[arc[1]]] = heard[t.network.FileOrder[arc[1]]] || !t.Directed
		}
	}
	var kept []int
	var unheard, weak []string
	for k, name := range g.Names() {
		switch {
		case len(g.Neighbours(k)) > 0:
			kept = append(kept, k)
		case heard[name]:
			weak = append(weak, name)
		default:
			unheard = append(unheard, name)
		}
	}
	if unheard != nil {
		t.note("left out %s that no other ever hears: %s", input.Count(len(unheard), "node"), input.List(unheard, 8))
	}
	if weak != nil {
		t.note("left out %s with no link that meets the threshold: %s", input.Count(len(weak), "node"), input.List(weak, 8))
	}
	return g.Subgraph(kept)
}
