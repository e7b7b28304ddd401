package algorithm

import (
	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/model/weights"
)

type exactDiffusion struct {
	*text
	conservesSum
}

var exactDiffusionText = written(Description{
	Title:   "exact diffusion",
	Summary: "Exact diffusion, by Yuan, Ying, Zhao and Sayed.",
	Source: language.Source{Round: `
# psi' = w - mu grad(w) and w' = (I + W)/2 (psi' + w - psi), where s is w - psi.
phi = w + (s - mu * grad(w))
change = 0.5 * (mix(phi) - phi)
w = phi + change
s = s + change
`},
})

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
