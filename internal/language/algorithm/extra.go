package algorithm

import (
	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/model/weights"
)

type extra struct {
	*text
	conservesSum
}

var extraText = written(Description{
	Title:   "EXTRA",
	Summary: "EXTRA, by Shi, Ling, Wu and Yin.",
	Source: language.Source{Round: `
# w'' = (I + W) w' - (I + W)/2 w - mu (grad(w') - grad(w)), summed over the rounds.
change = mix(w) - w
w = w + (change + (s - mu * grad(w)))
s = s + 0.5 * change
`},
})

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
