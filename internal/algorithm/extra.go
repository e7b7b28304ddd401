package algorithm

import (
	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/lanes"
	"github.com/diffnet/diffnet/model/weights"
)

// extra is Shi, Ling, Wu and Yin's EXTRA. After one round of DGD:
//
//	w'' = (I + W) w' - (I + W)/2 w - mu (grad J(w') - grad J(w))
//
// Summed over the rounds, that is DGD plus a memory of all earlier (W - I)/2 w.
type extra struct{ conservesSum }

func (extra) Weights() Weights { return Weights{A1: "a"} }

func (extra) Round(n *Node) {
	memory, change := n.Remember(n.Dimension), n.Vector()
	gradient := n.Gradient(n.W)
	differences := n.Differences(n.W)
	n.Do(func() {
		lanes.SubtractProduct(change, memory, n.Step, gradient)
		lanes.Add(change, differences, change)
		lanes.Add(n.W, n.W, change)
		lanes.Scale(differences, 0.5, differences)
		lanes.Add(memory, memory, differences)
	})
}

func (extra) Check(a weights.Matrix, steps []float64) error { return checkBalanced(a, steps) }

func (extra) StepLimit(margin float64) float64 { return margin }

// MatrixForm is x' = W x + z - M H x;  z' = z + (W - I)/2 x.
func (extra) MatrixForm() MatrixForm {
	advance := func(d *Disturbance) {
		change, differences := d.Scratch[0], d.Scratch[1]
		clear(differences)
		d.WithA1[0].AddDifferences(differences, d.X)
		floats.AddTo(change, differences, d.Z)
		d.Gradients.AddSteps(change, -d.StepScale, d.X)
		floats.Add(d.X, change)
		floats.AddScaled(d.Z, 0.5, differences)
	}
	return MatrixForm{Advance: advance, Combinations: 1, CancelGradients: keepSteps}
}
