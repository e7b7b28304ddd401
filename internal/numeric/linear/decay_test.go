package linear

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/mat"
)

// rotations returns a map with the given eigenvalues and their conjugates.
func rotations(values []complex128) Map {
	source, start := rand.New(rand.NewPCG(1, 2)), make([]float64, 2*len(values))
	for i := range start {
		start[i] = source.NormFloat64()
	}
	return Map{Start: start, Work: float64(4 * len(start)), Power: func(x []float64, times int) {
		for i, value := range values {
			z := complex(x[2*i], x[2*i+1])
			for range times {
				z *= value
			}
			x[2*i], x[2*i+1] = real(z), imag(z)
		}
	}}
}

func TestTheSlowestModeIsFoundAmongMany(t *testing.T) {
	for name, outliers := range map[string][]complex128{
		"a cluster next to 1":           {1 - 1e-9, 1 - 3e-9, 1 - 1e-6},
		"a growing one beside slow":     {1 - 1e-7, -1.001},
		"a growing rotation among slow": {1 - 1e-4, cmplx.Rect(1+1e-4, 0.3), cmplx.Rect(1-1e-4, 0.31)},
		"an overflow":                   {1e200},
		"none":                          {},
	} {
		for _, size := range []int{10, 1000} {
			source, values := rand.New(rand.NewPCG(3, 4)), outliers
			for len(values) < size {
				values = append(values, cmplx.Rect(0.97*math.Sqrt(source.Float64()), math.Pi*source.Float64()))
			}
			var radius float64
			for _, value := range values {
				radius = max(radius, cmplx.Abs(value))
			}
			got, want := Slowest(rotations(values), 0.01, new(Budget(3e9))), -math.Log(radius)
			if near := math.Abs(got.Rate/want-1) < 0.05 || want < -100 && got.Rate < -100; !got.Decided || !near {
				t.Errorf("%s, among %d: %+v, want %g", name, size, got, want)
			}
		}
	}
}

func TestASpectrumThatTheBudgetCannotResolveIsUndecided(t *testing.T) {
	values := make([]complex128, 1000)
	for i := range values {
		values[i] = cmplx.Rect(1-1e-9, float64(i)/400)
	}
	budget := Budget(2e7)
	if got := Slowest(rotations(values), 0.01, &budget); got.Decided || got.Stable() || got.Unstable() || budget < 0 {
		t.Errorf("%+v, with %g left", got, budget)
	}
}

func TestAMatrixThatDefeatsTheQRIterationCausesNoPanic(t *testing.T) {
	const a, b, c = 0.25, 0.24999999999999997, 0.25000000000000006
	stubborn := mat.NewDense(8, 8, []float64{
		0.22122500234072337, 0.22122500234072337, 0.22122500234072337, 0.22122500234072337, -0.08632499297782992, 0.02877499765927664, 0.02877499765927664, 0.02877499765927664,
		0.23435163071400933, 0.23435163071400938, 0.23435163071400933, 0.23435163071400933, 0.015648369285990674, -0.04694510785797202, 0.015648369285990674, 0.015648369285990674,
		0.23393607908502528, 0.23393607908502528, 0.23393607908502528, 0.23393607908502528, 0.016063920914974703, 0.016063920914974703, -0.04819176274492411, 0.016063920914974703,
		0.19983235600411128, 0.19983235600411128, 0.19983235600411128, 0.1998323560041113, 0.050167643995888724, 0.050167643995888724, 0.050167643995888724, -0.15050293198766615,
		-b, -a, -a, -a, c, a, a, a,
		-a, -b, -a, -a, a, c, a, a,
		-a, -a, -b, -a, a, a, c, a,
		-a, -a, -a, -b, a, a, a, c,
	})
	eigen, scale := factorize(stubborn, mat.EigenNone)
	if eigen == nil {
		return
	}
	// On other processors the iteration may converge.
	if trace := scale * real(cmplxs.Sum(eigen.Values(nil))); math.Abs(trace-mat.Trace(stubborn)) > 1e-12 {
		t.Errorf("the eigenvalues sum to %g, and the trace is %g", trace, mat.Trace(stubborn))
	}
}
