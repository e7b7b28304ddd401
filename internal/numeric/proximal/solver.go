package proximal

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/diffnet/diffnet/model/cost"
)

// Solver minimises J(v) + pull |v|^2 / 2 - b'v for one cost, at a node. Its result depends
// on nothing but b and pull, and its sums go in a fixed order.
type Solver struct {
	cost cost.Cost
	// lower holds the Cholesky factor of the Hessian plus pull I, row by row.
	// For a quadratic cost it is kept for as long as pull stays at factored.
	lower    []float64
	factored float64
	hessian  *mat.SymDense

	residual, step, trial []float64
}

// NewSolver returns the solver for a cost of dimension m.
func NewSolver(f cost.Cost, m int) *Solver {
	return &Solver{
		cost: f, lower: make([]float64, m*m), factored: math.NaN(), hessian: mat.NewSymDense(m, nil),
		residual: make([]float64, m), step: make([]float64, m), trial: make([]float64, m),
	}
}

// Solve sets v to the minimiser, by Newton's method from zero. Where there is none, v is not finite.
func (s *Solver) Solve(v, b []float64, pull float64) {
	clear(v)
	size := s.measure(v, b, pull)
	for pass := 0; pass < 100 && size != 0; pass++ {
		if pull != s.factored || !s.cost.Quadratic() {
			s.factorise(v, pull)
		}
		s.substitute()
		s.tryStep(v, 1)
		if s.cost.Quadratic() || math.IsNaN(dot(s.step, s.step)) {
			copy(v, s.trial)
			return
		}
		// Newton's method doubles the digits, so after a step this short only rounding is left.
		last := dot(s.step, s.step) <= 1e-22*dot(v, v)
		next := s.measure(s.trial, b, pull)
		for share := 0.5; !(next < size) && !last; share /= 2 {
			if share < 1e-12 {
				return
			}
			s.tryStep(v, share)
			next = s.measure(s.trial, b, pull)
		}
		copy(v, s.trial)
		if last {
			return
		}
		size = next
	}
}

// measure sets the residual to the gradient at v, and returns its square-norm.
func (s *Solver) measure(v, b []float64, pull float64) float64 {
	s.cost.Gradient(s.residual, v)
	for i, x := range v {
		s.residual[i] += float64(pull*x) - b[i]
	}
	return dot(s.residual, s.residual)
}

func (s *Solver) tryStep(v []float64, share float64) {
	for i, x := range v {
		s.trial[i] = x - float64(share*s.step[i])
	}
}

func (s *Solver) factorise(v []float64, pull float64) {
	m := len(v)
	s.hessian.Zero()
	s.cost.AddHessian(s.hessian, 1, v)
	s.factored = pull
	for i := range m {
		row := s.lower[i*m:][:m]
		for j := range i {
			row[j] = (s.hessian.At(i, j) - dot(row[:j], s.lower[j*m:])) / s.lower[j*m+j]
		}
		row[i] = math.Sqrt(s.hessian.At(i, i) + pull - dot(row[:i], row))
	}
}

// substitute sets the step to the inverse of the factorised matrix times the residual.
func (s *Solver) substitute() {
	m := len(s.step)
	for i, r := range s.residual {
		s.step[i] = (r - dot(s.step[:i], s.lower[i*m:])) / s.lower[i*m+i]
	}
	for i := m - 1; i >= 0; i-- {
		s.step[i] /= s.lower[i*m+i]
		for j := range i {
			s.step[j] -= float64(s.lower[i*m+j] * s.step[i])
		}
	}
}

// dot runs over the length of a.
func dot(a, b []float64) (sum float64) {
	for i, x := range a {
		sum += float64(x * b[i])
	}
	return sum
}
