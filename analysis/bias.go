package analysis

import (
	"errors"
	"math"
	"slices"

	"github.com/diffnet/diffnet/model/cost"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/diffnet/diffnet/internal/random"
)

// system is equation (8) on one component:
//
//	T bias = A2' M C' g°,  T = I - A2' (I - M R) A1'
//
// T is nearly singular along consensus when steps are small. Each class's M x M
// block of (22) is therefore inverted apart, and what is left is well conditioned.
type system struct {
	*chain
	m       int
	optimum []float64
	// pulls[k] is mu_k sum_l c_lk J_l. Its Hessian at points[k] is a block of M R,
	// which curvatures holds unless the dimension is too large for that to pay.
	points           [][]float64
	pulls            []cost.Blend
	curvatures       []*mat.SymDense
	coarse           []*cost.Inverse
	solve            solver
	dense, quadratic bool
	// dgd takes the gradient before combining: T = I - A1' + M R.
	dgd bool
	// Scratch for apply.
	phi, change, spread []float64
}

const maxStoredDimension = 64

// linearise takes the Hessians at the estimates that a bias implies, and prepares solve.
func (s *system) linearise(bias []float64) error {
	n, m := len(s.nodes), s.m
	s.phi, s.change, s.spread = make([]float64, n*m), make([]float64, n*m), make([]float64, n*m)
	s.points, s.curvatures, s.coarse = make([][]float64, n), nil, nil
	s.first(bias)
	for k := range n {
		if s.points[k] = s.estimate(k); m <= maxStoredDimension {
			s.curvatures = append(s.curvatures, s.pulls[k].Hessian(s.points[k]))
		}
	}
	for _, class := range s.classes {
		sum := mat.NewSymDense(m, nil)
		for k, weight := range s.a2.times(class.theta) {
			if s.curvatures != nil {
				floats.AddScaled(sum.RawSymmetric().Data, weight, s.curvatures[k].RawSymmetric().Data)
			} else if weight != 0 {
				s.pulls[k].AddHessian(sum, weight, s.points[k])
			}
		}
		d, err := cost.Invert(sum)
		if err != nil {
			return err
		}
		s.coarse = append(s.coarse, d)
	}
	part := make([]float64, n*m)
	solve := newSolver(n*m, func(dst, y []float64) {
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
	m := s.m
	clear(s.spread)
	for i, class := range s.classes {
		mean := make([]float64, m)
		for _, k := range class.members {
			for j := range mean {
				mean[j] += class.theta[k] * y[k*m+j]
			}
		}
		level := s.coarse[i].Times(mean)
		for k, h := range class.reach {
			for j, x := range level {
				s.spread[k*m+j] += h * x
			}
		}
	}
	return s.spread
}

// first sets change = (A1' - I) x and phi = A1' x.
func (s *system) first(x []float64) {
	clear(s.change)
	s.a1.addPull(s.change, x, s.m)
	if floats.AddTo(s.phi, x, s.change); s.dgd {
		copy(s.phi, x)
	}
}

// last sets dst = A2' (x + change) - x.
func (s *system) last(dst, x []float64) {
	copy(dst, s.change)
	s.a2.addPull(dst, x, s.m)
	s.a2.addPull(dst, s.change, s.m)
}

func (s *system) estimate(k int) []float64 {
	return floats.SubTo(make([]float64, s.m), s.optimum, s.phi[k*s.m:(k+1)*s.m])
}

// apply sets dst = T x.
func (s *system) apply(dst, x []float64) {
	m := s.m
	s.first(x)
	for k := 0; k < len(s.pulls) && s.curvatures == nil; k++ {
		s.pulls[k].AddProduct(s.change[k*m:(k+1)*m], -1, s.points[k], s.phi[k*m:(k+1)*m])
	}
	for k, curvature := range s.curvatures {
		upper, phi, change := curvature.RawSymmetric().Data, s.phi[k*m:(k+1)*m], s.change[k*m:(k+1)*m]
		for i := range m {
			sum := upper[i*m+i] * phi[i]
			for j := i + 1; j < m; j++ {
				sum += upper[i*m+j] * phi[j]
				change[j] -= upper[i*m+j] * phi[i]
			}
			change[i] -= sum
		}
	}
	s.last(dst, x)
	floats.Scale(-1, dst)
}

// defect returns how much one round of (2)-(4) would change a bias.
func (s *system) defect(bias []float64) []float64 {
	s.first(bias)
	for k := range s.pulls {
		gradient, _ := s.pulls[k].Gradient(s.estimate(k))
		floats.Add(s.change[k*s.m:(k+1)*s.m], gradient)
	}
	defect := make([]float64, len(bias))
	s.last(defect, bias)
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
		if uncertainty = norm(correction); uncertainty == 0 && norm(defect) > 1e-12*scale {
			return nil, 0, errUnsolved
		}
		far := !s.quadratic && uncertainty > 1e-5*scale
		if far {
			s.damp(bias, correction)
		}
		if floats.Add(bias, correction); uncertainty <= 1e-13*scale || !far && !(uncertainty < before/2) {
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

// decay returns -log of the spectral radius of I - T: the e-folds of error that
// a round removes, negative if the recursion is unstable. Inverse iteration finds
// the eigenvalue near 1. With large steps, power iteration looks for one near -1.
func (s *system) decay(largeSteps bool) float64 {
	start := make([]float64, len(s.nodes)*s.m)
	for i := range start {
		start[i] = random.Key(1).At(i%s.m).Normal() + 0.1*random.Key(2).At(i).Normal()
	}
	passes := 30
	if !s.dense {
		passes = 4
	}
	x, growth := slices.Clone(start), 0.0
	for range passes {
		floats.Scale(1/norm(x), x)
		x = s.solve(x, 1e-3)
		growth = norm(x)
	}
	rate := -math.Log1p(-min(1/growth, 0.99))
	if !largeSteps {
		return rate
	}
	const rounds = 400
	x, change, folds := start, make([]float64, len(start)), 0.0
	for round := range rounds {
		s.apply(change, x)
		floats.Sub(x, change)
		size := norm(x)
		if size == 0 {
			return rate
		}
		if floats.Scale(1/size, x); round >= rounds/2 {
			folds -= math.Log(size)
		}
	}
	return min(rate, folds/(rounds/2))
}
