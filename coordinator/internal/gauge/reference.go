package gauge

import (
	"github.com/diffnet/diffnet/internal/network/down"
	"github.com/diffnet/diffnet/internal/numeric/lanes"
	"github.com/diffnet/diffnet/msg"
)

// Nodes holds every node's trials, and says which nodes may not count.
type Nodes struct {
	States      [][]msg.State
	Down, Lying down.Nodes
}

// Scores reports whether any of the nodes counts.
func (g *Gauge) Scores(nodes Nodes) bool {
	return len(g.reference.LeftOut(nodes.Down, nodes.Lying)) < len(nodes.States)
}

// counted describes the nodes that count in the scores.
type counted struct {
	nodes int
	// points holds their references in round 0. It is nil for the optimum.
	points [][]float64
	// streams is nil if the gauge's is.
	streams []regressors
}

// count returns the states of the nodes that count.
func (g *Gauge) count(nodes Nodes) (states [][]msg.State, c counted) {
	view := g.reference.At(g.optimum, g.reference.LeftOut(nodes.Down, nodes.Lying))
	if g.reference.IsOptimum() && len(view.LeftOut) == 0 {
		return nodes.States, counted{nodes: len(nodes.States), streams: g.streams}
	}
	for k, trials := range nodes.States {
		if view.LeftOut.Has(k) {
			continue
		}
		states = append(states, trials)
		c.nodes++
		if !g.reference.IsOptimum() {
			c.points = append(c.points, view.Of(k))
		}
		if g.streams != nil {
			c.streams = append(c.streams, g.streams[k])
		}
	}
	return states, c
}

// moveToReference turns gap, the errors from the optimum of the i-th node's estimates w, into those from its reference.
func (g *Gauge) moveToReference(gap, w lanes.Span, points [][]float64, i int) {
	if points == nil {
		return
	}
	for coordinate, point := range points[i] {
		errors := gap.Row(coordinate)
		for r, estimate := range w.Row(coordinate) {
			if g.drift == nil { // costs that have no optimum may still have a reference
				errors[r] = estimate - point
			} else { // the reference drifts as the optimum does
				errors[r] -= point - g.optimum[coordinate]
			}
		}
	}
}
