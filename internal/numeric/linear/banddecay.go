package linear

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	// A band's modes within conservedShift of 1 count as conserved, and none is resolved below leastBandRate.
	conservedShift = 1e-12
	leastBandRate  = 2e-11
	// probeShift is the distance from 1 of the point whose nearest modes are looked at first.
	probeShift = 1e-9
)

// Slowest is the function of that name for the map t, which the band holds. It leaves out the modes at 1.
//
// The slowest mode is usually the nearest to 1, which Arnoldi's method finds at once in an inverse.
// A second look then shows that none lies further out, however slowly it turns.
func (b *Band) Slowest(t Map, accuracy float64, budget *Budget) Decay {
	undecided := Decay{Rate: math.NaN()}
	ones, probe := b.shifted(conservedShift, budget), b.shifted(probeShift, budget)
	if ones == nil || probe == nil || !budget.Take(krylovSize*(5*b.solveWork()+2*krylovSize*float64(len(t.Start)))) {
		return undecided
	}
	decay := Decay{Rate: nearestRate(t, ones, probe), Decided: true, Conserves: keepsSome(t.Start, ones)}
	if decay.Rate < -leastBandRate {
		return decay
	}
	if !(decay.Rate > leastBandRate) {
		return undecided
	}
	// All modes decay at the rate low, and some does not at high.
	low, high := 0.0, decay.Rate
	for try := decay.Rate / (1 + 3*accuracy); low == 0 || high > low*(1+6*accuracy); {
		switch inside := b.decaysAt(t, try, ones, budget); {
		case !inside.Decided:
			return undecided
		case inside.Stable() && high == decay.Rate:
			return decay
		case inside.Stable():
			low = try
		case try == leastBandRate:
			decay.Rate = -leastBandRate // how fast it grows is not known
			return decay
		default:
			high = try
		}
		try = math.Sqrt(low * high)
		if low == 0 {
			try = leastBandRate
		}
	}
	decay.Rate = math.Sqrt(low * high)
	return decay
}

// nearestRate returns the least rate among the modes near 1 that one pass of Arnoldi's method settles, or NaN.
func nearestRate(t Map, ones, probe *bandFactors) float64 {
	inverse := Map{Power: func(x []float64, _ int) {
		t.Power(x, 0)
		probe.divide(x)
		for range 3 {
			ones.dropOnes(x)
		}
	}}
	k := newKrylov(inverse, 1, t.Start)
	if k == nil {
		return math.NaN()
	}
	m := len(k.basis) - 1
	eigen, scale := factorize(k.hessenberg.Slice(0, m, 0, m), mat.EigenRight)
	if eigen == nil {
		return math.NaN()
	}
	var vectors mat.CDense
	eigen.VectorsTo(&vectors)
	values, rate := eigen.Values(nil), math.Inf(1)
	largest := slices.MaxFunc(values, func(a, b complex128) int { return cmp.Compare(cmplx.Abs(a), cmplx.Abs(b)) })
	for i, value := range values {
		residual := k.hessenberg.At(m, m-1) * cmplx.Abs(vectors.At(m-1, i)) / scale
		if size := cmplx.Abs(value); residual < 1e-6*size && size > 1e-3*cmplx.Abs(largest) || value == largest {
			gap := 1/(complex(scale, 0)*value) - probeShift // 1 minus the eigenvalue of T
			rate = min(rate, -math.Log1p(real(gap)*(real(gap)-2)+imag(gap)*imag(gap))/2)
		}
	}
	return rate
}

// keepsSome reports whether a vector has some mode at 1 in it.
func keepsSome(start []float64, ones *bandFactors) bool {
	x, before := slices.Clone(start), 0.0
	for range 4 {
		before = norm(x)
		ones.divide(x)
		floats.Scale(ones.shift, x)
	}
	return norm(x) > before/2
}

// decaysAt returns a decay that is stable just if all modes of T, but those at 1, decay faster than a rate.
//
// It is that of a Blaschke product of T, which maps the disc of that radius to the unit disc, and what is outside
// to the outside. With a factor for each decade of distance from 1, it takes modes of any slowness well inside.
func (b *Band) decaysAt(t Map, rate float64, ones *bandFactors, budget *Budget) Decay {
	const plainFactors = 4
	gap := -math.Expm1(-rate)
	radius := 1 - gap
	var poles []*bandFactors
	for decade := 1; decade == 1 || decade < 12 && math.Pow10(-decade) > gap/3; decade++ {
		poles = append(poles, b.shifted(math.Pow10(-decade), budget))
	}
	if slices.Contains(poles, nil) {
		return Decay{Rate: math.NaN()}
	}
	divided := make([]float64, len(t.Start))
	product := Map{Start: t.Start, Work: plainFactors*t.Work + float64(len(poles)+1)*b.solveWork()}
	product.Power = func(x []float64, times int) {
		for range times {
			for _, f := range poles { // (p / r) (T - r^2 / p) / (p - T), for the pole p and the radius r
				pole := 1 + f.shift
				copy(divided, x)
				f.divide(divided)
				floats.Scale(-pole/radius, x)
				floats.AddScaled(x, (f.shift+gap)*(pole+radius)/radius, divided)
			}
			ones.dropOnes(x)
			t.Power(x, plainFactors)
			floats.Scale(math.Pow(radius, -plainFactors), x)
		}
	}
	return slowestFrom(product, 1, 0.3, budget)
}
