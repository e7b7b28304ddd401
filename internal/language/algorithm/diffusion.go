package algorithm

import (
	"slices"

	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/internal/numeric/lanes"
)

// diffusion is the paper's recursion:
//
//	phi_k = sum_l a1_lk w_l                           (2)
//	psi_k = phi_k - mu_k sum_l c_lk grad J_l(phi_k)   (3)
//	w_k   = sum_l a2_lk psi_l                         (4)
//
// ATC has A1 = I, and CTA has A2 = I. The fields are the scenario's keys for the two.
type diffusion struct{ a1, a2 string }

var (
	estimates = Exchange{Number: 0, Role: ForA1}
	// A lost request is not held: the node that asked holds the last gradient instead.
	requests      = Exchange{Number: 1, Role: ForTransposedC, Perishable: true}
	replies       = Exchange{Number: 2, Role: ForC, Gradients: true, MayWithhold: true}
	intermediates = Exchange{Number: 3, Role: ForA2}
)

// Describe gives the texts that ATC and CTA are when C is the identity.
func (d diffusion) Describe() Description {
	const note = "# This is the case of weights.c: identity.\n"
	switch {
	case d.a1 == "":
		return Description{Title: "ATC", Summary: "Adapt-then-combine diffusion.", Source: language.Source{Round: note + "w = mix(w - mu * grad(w))\n"}}
	case d.a2 == "":
		return Description{Title: "CTA", Summary: "Combine-then-adapt diffusion.", Source: language.Source{Round: note + "phi = mix(w)\nw = phi - mu * grad(phi)\n"}}
	}
	return Description{Title: "general diffusion", Summary: "Diffusion with any A1, A2 and C."}
}

func (d diffusion) Weights() Weights { return Weights{A1: d.a1, A2: d.a2, SharesGradients: true} }

func (diffusion) Round(n *Node) {
	// Where a matrix is the identity, the two sides of its equation are one vector.
	phi, psi := n.W, n.W
	if n.UsesA1 {
		phi = n.Vector()
		n.Combine(phi, estimates, n.A1, n.W) // (2)
	}
	if n.UsesA2 {
		psi = n.Vector()
	}
	var direction lanes.Block // sum_l c_lk grad J_l(phi)
	if n.Remote {
		direction = remoteGradients(n, phi)
	} else {
		direction = localGradients(n, phi)
	}
	n.Do(func() { lanes.SubtractProduct(psi, phi, n.Step, direction) }) // (3)
	if n.UsesA2 {
		n.Combine(n.W, intermediates, n.A2, psi) // (4)
	}
}

// localGradients is the sum in (3) at a node that holds its neighbours' costs.
func localGradients(n *Node, phi lanes.Block) lanes.Block {
	// points[j] is phi in the lanes that give neighbour j a weight.
	points := make([]lanes.Partial, n.Degree)
	for j := range points {
		points[j] = lanes.WhereNotZero(phi, n.C.Others.Row(j, n.Lanes))
	}
	ownAlone := !slices.ContainsFunc(points, func(p lanes.Partial) bool { return p.Values != nil })
	if ownAlone && !slices.ContainsFunc(n.C.Self, func(c float64) bool { return c != 1 }) {
		return n.Gradient(phi)
	}
	sum, term := n.Vector(), n.Vector()
	n.Add(Step{
		Run: func() {
			n.Costs.Gradient(sum, Own, lanes.Partial{Values: phi})
			lanes.Multiply(sum, n.C.Self, sum)
			for j, point := range points {
				if point.Values != nil {
					n.Costs.Gradient(term, j, point)
					lanes.AddProduct(sum, n.C.Others.Row(j, n.Lanes), lanes.Partial{Values: term, Present: point.Present})
				}
			}
		},
		Announce: func(gradient func(int, lanes.Partial)) {
			gradient(Own, lanes.Partial{Values: phi})
			for j, point := range points {
				gradient(j, point)
			}
		},
	})
	return sum
}

// remoteGradients is the sum in (3) at a node that sends phi to its neighbours, and gets their
// gradients there. Where l's is missing, the share c_kl that the node would have given l stays with it.
func remoteGradients(n *Node, phi lanes.Block) lanes.Block {
	asked := n.Broadcast(requests, phi)
	answers := answer(n, asked)
	sum := n.Gradient(phi)
	heard := n.SendEach(replies, n.Dimension, answers)

	ownWeight, used := lanes.Row(n.Rows(1)), make(lanes.Mask, n.Lanes)
	n.Do(func() {
		copy(ownWeight, n.C.Self)
		for j, gradient := range heard {
			for t, share := range n.TransposedC.Row(j, n.Lanes) {
				if !gradient.Has(t) {
					ownWeight[t] += share
				}
			}
		}
		lanes.Multiply(sum, ownWeight, sum)
		for j, gradient := range heard {
			weights := n.C.Others.Row(j, n.Lanes)
			for t, weight := range weights {
				used[t] = lanes.OnIf(weight != 0 && gradient.Has(t))
			}
			lanes.AddProduct(sum, weights, lanes.Partial{Values: gradient.Values, Present: used})
		}
	})
	return sum
}

// answer takes the node's own gradient at each neighbour's phi, and withholds it where that did not arrive.
func answer(n *Node, asked []lanes.Partial) []lanes.Block {
	answers := make([]lanes.Block, n.Degree)
	for j := range answers {
		answers[j] = n.Vector()
	}
	n.Add(Step{
		Run: func() {
			for j, phi := range asked {
				n.Costs.Gradient(answers[j], Own, phi)
				for t := range n.Lanes {
					if !phi.Has(t) {
						Withhold(answers[j], t)
					}
				}
			}
		},
		Announce: func(gradient func(int, lanes.Partial)) {
			for _, phi := range asked {
				gradient(Own, phi)
			}
		},
	})
	return answers
}

func (diffusion) GradientPoint() GradientPoint { return AtCombination }

func (diffusion) Equations() (fixedPoint, stepBound string) { return "(8)", "(7)" }

// ProvenLimit is (7).
func (diffusion) ProvenLimit(float64) float64 { return 2 }

// MatrixForm is x' = A2' (I - M R) A1' x.
func (diffusion) MatrixForm() MatrixForm {
	advance := func(d *Disturbance) {
		phi, psi := d.Scratch[0], d.Scratch[1]
		copy(phi, d.X)
		d.WithA1[0].AddDifferences(phi, d.X)
		copy(psi, phi)
		d.Gradients.AddSteps(psi, -d.StepScale, phi)
		copy(d.X, psi)
		d.WithA2.AddDifferences(d.X, psi)
	}
	return MatrixForm{Advance: advance, Combinations: 1, Gradient: AtCombination}
}
