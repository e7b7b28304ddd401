package cost

import (
	"math"

	"github.com/diffnet/diffnet/internal/input/declare"
)

// Assess returns the mean loss on a spec's rows, and the share of them that w puts in the right class.
// The cost must be the spec's. The share is NaN unless the targets are classes, and a tie counts as wrong.
func Assess(f Cost, spec Spec, w []float64) (loss, accuracy float64) {
	rows := float64(len(spec.Targets))
	loss = f.Value(w) / rows
	data := kinds[spec.Kind].data
	if data != declare.TwoClasses && data != declare.ManyClasses {
		return loss, math.NaN()
	}
	var right float64
	for r, y := range spec.Targets {
		row := spec.Row(r)
		if data == declare.TwoClasses && y*dot(row, w) > 0 || data == declare.ManyClasses && leads(int(y), row, w) {
			right++
		}
	}
	return loss, right / rows
}

// leads reports whether a class has a higher score for a row than every other.
func leads(class int, row, w []float64) bool {
	own := dot(row, w[class*len(row):])
	for other := range len(w) / len(row) {
		if other != class && !(own > dot(row, w[other*len(row):])) {
			return false
		}
	}
	return true
}
