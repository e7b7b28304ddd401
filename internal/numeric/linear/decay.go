package linear

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Map is a linear map T.
type Map struct {
	// Power replaces x by T^times x.
	Power func(x []float64, times int)
	// Start is a vector with some of every mode in it.
	Start []float64
	// Work is roughly the number of operations in one application of T.
	Work float64
	// AtOne, if it is above 0, is the distance from 1 within which an eigenvalue is that
	// of a conserved quantity. Slowest leaves those out.
	AtOne float64
	// ClearOfOne says that Start has none of those modes in it, so that only rounding brings them into a pass's later vectors.
	ClearOfOne bool
	// DoubtfulGrowth is the rate of growth below which a Ritz value is not taken at its word. An
	// eigenvalue at 1 beside one just below it can look like one above it.
	DoubtfulGrowth float64
}

// Decay is -ln of a map's spectral radius: the e-folds by which one application
// shrinks the slowest mode. It is negative if some mode grows.
type Decay struct {
	Rate float64
	// Decided is false if the budget ran out. Rate is then a guess, or NaN.
	Decided bool
	// Conserves says that eigenvalues at 1 were left out.
	Conserves bool `cbor:",omitempty"`
}

// Stable reports whether every mode is known to shrink.
func (d Decay) Stable() bool { return d.Decided && d.Rate > 0 }

// Unstable reports whether some mode is known not to shrink.
func (d Decay) Unstable() bool { return d.Decided && d.Rate <= 0 }

// Budget is a number of operations, of about a nanosecond each, that may still be spent.
// Counting operations and not time makes the outcome the same on every run.
type Budget float64

// Take spends some operations if that many are left, and reports whether they were. A budget that is NaN sets no limit.
func (b *Budget) Take(operations float64) bool {
	if operations > float64(*b) {
		return false
	}
	*b -= Budget(operations)
	return true
}

const (
	// krylovSize is the number of vectors in one pass of Arnoldi's method.
	krylovSize = 30
	// alwaysDense is the size up to which finding all eigenvalues costs less than one such pass.
	alwaysDense = 40
	// conclusiveFolds is the number of e-folds by which a vector must shrink or grow before
	// its rate is taken for that of the slowest mode.
	conclusiveFolds = 40
	// extremeRate stands for a radius that overflows or vanishes.
	extremeRate = 700
)

// Slowest returns the decay of a map, to a relative accuracy.
//
// It runs Arnoldi's method on ever higher powers of the map. A power spreads out
// the eigenvalues near the unit circle and takes the rest towards zero. For a small
// map, it finds all eigenvalues instead once that has become the cheaper way.
func Slowest(t Map, accuracy float64, budget *Budget) Decay {
	return slowestFrom(t, 4, accuracy, budget)
}

func slowestFrom(t Map, firstPower int, accuracy float64, budget *Budget) Decay {
	n := float64(len(t.Start))
	denseWork := n*t.Work + 10*n*n*n
	x, guess := slices.Clone(t.Start), math.NaN()
	for power := firstPower; ; power *= 4 {
		work := krylovSize * (float64(power)*t.Work + 2*krylovSize*n)
		small := n <= alwaysDense || n <= DenseLimit && denseWork < 4*work
		if small && budget.Take(denseWork) {
			return denseDecay(t)
		}
		if !budget.Take(work) {
			return Decay{Rate: guess}
		}
		k := newKrylov(t, power, x)
		if k == nil {
			return Decay{Rate: -extremeRate, Decided: true}
		}
		outer := k.outermost(len(k.basis)-1, t.AtOne*float64(power))
		if t.ClearOfOne && !outer.settled(accuracy) {
			outer = k.shortened(t.AtOne * float64(power))
		}
		guess = rateOf(outer.radius) / float64(power)
		if outer.settled(accuracy) {
			decay := outer.decay(power)
			if !decay.Unstable() || -decay.Rate >= t.DoubtfulGrowth || grows(t, -decay.Rate, budget) {
				return decay
			}
			guess = math.NaN()
		}
		if t.AtOne > 0 { // going on from the last vector would leave only what is conserved
			continue
		}
		folds := k.powerIterate(x)
		if math.Abs(folds)*krylovSize >= conclusiveFolds {
			return Decay{Rate: folds / float64(power), Decided: true}
		}
	}
}

// grows reports whether a vector grows as it would at a rate, by more than any that only drifts.
func grows(t Map, rate float64, budget *Budget) bool {
	const folds = 25
	times := math.Ceil(folds / rate)
	if times > 1e9 || !budget.Take(times*t.Work) {
		return false
	}
	x := slices.Clone(t.Start)
	t.Power(x, int(times))
	return !(norm(x) < 100*times*norm(t.Start))
}

// spectrum sums up the eigenvalues of a power of a map.
type spectrum struct {
	// atOne is the distance from 1 within which they are left out.
	atOne     float64
	conserves bool
	// outermost has the largest modulus, radius. bound is the largest sum of a modulus and its uncertainty.
	outermost     complex128
	radius, bound float64
}

func (s *spectrum) add(value complex128, uncertainty float64) {
	if cmplx.Abs(value-1)+uncertainty < s.atOne {
		s.conserves = true
		return
	}
	modulus := cmplx.Abs(value)
	if !(modulus <= s.radius) {
		s.outermost, s.radius = value, modulus
	}
	s.bound = max(s.bound, modulus+uncertainty)
}

// settled reports whether the distance of the radius from 1 is known to a relative accuracy.
func (s *spectrum) settled(accuracy float64) bool {
	return s.bound-s.radius <= accuracy*math.Abs(1-s.radius)+1e-14
}

func (s *spectrum) decay(power int) Decay {
	// Rounding splits a repeated eigenvalue at 1 by up to about the root of its own size.
	const split = 1e-7
	d := Decay{Rate: rateOf(s.radius) / float64(power), Decided: true, Conserves: s.conserves}
	if s.atOne > 0 && d.Rate <= 0 && cmplx.Abs(s.outermost-1) < split*float64(power) {
		return Decay{Rate: math.NaN(), Conserves: true}
	}
	return d
}

func rateOf(radius float64) float64 { return max(min(-math.Log(radius), extremeRate), -extremeRate) }

func denseDecay(t Map) Decay {
	n := len(t.Start)
	transpose := mat.NewDense(n, n, nil)
	for j := range n {
		transpose.Set(j, j, 1)
		t.Power(transpose.RawRowView(j), 1)
	}
	if !finite(transpose.RawMatrix().Data) {
		return Decay{Rate: -extremeRate, Decided: true}
	}
	eigen, scale := factorize(transpose, mat.EigenNone)
	if eigen == nil {
		return Decay{Rate: math.NaN()}
	}
	all := spectrum{atOne: t.AtOne}
	for _, value := range eigen.Values(nil) {
		all.add(complex(scale, 0)*value, 0)
	}
	return all.decay(1)
}

func finite(x []float64) bool { return floats.Norm(x, 1) < math.MaxFloat64 }

// factorize returns the eigenvalues of a / scale, or nil. The scale is a power of
// two, and is there because gonum panics where it would have to scale by itself.
func factorize(a mat.Matrix, kind mat.EigenKind) (eigen *mat.Eigen, scale float64) {
	_, exponent := math.Frexp(max(mat.Norm(a, 1), 1e-300))
	scale = math.Ldexp(1, exponent-1)
	var scaled mat.Dense
	scaled.Apply(func(_, _ int, x float64) float64 {
		if math.Abs(x) < 1e-100*scale {
			return 0
		}
		return x / scale
	}, a)
	eigen = &mat.Eigen{}
	if !converges(func() bool { return eigen.Factorize(&scaled, kind) }) {
		return nil, scale
	}
	return eigen, scale
}

// converges runs a QR iteration. Where its first attempt fails, gonum's Dhseqr passes
// slices of the wrong length to its second and panics. That counts as a failure too.
func converges(iterate func() bool) (converged bool) {
	defer func() {
		problem := recover()
		if problem != nil && problem != "lapack: bad length of wr" {
			panic(problem)
		}
	}()
	return iterate()
}
