// Package linear solves linear systems and finds spectral radii, for maps that
// are known only by what they do to a vector.
package linear

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// DenseLimit is the most unknowns for which a system is factorised. Above it,
// no matrix is formed.
const DenseLimit = 600

// Operator sets dst = T x.
type Operator func(dst, x []float64)

// Solver returns an x with T x = rhs, to a relative residual near accuracy if it can.
type Solver func(rhs []float64, accuracy float64) []float64

// NewSolver returns the solver for n unknowns: by LU if dense, and otherwise by BiCGSTAB.
func NewSolver(n int, apply Operator, dense bool) Solver {
	if !dense {
		return func(rhs []float64, accuracy float64) []float64 { return iterate(apply, rhs, accuracy) }
	}
	transpose, unit := mat.NewDense(n, n, nil), make([]float64, n)
	for j := range n {
		unit[j] = 1
		apply(transpose.RawRowView(j), unit)
		unit[j] = 0
	}
	var lu mat.LU
	lu.Factorize(transpose)
	return func(rhs []float64, _ float64) []float64 {
		x := make([]float64, n)
		// gonum returns an error for any poor condition number. Only a singular matrix
		// gives NaNs here, since callers check the residual.
		if err := lu.SolveVecTo(mat.NewVecDense(n, x), true, mat.NewVecDense(n, rhs)); err != nil && math.IsInf(lu.Cond(), 1) {
			floats.AddConst(math.NaN(), x)
		}
		return x
	}
}

// iterate restarts BiCGSTAB from the true residual for as long as that helps.
func iterate(apply Operator, rhs []float64, accuracy float64) []float64 {
	x, residual := make([]float64, len(rhs)), slices.Clone(rhs)
	size := norm(rhs)
	for goal := accuracy * size; size > goal; {
		next := bicgstab(apply, residual, max(goal, 1e-10*size))
		floats.Add(next, x)
		apply(residual, next)
		floats.SubTo(residual, rhs, residual)
		before := size
		size = norm(residual)
		if size < before {
			x = next
		}
		if !(size < before/2) {
			break
		}
	}
	return x
}

// bicgstab is van der Vorst's method. It returns its best iterate.
func bicgstab(apply Operator, rhs []float64, goal float64) []float64 {
	n := len(rhs)
	x, best, v, t := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	r, shadow, p := slices.Clone(rhs), slices.Clone(rhs), slices.Clone(rhs)
	rho, smallest := floats.Dot(shadow, r), math.Inf(1)
	// The work is bounded whatever the system: about a minute at the most.
	for range min(1000+4*n, 2e9/n) {
		apply(v, p)
		alpha := rho / floats.Dot(shadow, v)
		floats.AddScaled(x, alpha, p)
		floats.AddScaled(r, -alpha, v)
		apply(t, r)
		var omega float64
		if tt := floats.Dot(t, t); tt > 0 {
			omega = floats.Dot(t, r) / tt
		}
		floats.AddScaled(x, omega, r)
		floats.AddScaled(r, -omega, t)
		size := math.Sqrt(floats.Dot(r, r))
		if size < smallest {
			smallest = size
			copy(best, x)
		}
		if !(size > goal) {
			break
		}
		previous := rho
		rho = floats.Dot(shadow, r)
		floats.AddScaled(p, -omega, v)
		floats.AddScaledTo(p, r, rho/previous*alpha/omega, p)
	}
	return best
}

func norm(x []float64) float64 { return floats.Norm(x, 2) }
