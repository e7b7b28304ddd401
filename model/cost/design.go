package cost

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// gramSpectrum returns the extreme eigenvalues of X'X, from the singular values of X.
func (s Spec) gramSpectrum() (lowest, highest float64) {
	rows := len(s.Targets)
	if rows == 0 {
		return 0, 0
	}
	var svd mat.SVD
	if !svd.Factorize(mat.NewDense(rows, s.Dimension, s.Features), mat.SVDNone) {
		return 0, dot(s.Features, s.Features)
	}
	values := svd.Values(nil)
	highest, lowest = values[0], values[len(values)-1]
	if rows < s.Dimension || lowest < 1e-14*highest {
		lowest = 0
	}
	return lowest * lowest, highest * highest
}

// Design is the least-squares problem of all nodes together: their rows and the
// ridge's, stacked. Working on it avoids the normal equations, which square the
// condition number.
type Design struct {
	// X has columns of unit length, or of zeros. It has at least as many rows as columns.
	X *mat.Dense
	Y *mat.VecDense
	// Scale holds the length that each column had.
	Scale []float64
}

// Stack returns the design of the specs, which must share one dimension.
func Stack(specs []Spec) Design {
	m := specs[0].Dimension
	var features, targets []float64
	var ridge float64
	for _, s := range specs {
		features, targets = append(features, s.Features...), append(targets, s.Targets...)
		ridge += s.Ridge
	}
	rows := len(targets)
	d := Design{
		X:     mat.NewDense(rows+m, m, append(features, make([]float64, m*m)...)),
		Y:     mat.NewVecDense(rows+m, append(targets, make([]float64, m)...)),
		Scale: make([]float64, m),
	}
	for j := range m {
		d.X.Set(rows+j, j, math.Sqrt(ridge))
		column := d.X.ColView(j).(*mat.VecDense)
		if d.Scale[j] = column.Norm(2); d.Scale[j] > 0 {
			column.ScaleVec(1/d.Scale[j], column)
		}
	}
	return d
}

// Singular reports whether the columns are linearly dependent to working
// precision, so that the aggregate cost has no unique minimiser.
func (d Design) Singular() bool {
	return !(mat.Cond(d.X, 2) < 1e12)
}
