package algorithm

import (
	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/lanes"
	"github.com/diffnet/diffnet/model/weights"
)

// exactDiffusion is Yuan, Ying, Zhao and Sayed's, with a correction between adapting and combining:
//
//	psi' = w - mu grad J(w);  phi = psi' + w - psi;  w' = (I + W)/2 phi
//
// The memory is w - psi.
type exactDiffusion struct{ conservesSum }

func (exactDiffusion) Weights() Weights { return Weights{A1: "a"} }

func (exactDiffusion) Round(n *Node) {
	memory, phi := n.Remember(n.Dimension), n.Vector()
	gradient := n.Gradient(n.W)
	n.Do(func() {
		lanes.SubtractProduct(phi, memory, n.Step, gradient)
		lanes.Add(phi, n.W, phi)
	})
	change := n.Differences(phi)
	n.Do(func() {
		lanes.Scale(change, 0.5, change)
		lanes.Add(n.W, phi, change)
		lanes.Add(memory, memory, change)
	})
}

func (exactDiffusion) Check(a weights.Matrix, steps []float64) error { return checkBalanced(a, steps) }

func (exactDiffusion) StepLimit(float64) float64 { return 2 }

// MatrixForm is phi = x + z - M H x;  x' = (I + W)/2 phi;  z' = z + (W - I)/2 phi.
func (exactDiffusion) MatrixForm() MatrixForm {
	advance := func(d *Disturbance) {
		phi, differences := d.Scratch[0], d.Scratch[1]
		floats.AddTo(phi, d.X, d.Z)
		d.Gradients.AddSteps(phi, -d.StepScale, d.X)
		clear(differences)
		d.WithA1[0].AddDifferences(differences, phi)
		floats.AddScaledTo(d.X, phi, 0.5, differences)
		floats.AddScaled(d.Z, 0.5, differences)
	}
	return MatrixForm{Advance: advance, Combinations: 1, CancelGradients: keepSteps}
}
