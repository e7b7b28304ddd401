package scenarios

import (
	"fmt"
	"slices"
	"strings"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/model/topology"
	"github.com/diffnet/diffnet/model/weights"
)

// This file holds a scenario to the directions of its graph. The nodes know only their neighbours, so it is a weight
// of zero that keeps a value from going against a direction. Whatever does not go by the weights is refused.

func directedKey() *declaration {
	return key("directed", aFlag(), "Keeps the edges' directions, so that an edge from a to b lets b hear a and not the reverse, "+
		"and makes averaging the default rule for the weights.")
}

// oneWayLink returns the first link that has no way back.
func oneWayLink(g *topology.Graph) (link fault.Arc, found bool) {
	if !g.Directed() {
		return link, false
	}
	for _, link := range g.Links() {
		if !g.Carries(link[1], link[0]) {
			return link, true
		}
	}
	return link, false
}

// describeOneWay says which way a link goes, and that the key makes it so.
func describeOneWay(g *topology.Graph, link fault.Arc) string {
	from, to := input.Shorten(g.Names()[link[0]]), input.Shorten(g.Names()[link[1]])
	return fmt.Sprintf("under topology.directed the link from %q to %q has no way back", from, to)
}

// needTwoWayLinks fails if the graph has a one-way link. need says what cannot have one, and instead what can.
func needTwoWayLinks(v value, g *topology.Graph, need, instead string) {
	if link, found := oneWayLink(g); found {
		v.fail("%s, and %s; %s, or leave out topology.directed", need, describeOneWay(g, link), instead)
	}
}

// fitDirections refuses the algorithms and the schedules that would use a link against its direction.
func fitDirections(scenario value, e *Experiment) {
	g, a, strategy := e.Graph, e.Algorithm(), scenario.get("strategy")
	if schedule := scenario.get("schedule"); schedule.given() {
		needTwoWayLinks(schedule, g, "a schedule takes turns among two-way links", "leave out schedule")
	}
	switch {
	case e.Setup.Guest != nil:
		needTwoWayLinks(strategy, g, e.Strategy+" is a program, which is told what every neighbour sent", "write it as a text with mix or push")
	case looksPastWeights(a.Program(language.Matrices{})):
		needTwoWayLinks(strategy, g, e.Strategy+" hears or counts every neighbour, whatever its weight",
			"use an algorithm that only mixes or pushes, such as atc, push-diging or push-pull")
	case a.Weights().Pushes && g.Directed() && len(g.StrongComponents()) > len(g.Components()):
		strategy.fail("%s pushes, and under topology.directed some nodes never get back what they push, so their shares fall to zero; "+
			"give topology.component: largest", e.Strategy)
	}
}

// looksPastWeights reports whether a neighbour whose weight is zero would still count in a program.
func looksPastWeights(p *language.Program) bool {
	hearsAll := slices.ContainsFunc(p.Exchanges, func(x language.Exchange) bool { return x.Serves == language.EveryLink })
	return hearsAll || p.Uses(language.Degree, language.Rank, language.Median, language.LeastOnLinks, language.GreatestOnLinks)
}

// noteTwoWayGraph tells of a key that changes no link, as it may be because a file calls its edges undirected.
func noteTwoWayGraph(v value, g *topology.Graph) {
	if v.err != nil || !g.Directed() {
		return
	}
	if _, found := oneWayLink(g); !found {
		v.note("topology.directed: every link goes both ways, since its edges are undirected or are given in both orders")
	}
}

// withLinksReversed returns the graph in which each sender hears its receivers.
func withLinksReversed(g *topology.Graph) *topology.Graph {
	if !g.Directed() {
		return g
	}
	links := g.Links()
	for i, link := range links {
		links[i] = reversed(link)
	}
	return g.Remade(g.Names(), links)
}

// keepsToDirections reports whether each node gives weight only to those that it hears.
func keepsToDirections(m weights.Matrix) bool {
	for k := range m.Self {
		for l := range m.Column(k) {
			if l != k && !m.Graph.Carries(l, k) {
				return false
			}
		}
	}
	return true
}

// faultAgainstDirection warns of a fault that has only directions in which nothing travels.
func faultAgainstDirection(e *Experiment) string {
	carried := func(arc fault.Arc) bool { return e.Graph.Carries(arc[0], arc[1]) }
	for _, f := range e.Faults {
		if len(f.Arcs) > 0 && !slices.ContainsFunc(f.Arcs, carried) {
			return fmt.Sprintf("the %s on %s changes no value, since %s",
				f.Kind, nameDirection(e.Graph.Names(), f.Arcs[0]), describeOneWay(e.Graph, reversed(f.Arcs[0])))
		}
	}
	return ""
}

// lieAgainstDirection warns of the values that a weight of zero does not stop, since their product with it is NaN.
func lieAgainstDirection(e *Experiment) string {
	notFinite := func(f fault.Fault) bool {
		sends := strings.ToLower(f.Sends)
		return strings.Contains(sends, "nan") || strings.Contains(sends, "inf")
	}
	if !e.Graph.Directed() || !slices.ContainsFunc(e.Faults.Only(fault.Lie), notFinite) {
		return ""
	}
	return "a lie that is not finite spoils the estimates of all the liar's neighbours, also against topology.directed; send a large number instead"
}
