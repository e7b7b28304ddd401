package linear

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/diffnet/diffnet/internal/numeric/random"
)

// mostSlowModes bounds those that a SlowStein keeps.
const mostSlowModes = 120

// SlowStein is Stein within the span of T's slowest modes.
// It is a preconditioner for a T that is too large to factorise.
type SlowStein struct {
	// lift has an orthonormal basis of that span for its columns.
	lift, reduce factor
	stein        *Stein
	rest         float64
}

// NewSlowStein finds the span by subspace iteration, among the vectors that are zero where a mask is.
// transform multiplies a matrix by T, with about columnWork operations for each column.
// It returns nil if the budget is too small.
func NewSlowStein(mask []float64, transform func(x []float64), columnWork, atOne float64, budget *Budget) *SlowStein {
	// The span is good enough once the first mode outside it has fallen by so many e-folds.
	const lot, mostLots, folds = 64, 30, 25
	n, s := len(mask), &SlowStein{rest: extremeRate}
	var vectors [][]float64
	for j := range min(mostSlowModes, int(floats.Sum(mask))) {
		x := slices.Clone(mask)
		for i := range x {
			x[i] *= random.Key(5).At(j).At(i).Normal()
		}
		vectors = append(vectors, x)
	}
	vectors, _ = orthonormalised(vectors)
	whole := len(vectors) == int(floats.Sum(mask))
	for lots := 0; !whole && lots < mostLots; lots++ {
		if lots >= 2 && float64(lots*lot)*s.rest >= folds {
			break
		}
		r := float64(len(vectors))
		if !budget.Take(lot*r*columnWork + 2*r*r*float64(n)) {
			return nil
		}
		x := asColumns(vectors)
		for range lot {
			transform(x.RawMatrix().Data)
		}
		kept, least := orthonormalised(columnsOf(x))
		if kept == nil {
			break
		}
		if len(vectors) == mostSlowModes { // later, the first mode outside is one that was dropped
			s.rest = -math.Log(least) / lot
		}
		vectors = kept
	}
	if vectors == nil || !budget.Take(SchurWork(len(vectors))) {
		return nil
	}
	s.lift = newFactor(asColumns(vectors))
	s.reduce = factor{s.lift.transposed, s.lift.plain}
	moved := mat.DenseCopyOf(s.lift.plain)
	transform(moved.RawMatrix().Data)
	s.stein = NewStein(product(s.reduce.plain, moved).RawMatrix().Data, len(vectors), atOne)
	return s
}

// orthonormalised drops the vectors that have next to nothing of their own.
// It also returns the least length that any had.
func orthonormalised(vectors [][]float64) (basis [][]float64, least float64) {
	const negligible = 1e-10
	least = math.Inf(1)
	for _, x := range vectors {
		orthogonalise(x, basis)
		length := norm(x)
		least = min(least, max(length, negligible))
		if length > negligible && finite(x) {
			floats.Scale(1/length, x)
			basis = append(basis, x)
		}
	}
	return basis, least
}

func asColumns(vectors [][]float64) *mat.Dense {
	return mat.DenseCopyOf(mat.NewDense(len(vectors), len(vectors[0]), slices.Concat(vectors...)).T())
}

func columnsOf(x *mat.Dense) [][]float64 {
	rows, _ := x.Dims()
	return slices.Collect(slices.Chunk(mat.DenseCopyOf(x.T()).RawMatrix().Data, rows))
}

// Decays reports whether all the slow modes do. Solve needs that.
func (s *SlowStein) Decays() bool { return s.stein != nil && s.stein.Stable() && !s.stein.Conserves() }

// RateOfTheRest returns about the least e-folds that T removes from a mode outside the span.
func (s *SlowStein) RateOfTheRest() float64 { return max(s.rest, 0) }

// Solve returns the sum of T^t C T'^t over all t, for the part of C in the span.
func (s *SlowStein) Solve(c []float64) []float64 {
	n, r := s.lift.plain.Dims()
	x := s.stein.Solve(s.reduce.around(mat.NewDense(n, n, c)).RawMatrix().Data)
	return s.lift.around(mat.NewDense(r, r, x)).RawMatrix().Data
}

// Work is roughly the time of Solve, in that of a scalar operation.
func (s *SlowStein) Work() float64 {
	n, r := s.lift.plain.Dims()
	return SteinWork(r) + 0.3*float64(n*r*(n+r))
}
