package cost

import (
	"math"

	"github.com/diffnet/diffnet/internal/input/declare"
)

// PseudoHuber is a regression that is robust to outliers.
const PseudoHuber = "pseudo-huber"

var pseudoHuberDelta = &declare.Key{
	Name: "delta", Form: declare.Number, Positive: true, High: declare.Unbounded, Default: 1,
	Meaning: "Where a pseudo-Huber cost turns linear.",
}

var pseudoHuberKind = declaration{
	name:  PseudoHuber,
	keys:  []*declare.Key{pseudoHuberDelta},
	data:  declare.Rows,
	build: func(s Spec) Cost { return newRowwise(s, pseudoHuber(s.value(pseudoHuberDelta))) },
}

// pseudoHuber is delta^2 (sqrt(1 + (e/delta)^2) - 1) for the error e = p - y.
// It is e^2 / 2 for small errors, and linear for large ones.
type pseudoHuber float64

func (h pseudoHuber) root(e float64) float64 { return math.Hypot(1, e/float64(h)) }

func (h pseudoHuber) value(p, y float64) float64 { return (p - y) * (p - y) / (h.root(p-y) + 1) }
func (h pseudoHuber) slope(p, y float64) float64 { return (p - y) / h.root(p-y) }
func (h pseudoHuber) bend(p, y float64) float64  { return math.Pow(h.root(p-y), -3) }
func (pseudoHuber) mostBend() float64            { return 1 }
