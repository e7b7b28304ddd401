package theory

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// basis holds independent vectors by Gram and Schmidt's method.
type basis struct {
	// directions is orthonormal, and recipes holds each one as a sum of the vectors that were added.
	directions, recipes [][]float64
	lengths             []float64
}

// express returns x as a sum of the vectors so far, if what is left is rounding at a size. Otherwise it adds x, and returns nil.
func (b *basis) express(x []float64, size float64) []float64 {
	left, coefficients := slices.Clone(x), make([]float64, len(b.directions))
	for range 2 { // the second pass removes what rounding left
		for i, q := range b.directions {
			share := floats.Dot(q, left)
			floats.AddScaled(left, -share, q)
			floats.AddScaled(coefficients[:i+1], share, b.recipes[i])
		}
	}
	length := floats.Norm(left, 2)
	if !(length > 1e-12*size) {
		for i, c := range coefficients {
			if math.Abs(c)*b.lengths[i] < 1e-9*size {
				coefficients[i] = 0
			}
		}
		return coefficients
	}
	recipe := slices.Concat(coefficients, []float64{-1})
	floats.Scale(-1/length, recipe)
	floats.Scale(1/length, left)
	b.directions = append(b.directions, left)
	b.recipes = append(b.recipes, recipe)
	b.lengths = append(b.lengths, floats.Norm(x, 2))
	return nil
}
