package algorithm

import (
	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/model/weights"
)

type gradientTracking struct {
	*text
	conservesSum
}

var gradientTrackingText = written(Description{
	Title:   "gradient tracking",
	Summary: "Gradient tracking (DIGing), by Nedić, Olshevsky and Shi.",
	Source: language.Source{Round: `
# w' = W w - mu y and y' = W y + grad(w') - grad(w), where s is y - grad(w).
y = grad(w) + s
w = w + (mix(w) - w - mu * y)
s = s + (mix(y) - y)
`},
})

func (gradientTracking) Check(a weights.Matrix, _ []float64) error { return checkDoublyStochastic(a) }

func (gradientTracking) StepLimit(margin float64) float64 { return margin * margin / 2 }

// MatrixForm is y = z + H x;  x' = W x - M y;  z' = z + (W - I) y.
func (gradientTracking) MatrixForm() MatrixForm {
	advance := func(d *Disturbance) {
		x, y := d.Scratch[0], d.trackedGradient()
		copy(x, d.X)
		d.WithA1[0].AddDifferences(d.X, x)
		for i, share := range d.StepShares {
			d.X[i] -= float64(share * y[i])
		}
		d.WithA1[1].AddDifferences(d.Z, y)
	}
	return MatrixForm{Advance: advance, Combinations: 2, CancelGradients: negateGradients}
}
