package linear

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// System is T x = Target, where T may be singular.
type System struct {
	Apply  Operator
	Target []float64
	// Work is roughly the operations in one product with T.
	Work float64
	// Null is the gain below which T counts as taking a vector to zero.
	Null float64
}

// LeastResidual is GMRES, without restarts. It stops once the residual is within a goal, or when the budget
// or its memory runs out. Of its iterates it returns the one with the least residual plus Null |x|, since
// it would otherwise go far along a null vector to gain a rounding error.
func (s System) LeastResidual(goal float64, budget *Budget) []float64 {
	const mostVectors, mostNumbers = 500, 20_000_000
	n, length := len(s.Target), norm(s.Target)
	basis := [][]float64{floats.ScaleTo(make([]float64, n), 1/length, s.Target)}
	fit := givens{target: []float64{length}}
	var best []float64
	least := length
	for j := 0; j < min(n, mostVectors, 10+mostNumbers/n) && math.Abs(fit.target[j]) > goal; j++ {
		if !budget.Take(s.Work + float64((4*n+j)*(j+1))) {
			break
		}
		next := make([]float64, n)
		s.Apply(next, basis[j])
		column := orthogonalise(next, basis)
		column = append(column, norm(next))
		floats.Scale(1/column[j+1], next)
		if !fit.add(column) {
			break
		}
		basis = append(basis, next)
		coefficients := fit.solve()
		penalty := float64(s.Null * norm(coefficients))
		if score := math.Abs(fit.target[j+1]) + penalty; score < least {
			best, least = coefficients, score
		}
		if penalty > 2*least {
			break
		}
	}
	x := make([]float64, n)
	for j, coefficient := range best {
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

func (r *givens) solve() []float64 {
	y := slices.Clone(r.target[:len(r.triangle)])
	for j := len(y) - 1; j >= 0; j-- {
		y[j] /= r.triangle[j][j]
		floats.AddScaled(y[:j], -y[j], r.triangle[j][:j])
	}
	return y
}
