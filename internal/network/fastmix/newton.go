package fastmix

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"github.com/diffnet/diffnet/internal/numeric/parallel"
)

// This file solves M dy = right, where M dy = A*(X A(dy) S^-1) is positive definite.

// mostFactorised is the most links for which M is formed.
const mostFactorised = 1300

// newtonSystem returns a solver, or nil if M is singular to working precision.
func (it *iterate) newtonSystem(inverse cone) func(right []float64) []float64 {
	m := len(it.links)
	if m > mostFactorised {
		return func(right []float64) []float64 { return it.byConjugateGradients(inverse, right) }
	}
	system := mat.NewSymDense(m+1, nil)
	for e := range m {
		for f := e; f < m; f++ {
			system.SetSym(e, f, it.entry(inverse, e, f))
		}
	}
	for e, entry := range it.times(inverse, append(make([]float64, m), 1)) {
		system.SetSym(e, m, entry)
	}
	it.work -= math.Pow(float64(m), 3) / 3
	factors := system.RawSymmetric()
	triangle, definite := lapack64.Potrf(factors)
	if !definite {
		return nil
	}
	return func(right []float64) []float64 {
		lapack64.Potrs(triangle, blas64.General{Rows: m + 1, Cols: 1, Stride: 1, Data: right})
		return right
	}
}

// entry returns that of M for two links.
func (it *iterate) entry(inverse cone, e, f int) (sum float64) {
	x, first, second := it.multipliers, it.links[e], it.links[f]
	for b := range signs {
		sum += float64(across(x.blocks[b], first, second) * across(inverse.blocks[b], first, second))
	}
	if e == f {
		sum += float64(x.numbers[e] * inverse.numbers[e])
	}
	for _, k := range first {
		if at := len(it.links) + k; k == second[0] || k == second[1] {
			sum += float64(x.numbers[at] * inverse.numbers[at])
		}
	}
	return sum
}

// times returns M d, in a time that goes with the links times the nodes.
func (it *iterate) times(inverse cone, d []float64) []float64 {
	m, x, numbers := len(it.links), it.multipliers, it.changeOfNumbers(d)
	// columns holds those of A(d) S^-1.
	var columns [2]mat.Dense
	parallel.For(len(signs), func(b int) {
		rows := mat.NewDense(it.n, it.n, nil)
		for k := range it.n {
			floats.ScaleTo(rows.RawRowView(k), d[m]-float64(signs[b]*numbers[m+k]), inverse.blocks[b].RawRowView(k))
		}
		for e, link := range it.links {
			floats.AddScaled(rows.RawRowView(link[0]), -signs[b]*d[e], inverse.blocks[b].RawRowView(link[1]))
			floats.AddScaled(rows.RawRowView(link[1]), -signs[b]*d[e], inverse.blocks[b].RawRowView(link[0]))
		}
		columns[b].CloneFrom(rows.T())
	})
	floats.Mul(numbers, x.numbers)
	floats.Mul(numbers, inverse.numbers)
	it.work -= float64(8 * it.n * (m + 2*it.n))
	return it.adjoint(numbers, func(b, i, j int) float64 { return floats.Dot(x.blocks[b].RawRowView(i), columns[b].RawRowView(j)) })
}

// byConjugateGradients solves roughly, with the diagonal of M as its preconditioner.
func (it *iterate) byConjugateGradients(inverse cone, residual []float64) []float64 {
	const mostSteps, reduction = 200, 3e-4
	m := len(it.links)
	diagonal := it.times(inverse, append(make([]float64, m), 1))
	for e := range m {
		diagonal[e] = it.entry(inverse, e, e)
	}
	solution, scaled := make([]float64, m+1), floats.DivTo(make([]float64, m+1), residual, diagonal)
	direction, square := slices.Clone(scaled), floats.Dot(residual, scaled)
	enough := reduction * reduction * square
	for step := 0; step < mostSteps && square > enough; step++ {
		image := it.times(inverse, direction)
		length := square / floats.Dot(direction, image)
		floats.AddScaled(solution, length, direction)
		floats.AddScaled(residual, -length, image)
		before := square
		square = floats.Dot(residual, floats.DivTo(scaled, residual, diagonal))
		floats.AddScaledTo(direction, scaled, square/before, direction)
	}
	return solution
}
