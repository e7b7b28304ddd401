package stepper

import (
	"slices"

	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/internal/numeric/lanes"
)

// gradient lays down that of the node's own cost, at a point that the round may yet fill in.
func (n *Node) gradient(dst block, at *lanes.Partial, draw int) {
	n.add(Step{
		Run:      func() { n.Costs.Gradient(dst, Own, *at, draw) },
		Announce: func(gradient func(int, lanes.Partial)) { gradient(Own, *at) },
	})
}

func (n *Node) rowGradient(dst block, at *lanes.Partial, features block, targets lanes.Row) {
	n.do(func() { n.Costs.RowGradient(dst, *at, features, targets) })
}

// sample lays down the draw of one, and returns the row for its targets.
func (n *Node) sample(features block, draw int) lanes.Row {
	targets := n.newRow()
	n.do(func() { n.Costs.Sample(features, targets, draw) })
	return targets
}

// guarded lays down a gradient at a point. In a branch, only the lanes that take that have the point, and the others get 0.
func (l *layout) guarded(op language.Op, dst, point block, layDown func(at *lanes.Partial)) {
	at := &lanes.Partial{Values: point}
	if op.Guard == language.None {
		layDown(at)
		return
	}
	taken := l.blocks[op.Guard]
	at.Present = make(lanes.Mask, l.Lanes)
	l.do(func() {
		at.Values = nil
		for t, holds := range taken {
			at.Present[t] = lanes.OnIf(holds != 0)
			if holds != 0 {
				at.Values = point
			}
		}
	})
	layDown(at)
	l.do(func() { keepWhere(dst, taken, dst) })
}

// sharesNoGradient reports whether the node's column of C is the identity's in all lanes.
func (n *Node) sharesNoGradient() bool {
	return !slices.ContainsFunc(n.C.Others, func(c float64) bool { return c != 0 }) &&
		!slices.ContainsFunc(n.C.Self, func(c float64) bool { return c != 1 })
}

// sharedGradient is the sum in (3) at a node that holds its neighbours' costs.
func (n *Node) sharedGradient(sum, phi block) {
	own := lanes.Partial{Values: phi}
	if n.sharesNoGradient() {
		n.gradient(sum, &own, 0)
		return
	}
	// points[j] is phi in the lanes that give neighbour j a weight.
	points := make([]lanes.Partial, n.Degree)
	for j := range points {
		points[j] = lanes.WhereNotZero(phi, n.C.Others.Row(j, n.Lanes))
	}
	term := n.newBlock(n.Dimension)
	n.add(Step{
		Run: func() {
			n.Costs.Gradient(sum, Own, own, 0)
			lanes.Multiply(sum, n.C.Self, sum)
			for j, point := range points {
				if point.Values != nil {
					n.Costs.Gradient(term, j, point, 0)
					lanes.AddProduct(sum, n.C.Others.Row(j, n.Lanes), lanes.Partial{Values: term, Present: point.Present})
				}
			}
		},
		Announce: func(gradient func(int, lanes.Partial)) {
			gradient(Own, own)
			for j, point := range points {
				gradient(j, point)
			}
		},
	})
}

// withhold marks the answers to the requests that did not arrive.
func (n *Node) withhold(answers []block, asked []lanes.Partial) {
	n.do(func() {
		for j, request := range asked {
			for t := range n.Lanes {
				if !request.Has(t) {
					Withhold(answers[j], t)
				}
			}
		}
	})
}

// gather is the sum in (3) at a node that has asked its neighbours for their gradients.
func (n *Node) gather(sum, own block, heard []lanes.Partial) {
	ownWeight, used := n.newRow(), make(lanes.Mask, n.Lanes)
	n.do(func() {
		copy(ownWeight, n.C.Self)
		for j, gradient := range heard {
			for t, share := range n.TransposedC.Row(j, n.Lanes) {
				if !gradient.Has(t) {
					ownWeight[t] += share
				}
			}
		}
		lanes.Multiply(sum, ownWeight, own)
		for j, gradient := range heard {
			weights := n.C.Others.Row(j, n.Lanes)
			for t, weight := range weights {
				used[t] = lanes.OnIf(weight != 0 && gradient.Has(t))
			}
			lanes.AddProduct(sum, weights, lanes.Partial{Values: gradient.Values, Present: used})
		}
	})
}
