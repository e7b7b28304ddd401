package linear

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Band is a map T that is a band matrix once its unknowns are put in some order. On a network that mixes slowly
// the band is narrow, so that T can be factorised where iterations would take for ever.
type Band struct {
	order []int
	// Row i has the columns from i - half to i + half.
	half int
	rows []float64
	// factors holds those of (1 + shift) I - T, by shift.
	factors map[float64]*bandFactors
}

// BandWork returns roughly the operations in factorising a band matrix.
func BandWork(unknowns, half int) float64 {
	return float64(unknowns) * float64(half+8) * float64(half+8)
}

// NewBand reads a map off 2 half + 1 products, in each of which it is given unknowns that no row has two of.
func NewBand(order []int, half int, apply func(x []float64)) *Band {
	n, width := len(order), 2*half+1
	rows, x, used := make([]float64, n*width), make([]float64, n), 0
	for first := range min(width, n) {
		clear(x)
		for j := first; j < n; j += width {
			x[order[j]] = 1
		}
		apply(x)
		for i, at := range order {
			if offset := ((first-i+half)%width + width) % width; x[at] != 0 {
				rows[i*width+offset] = x[at]
				used = max(used, offset-half, half-offset)
			}
		}
	}
	b := &Band{order: order, half: used, factors: map[float64]*bandFactors{}}
	for row := range slices.Chunk(rows, width) {
		b.rows = append(b.rows, row[half-used:half+used+1]...)
	}
	return b
}

// solveWork returns roughly the operations in one solution with factors.
func (b *Band) solveWork() float64 { return float64(len(b.order) * (b.half + 25)) }

// shifted returns the factors of (1 + shift) I - T, or nil if the budget does not allow them.
func (b *Band) shifted(shift float64, budget *Budget) *bandFactors {
	if b.factors[shift] == nil && budget.Take(BandWork(len(b.order), b.half)) {
		b.factors[shift] = b.factorise(shift)
	}
	return b.factors[shift]
}

// bandFactors is an LU factorisation with partial pivoting.
type bandFactors struct {
	order []int
	shift float64
	// Step i swaps row i with pivots[i], and takes lower[i] times it from the rows below. upper[i] is then row i,
	// from its diagonal on.
	pivots       []int
	lower, upper [][]float64
	work         []float64
}

func (b *Band) factorise(shift float64) *bandFactors {
	n, h := len(b.order), b.half
	f := &bandFactors{order: b.order, shift: shift, work: make([]float64, n)}
	// Each row begins at the first column that is not yet eliminated, and has room for what pivoting fills in.
	rows, room, multipliers := make([][]float64, n), make([]float64, n*(3*h+1)), make([]float64, n*h)
	for i := range rows {
		row := room[i*(3*h+1):][: 2*h+1 : 3*h+1]
		floats.ScaleTo(row, -1, b.rows[i*(2*h+1):][:2*h+1])
		row[h] = (1 + row[h]) + shift
		rows[i] = row[max(0, h-i) : h+1+min(h, n-1-i)]
	}
	for i := range rows {
		pivot, last := i, min(i+h, n-1)
		for j := i + 1; j <= last; j++ {
			if math.Abs(rows[j][0]) > 2*math.Abs(rows[pivot][0]) { // each swap widens the band
				pivot = j
			}
		}
		rows[i], rows[pivot] = rows[pivot], rows[i]
		top, lower := rows[i], multipliers[i*h:][:last-i]
		for j := range lower {
			row := rows[i+1+j]
			for len(row) < max(len(top), 2) {
				row = append(row, 0)
			}
			lower[j] = row[0] / top[0]
			if lower[j] != 0 {
				floats.AddScaled(row[:len(top)], -lower[j], top)
			}
			rows[i+1+j] = row[1:]
		}
		f.pivots = append(f.pivots, pivot)
		f.lower = append(f.lower, lower)
		f.upper = append(f.upper, top[:min(len(top), n-i)])
	}
	return f
}

// divide multiplies x by the inverse of (1 + shift) I - T.
func (f *bandFactors) divide(x []float64) {
	y := f.work
	for i, at := range f.order {
		y[i] = x[at]
	}
	for i, lower := range f.lower {
		y[i], y[f.pivots[i]] = y[f.pivots[i]], y[i]
		floats.AddScaled(y[i+1:][:len(lower)], -y[i], lower)
	}
	for i, upper := range slices.Backward(f.upper) {
		y[i] = (y[i] - floats.Dot(upper[1:], y[i+1:][:len(upper)-1])) / upper[0]
		x[f.order[i]] = y[i]
	}
}

// dropOnes takes out of x the modes that are much nearer to 1 than the shift, and all but keeps those much further.
func (f *bandFactors) dropOnes(x []float64) {
	near := slices.Clone(x)
	f.divide(near)
	floats.AddScaled(x, -f.shift, near)
}

// NearInverse returns a map that is near the inverse of I - T on the modes that decay, and near zero on those at 1.
// Its Power is nil if the budget does not allow it.
func (b *Band) NearInverse(budget *Budget) Map {
	const shift = 1e-10
	f := b.shifted(shift, budget)
	if f == nil {
		return Map{}
	}
	return Map{Work: 3 * b.solveWork(), Power: func(x []float64, times int) {
		for range times {
			f.divide(x)
			f.dropOnes(x)
			f.dropOnes(x)
		}
	}}
}
