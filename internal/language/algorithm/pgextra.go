package algorithm

import (
	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/model/weights"
)

// proximalExact is an exact algorithm with a proximal step, whose memories sum to zero by the weights' Perron vector.
type proximalExact struct {
	*text
	conservesSum
}

var pgExtraText = written(Description{
	Title:   "PG-EXTRA",
	Summary: "PG-EXTRA for cost.l1 and cost.box, by Shi, Ling, Wu and Yin.",
	Source: language.Source{Round: `
# EXTRA with a proximal step. s adds up all earlier (W - I)/2 w.
change = mix(w) - w
w = prox(w + change + s - mu * grad(w), mu)
s = s + 0.5 * change
`},
})

var nidsText = written(Description{
	Title:   "NIDS",
	Summary: "NIDS for cost.l1 and cost.box, by Li, Shi and Yan.",
	Source: language.Source{Start: `
# This makes y zero in the first round, which does not mix.
last = w + (w - mu * grad(w))
`, Round: `
# z' = z - w + (I + W)/2 (w + x - last) and w' = prox(z'), where s is z - x.
x = w - mu * grad(w)
y = w + x - last
s = s + 0.5 * (mix(y) - y)
w = prox(x + s, mu)
last = x
`},
})

func (proximalExact) Check(a weights.Matrix, steps []float64) error { return checkBalanced(a, steps) }
