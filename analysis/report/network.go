package report

import (
	"image/color"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/network/layout"
	"github.com/diffnet/diffnet/internal/record/drawing"
	"github.com/diffnet/diffnet/model/fault"
)

// impairingShare is the share of late messages from which a link is drawn as impaired.
const impairingShare = 0.05

// linkState is the worst that happened to a link, in rising order.
type linkState int

const (
	sound linkState = iota
	healed
	impaired
	failed
)

var linkStyles = [...]struct {
	name string
	line draw.LineStyle
}{
	sound:    {"sound", draw.LineStyle{Color: color.Gray{0xa8}, Width: 0.6}},
	healed:   {"had a fault", draw.LineStyle{Color: ink, Width: 1, Dashes: dotted}},
	impaired: {"impaired", draw.LineStyle{Color: orange, Width: 1.3, Dashes: []vg.Length{5, 1.5, 1, 1.5}}},
	failed:   {"failed", draw.LineStyle{Color: vermilion, Width: 1.3, Dashes: dashed}},
}

// network is the plan of the figure of one experiment's graph.
type network struct {
	index int
	*analysis.Experiment
	points [][2]float64
	// shares holds each node's q over the mean q, or 1 without the theory.
	shares []float64
	edges  [][2]int
	states []linkState
}

// planNetwork draws the first experiment that lost or changed messages, or else the first.
func planNetwork(r *analysis.Result) *network {
	index := max(0, slices.IndexFunc(r.Experiments, func(e *analysis.Experiment) bool { return len(e.Faults.Untimed()) > 0 || e.Messages.Late > 0 }))
	e := r.Experiments[index]
	q := e.Prediction.Q.Values
	n := &network{index: index, Experiment: e, points: layout.Place(e.Plan.Graph), edges: e.Plan.Graph.Edges()}
	n.shares = floats.ScaleTo(make([]float64, len(q)), float64(len(q))/floats.Sum(q), q)
	if e.Plan.Setup.NoTheory {
		n.shares = slices.Repeat([]float64{1}, len(q))
	}
	n.states = make([]linkState, len(n.edges))
	faults := e.Faults.Index()
	names, oftenLate := e.Plan.Graph.Names(), map[[2]string]bool{}
	for _, link := range e.Links {
		oftenLate[[2]string{link.From, link.To}] = link.LateShare >= impairingShare
	}
	for i, edge := range n.edges {
		if !e.Plan.Graph.Carries(edge[0], edge[1]) { // a one-way link is named by its sender first
			n.edges[i] = [2]int{edge[1], edge[0]}
		}
		for _, arc := range []fault.Arc{edge, {edge[1], edge[0]}} {
			if oftenLate[[2]string{names[arc[0]], names[arc[1]]}] {
				n.states[i] = max(n.states[i], impaired)
			}
			for _, f := range faults.Covering(arc) {
				n.states[i] = max(n.states[i], stateUnder(f, e.Rounds))
			}
		}
	}
	return n
}

// stateUnder returns what a fault has done to its links by a round.
func stateUnder(f fault.Fault, round int) linkState {
	switch {
	case f.From > round:
		return sound
	case !f.Holds(round):
		return healed
	case f.Profile().Delivery == 0:
		return failed
	default:
		return impaired
	}
}

// The discs are dark, middling and light, so that they differ in grey too.
var (
	overWeighted  = drawing.Entry{Text: "Over-weighted", Glyph: drawing.Glyph{Shape: drawing.Disc, Color: ink, Fill: blue, Radius: 4}}
	evenWeighted  = drawing.Entry{Text: "Fair share", Glyph: drawing.Glyph{Shape: drawing.Disc, Color: ink, Fill: color.Gray{0xb4}, Radius: 3.3}}
	underWeighted = drawing.Entry{Text: "Under-weighted", Glyph: drawing.Glyph{Shape: drawing.Disc, Color: ink, Fill: color.RGBA{0xff, 0xe9, 0xa8, 0xff}, Radius: 2.6}}
	plainNode     = drawing.Entry{Text: "Node", Glyph: evenWeighted.Glyph}
	downNode      = drawing.Entry{Text: "Down", Glyph: drawing.Glyph{Shape: drawing.Cross, Color: color.Black, Radius: 4}}
)

func (n *network) figure(w *words) figure {
	graph := &drawing.Graph{Links: make([]drawing.Links, len(linkStyles)), Carries: n.Plan.Graph.Carries}
	f := figure{
		name: "network", subject: "The weight that each node's data gets", setting: w.setting(n.Experiment, w.keys), body: graph, legend: make([][]drawing.Entry, 2),
		caption: "A node's area is its weight q. The network minimises the sum of q times each node's cost, so with equal weights there is no bias at small steps.",
	}
	if !n.Plan.Algorithm().Theorem.KnowsModes() && !n.Plan.Exact() {
		f.subject = "The weight that diffusion gives each node's data"
		f.caption = "A node's area is its weight q. With these weights and steps, diffusion minimises the sum of q times each node's cost. " + n.Plan.Strategy + " need not."
	}
	if n.Plan.Setup.NoTheory {
		f.subject, f.caption = "The network", "The nodes, their links, and any faults on those."
	}
	used := map[string]bool{}
	for k, name := range n.Plan.Graph.Names() {
		kind := n.kindOf(k)
		used[kind.Text] = true
		graph.Nodes = append(graph.Nodes, drawing.Node{Name: name, Place: n.points[k], Glyph: kind.Glyph, Weight: n.shares[k]})
	}
	for _, kind := range []drawing.Entry{overWeighted, evenWeighted, underWeighted, plainNode, downNode} {
		if used[kind.Text] {
			f.legend[0] = append(f.legend[0], drawing.Entry{Text: w.replace(kind.Text), Glyph: kind.Glyph})
		}
	}
	for i, edge := range n.edges {
		graph.Links[n.states[i]].Ends = append(graph.Links[n.states[i]].Ends, edge)
	}
	for state := failed; state >= sound; state-- {
		links := &graph.Links[state]
		links.Style = linkStyles[state].line
		links.Essential = state == failed
		if state != sound && links.Ends != nil {
			f.legend[1] = append(f.legend[1], drawing.Entry{Text: w.replace("Link " + linkStyles[state].name), Line: links.Style})
		}
	}
	return f
}

func (n *network) kindOf(k int) drawing.Entry {
	switch {
	case slices.Contains(n.Down, n.Plan.Graph.Names()[k]):
		return downNode
	case n.Plan.Setup.NoTheory:
		return plainNode
	case n.shares[k] > 1.02:
		return overWeighted
	case n.shares[k] < 0.98:
		return underWeighted
	}
	return evenWeighted
}
