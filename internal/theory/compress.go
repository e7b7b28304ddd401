package theory

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/language/compression"
)

// Compressed returns what a scheme makes of a vector. For one that draws it returns the mean, which is linear in x.
func Compressed(scheme compression.Scheme, x []float64) []float64 {
	result := make([]float64, len(x))
	switch scheme.Kind {
	case compression.Top:
		sizes := make([]float64, len(x))
		for i, value := range x {
			sizes[i] = math.Abs(value)
		}
		for range scheme.Keep {
			largest := floats.MaxIdx(sizes) // of equal ones, the first
			result[largest], sizes[largest] = x[largest], -1
		}
	case compression.Sign:
		size := floats.Norm(x, 1) / float64(len(x))
		for i, value := range x {
			result[i] = size
			if value < 0 {
				result[i] = -size
			}
		}
	default:
		floats.ScaleTo(result, scheme.Quality(len(x)), x)
	}
	if slices.ContainsFunc(x, math.IsNaN) {
		fill(result, math.NaN())
	}
	return result
}
