package linear

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// LeastResidual is GMRES, without restarts. It returns the x in the Krylov space of rhs that brings
// T x nearest to rhs. It stops once that distance is within a goal, or when the budget or its memory runs out.
// T may be singular: if rhs is in its range, then so is x. One product with T costs work.
func LeastResidual(apply Operator, rhs []float64, goal, work float64, budget *Budget) []float64 {
	const mostVectors, mostNumbers = 500, 20_000_000
	n, length := len(rhs), norm(rhs)
	basis := [][]float64{floats.ScaleTo(make([]float64, n), 1/length, rhs)}
	fit := givens{target: []float64{length}}
	for j := 0; j < min(n, mostVectors, 10+mostNumbers/n) && math.Abs(fit.target[j]) > goal; j++ {
		if !budget.Take(work + 4*float64(n*(j+1))) {
			break
		}
		next, column := make([]float64, n), make([]float64, j+2)
		apply(next, basis[j])
		for range 2 { // the second pass removes what rounding left
			for i, q := range basis {
				share := floats.Dot(q, next)
				floats.AddScaled(next, -share, q)
				column[i] += share
			}
		}
		column[j+1] = norm(next)
		floats.Scale(1/column[j+1], next)
		if !fit.add(column) {
			break
		}
		basis = append(basis, next)
	}
	x := make([]float64, n)
	for j, coefficient := range fit.solve() {
		floats.AddScaled(x, coefficient, basis[j])
	}
	return x
}

// givens keeps a Hessenberg least-squares problem in triangular form, by Givens' method.
type givens struct {
	// triangle holds the columns, and target the right-hand side. Its last entry is the residual.
	triangle       [][]float64
	target         []float64
	cosines, sines []float64
}

// add takes in a column, unless it adds nothing or is not finite.
func (r *givens) add(column []float64) bool {
	j := len(r.triangle)
	for i, cos := range r.cosines {
		upper, lower := column[i], column[i+1]
		column[i] = float64(cos*upper) + float64(r.sines[i]*lower)
		column[i+1] = float64(cos*lower) - float64(r.sines[i]*upper)
	}
	length := math.Hypot(column[j], column[j+1])
	if !(length > 0) || !finite(column) {
		return false
	}
	r.cosines = append(r.cosines, column[j]/length)
	r.sines = append(r.sines, column[j+1]/length)
	column[j] = length
	r.triangle = append(r.triangle, column[:j+1])
	r.target = append(r.target, -r.sines[j]*r.target[j])
	r.target[j] *= r.cosines[j]
	return true
}

// solve uses up the target.
func (r *givens) solve() []float64 {
	y := r.target[:len(r.triangle)]
	for j := len(y) - 1; j >= 0; j-- {
		y[j] /= r.triangle[j][j]
		floats.AddScaled(y[:j], -y[j], r.triangle[j][:j])
	}
	return y
}
