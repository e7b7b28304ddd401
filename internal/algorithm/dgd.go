package algorithm

import "github.com/diffnet/diffnet/internal/lanes"

// dgd is decentralised gradient descent (Nedić and Ozdaglar):
//
//	w' = W w - mu grad J(w)
type dgd struct{}

func (dgd) Weights() Weights { return Weights{A1: "a"} }

func (dgd) Round(n *Node) {
	gradient := n.Gradient(n.W)
	change := n.Differences(n.W)
	n.Do(func() {
		lanes.SubtractProduct(change, change, n.Step, gradient)
		lanes.Add(n.W, n.W, change)
	})
}

func (dgd) GradientPoint() GradientPoint { return AtEstimate }

// ProvenLimit holds because the node's own weight then absorbs the step.
func (dgd) ProvenLimit(ownWeight float64) float64 { return 2 * ownWeight }

func (dgd) StepLimit(margin float64) float64 { return margin }

// MatrixForm is x' = W x - M H x.
func (dgd) MatrixForm() MatrixForm {
	advance := func(d *Disturbance) {
		x := d.Scratch[0]
		copy(x, d.X)
		d.WithA1[0].AddDifferences(d.X, x)
		d.Gradients.AddSteps(d.X, -d.StepScale, x)
	}
	return MatrixForm{Advance: advance, Combinations: 1}
}
