package algorithm

import (
	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/language"
)

type pushDIGing struct {
	*text
	conservesPushedSum
}

var pushDIGingText = written(Description{
	Title:   "Push-DIGing",
	Summary: "Push-DIGing for directed networks, by Nedić, Olshevsky and Shi.",
	Source: language.Source{Round: `
# u' = W (u - mu y), v' = W v, w' = u' / v' and y' = W y + grad(w') - grad(w),
# where s is y - grad(w), and excess is v - 1.
v = 1 + excess
y = grad(w) + s
u = v * w - mu * y
u = push(u)
s = s + (push(y) - y)
excess = excess + (push(v) - v)
w = u / (1 + excess)
`},
})

// StepLimit is gradient tracking's, since no sharp bound is known. A plan scales it by the least v.
func (pushDIGing) StepLimit(margin float64) float64 { return gradientTracking{}.StepLimit(margin) }

// MatrixForm is y = z + H x;  x' = W (v x - M y) / v;  z' = z + (W - I) y, where v has settled at W v = v.
func (pushDIGing) MatrixForm() MatrixForm {
	advance := func(d *Disturbance) {
		u, y := d.Scratch[0], d.trackedGradient()
		for i, share := range d.StepShares {
			u[i] = float64(d.PushShares[i]*d.X[i]) - float64(share*y[i])
		}
		copy(d.X, u)
		d.WithA1[0].AddDifferences(d.X, u)
		floats.Div(d.X, d.PushShares)
		d.WithA1[1].AddDifferences(d.Z, y)
	}
	return MatrixForm{Advance: advance, Combinations: 2, CancelGradients: negateGradients}
}
