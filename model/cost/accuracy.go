package cost

import (
	"math"

	"github.com/diffnet/diffnet/internal/input/declare"
)

// Assess returns the mean loss on a spec's rows, and the share of them that w puts in the right class.
// The cost must be the spec's. The share is NaN unless the targets are classes, and a tie counts as wrong.
func Assess(f Cost, spec Spec, w []float64) (loss, accuracy float64) {
	rows := float64(len(spec.Targets))
	if classes, many := f.(*softmax); many {
		value, right := classes.assess(w)
		return value / rows, float64(right) / rows
	}
	loss = f.Value(w) / rows
	if kinds[spec.Kind].data != declare.TwoClasses {
		return loss, math.NaN()
	}
	var right float64
	for r, y := range spec.Targets {
		if y*dot(spec.Row(r), w) > 0 {
			right++
		}
	}
	return loss, right / rows
}
