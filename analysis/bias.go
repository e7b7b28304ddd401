package analysis

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/diffnet/diffnet/internal/numeric/hessian"
	"github.com/diffnet/diffnet/internal/numeric/linear"
	"github.com/diffnet/diffnet/internal/numeric/random"
	"github.com/diffnet/diffnet/internal/theory"
	"github.com/diffnet/diffnet/model/cost"
)

// system is equation (8) on one component:
//
//	T bias = A2' M C' g°,  T = I - A2' (I - M R) A1'
//
// T is nearly singular along consensus when steps are small. Each class's M x M
// block of (22) is therefore inverted apart, and what is left is well conditioned.
type system struct {
	*theory.Chain
	m       int
	optimum []float64
	// descended[k] is mu_k sum_l c_lk J_l. Its Hessian is a block of M R, which curvatures holds.
	descended        []cost.Blend
	curvatures       []hessian.Matrix
	coarse           []*cost.Inverse
	solve            linear.Solver
	dense, quadratic bool
	// With the gradient at the estimate, T = I - A2' (A1' - M R).
	gradientFirst bool
	// Scratch for apply.
	phi, change, spread []float64
}

// linearise takes the Hessians at the estimates that a bias implies, and prepares solve.
func (s *system) linearise(bias []float64) error {
	n, m := len(s.Nodes), s.m
	s.phi = make([]float64, n*m)
	s.change = make([]float64, n*m)
	s.spread = make([]float64, n*m)
	s.curvatures = make([]hessian.Matrix, n)
	s.coarse = nil
	s.combineFirst(bias)
	for k := range n {
		if s.dense {
			s.curvatures[k] = hessian.Formed(&s.descended[k], s.estimate(k))
		} else {
			s.curvatures[k] = hessian.At(&s.descended[k], s.estimate(k))
		}
	}
	for _, class := range s.Classes {
		sum := mat.NewSymDense(m, nil)
		for k, weight := range s.A2.Times(class.Theta) {
			s.curvatures[k].AddTo(sum, weight)
		}
		d, err := cost.Invert(sum)
		if err != nil {
			return err
		}
		s.coarse = append(s.coarse, d)
	}
	part := make([]float64, n*m)
	solve := linear.NewSolver(n*m, func(dst, y []float64) {
		// Two products, since the sum would lose y in the far larger consensus part.
		s.apply(dst, y)
		s.apply(part, s.consensus(y))
		floats.Add(dst, part)
	}, s.dense)
	s.solve = func(rhs []float64, accuracy float64) []float64 {
		y := solve(rhs, accuracy)
		floats.Add(y, s.consensus(y))
		return y
	}
	return nil
}

// consensus returns the solution of T x = y within the consensus directions: Z y / mu_max, by (16).
func (s *system) consensus(y []float64) []float64 {
	clear(s.spread)
	for i, class := range s.Classes {
		class.AddLevel(s.spread, s.coarse[i].Times(class.Level(y, s.m)))
	}
	return s.spread
}

// combineFirst sets change = (A1' - I) x, and phi to where the gradient is taken.
func (s *system) combineFirst(x []float64) {
	clear(s.change)
	s.A1.AddDifferences(s.change, x, s.m)
	floats.AddTo(s.phi, x, s.change)
	if s.gradientFirst {
		copy(s.phi, x)
	}
}

// combineLast sets dst = A2' (x + change) - x.
func (s *system) combineLast(dst, x []float64) {
	copy(dst, s.change)
	s.A2.AddDifferences(dst, x, s.m)
	s.A2.AddDifferences(dst, s.change, s.m)
}

func (s *system) estimate(k int) []float64 {
	return floats.SubTo(make([]float64, s.m), s.optimum, s.phi[k*s.m:(k+1)*s.m])
}

// apply sets dst = T x.
func (s *system) apply(dst, x []float64) {
	m := s.m
	s.combineFirst(x)
	for k := range s.curvatures {
		s.curvatures[k].AddProduct(s.change[k*m:(k+1)*m], -1, s.phi[k*m:(k+1)*m])
	}
	s.combineLast(dst, x)
	floats.Scale(-1, dst)
}

// defect returns how much one round of (2)-(4) would change a bias.
func (s *system) defect(bias []float64) []float64 {
	s.combineFirst(bias)
	for k := range s.descended {
		gradient, _ := s.descended[k].Gradient(s.estimate(k))
		floats.Add(s.change[k*s.m:(k+1)*s.m], gradient)
	}
	defect := make([]float64, len(bias))
	s.combineLast(defect, bias)
	return defect
}

var errUnsolved = errors.New("equation (8) could not be solved accurately: it is too ill-conditioned")

// exactBias solves (8) by Newton's method from a start. For quadratic costs the
// first pass is (8) itself, and the others refine it. For the rest, the result
// is (8) with the integral (9). It returns the size of the last correction,
// which estimates the error.
func (s *system) exactBias(bias []float64, scale float64) (_ []float64, uncertainty float64, err error) {
	uncertainty = math.Inf(1)
	for pass := range 60 {
		if pass == 0 || !s.quadratic && uncertainty > 1e-5*scale {
			if err := s.linearise(bias); err != nil {
				return nil, 0, err
			}
		}
		defect := s.defect(bias)
		correction, before := s.solve(defect, 1e-7), uncertainty
		uncertainty = norm(correction)
		if uncertainty == 0 && norm(defect) > 1e-12*scale {
			return nil, 0, errUnsolved
		}
		far := !s.quadratic && uncertainty > 1e-5*scale
		if far {
			s.damp(bias, correction)
		}
		floats.Add(bias, correction)
		if uncertainty <= 1e-13*scale || !far && !(uncertainty < before/2) {
			break
		}
	}
	if !(uncertainty <= 1e-6*max(scale, norm(bias))) {
		return nil, 0, errUnsolved
	}
	return bias, uncertainty, nil
}

// damp halves a correction until the one after it would be smaller than it was.
func (s *system) damp(bias, correction []float64) {
	size := norm(correction)
	for range 20 {
		if norm(s.solve(s.defect(floats.AddTo(make([]float64, len(bias)), bias, correction)), 1e-3)) < size {
			return
		}
		floats.Scale(0.5, correction)
	}
}

// decayNearOne returns the e-folds that a round removes from its mode nearest to 1, by inverse iteration.
func (s *system) decayNearOne() float64 {
	x := make([]float64, len(s.Nodes)*s.m)
	for i := range x {
		x[i] = random.Key(1).At(i%s.m).Normal() + 0.1*random.Key(2).At(i).Normal()
	}
	for range 4 {
		floats.Scale(1/norm(x), x)
		x = s.solve(x, 1e-3)
	}
	return -math.Log1p(-min(1/norm(x), 0.99))
}
