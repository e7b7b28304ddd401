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
}

// Decay is -ln of a map's spectral radius: the e-folds by which one application
// shrinks the slowest mode. It is negative if some mode grows.
type Decay struct {
	Rate float64
	// Decided is false if the budget ran out. Rate is then a guess, or NaN.
	Decided bool
}

// Stable reports whether every mode is known to shrink.
func (d Decay) Stable() bool { return d.Decided && d.Rate > 0 }

// Unstable reports whether some mode is known not to shrink.
func (d Decay) Unstable() bool { return d.Decided && d.Rate <= 0 }

// Budget is a number of operations, of about a nanosecond each, that may still be spent.
// Counting operations and not time makes the outcome the same on every run.
type Budget float64

// covers reports whether enough operations are left. A budget that is NaN sets no limit.
func (b *Budget) covers(operations float64) bool { return !(operations > float64(*b)) }

func (b *Budget) spend(operations float64) { *b -= Budget(operations) }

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
	n := float64(len(t.Start))
	denseWork := n*t.Work + 10*n*n*n
	x, guess := slices.Clone(t.Start), math.NaN()
	for power := 4; ; power *= 4 {
		work := krylovSize * (float64(power)*t.Work + 2*krylovSize*n)
		small := n <= alwaysDense || n <= DenseLimit && denseWork < 4*work
		if small && budget.covers(denseWork) {
			budget.spend(denseWork)
			return denseDecay(t)
		}
		if !budget.covers(work) {
			return Decay{Rate: guess}
		}
		budget.spend(work)
		k := newKrylov(t, power, x)
		if k == nil {
			return Decay{-extremeRate, true}
		}
		radius, bound := k.radius()
		guess = rateOf(radius) / float64(power)
		if bound-radius <= accuracy*math.Abs(1-radius)+1e-14 {
			return Decay{guess, true}
		}
		folds := k.powerIterate(x)
		if math.Abs(folds)*krylovSize >= conclusiveFolds {
			return Decay{folds / float64(power), true}
		}
	}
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
		return Decay{-extremeRate, true}
	}
	eigen, scale := factorize(transpose, mat.EigenNone)
	if eigen == nil {
		return Decay{Rate: math.NaN()}
	}
	var radius float64
	for _, value := range eigen.Values(nil) {
		radius = max(radius, scale*cmplx.Abs(value))
	}
	return Decay{rateOf(radius), true}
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
	if !eigen.Factorize(&scaled, kind) {
		return nil, scale
	}
	return eigen, scale
}
