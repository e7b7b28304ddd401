package algorithm

import "github.com/diffnet/diffnet/internal/language"

type dgd struct{ *text }

var dgdText = written(Description{
	Title:   "DGD",
	Summary: "Decentralised gradient descent, by Nedić and Ozdaglar.",
	Source: language.Source{Round: `
# w' = W w - mu grad(w)
w = w + (mix(w) - w - mu * grad(w))
`},
})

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
