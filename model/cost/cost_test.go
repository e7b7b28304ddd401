package cost

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/diffnet/diffnet/internal/input/declare"
	"github.com/diffnet/diffnet/internal/numeric/lanes"
	"github.com/diffnet/diffnet/internal/numeric/random"
)

func normals(source *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = source.NormFloat64()
	}
	return x
}

// usableValue returns a value within a key's bounds.
func usableValue(key *declare.Key) float64 {
	x := key.Low + 0.7*min(key.High-key.Low, 1)
	if key.Low < 0 && key.High > 1 {
		x = 0.7
	}
	if key.Form != declare.Number {
		return math.Ceil(x)
	}
	return x
}

func TestEveryCostConforms(t *testing.T) {
	const m = 6
	source := rand.New(rand.NewPCG(5, 6))
	for _, kind := range Kinds() {
		for _, rows := range []int{0, 2, 9} {
			for _, ridge := range []float64{0, 0.3} {
				spec := Spec{Kind: kind, Dimension: m, Features: normals(source, rows*m), Targets: normals(source, rows), Ridge: ridge}
				spec.read(usableValue)
				if !kinds[kind].data.HasRows() {
					form := spec.NormalEquations()
					spec.Features, spec.Targets = form.Features, form.Targets
				}
				for i := 0; kinds[kind].data == declare.TwoClasses && i < rows; i++ {
					spec.Targets[i] = math.Copysign(1, spec.Targets[i])
				}
				if kinds[kind].data == declare.ManyClasses {
					spec.Classes = 3
					spec.Features = spec.Features[:rows*m/spec.Classes]
					for i := range spec.Targets {
						spec.Targets[i] = float64(source.IntN(spec.Classes))
					}
				}
				spec.Noise = 0.2
				t.Run(fmt.Sprint(kind, " ", rows, " rows, ridge ", ridge), func(t *testing.T) { conforms(t, spec, normals(source, m)) })
				if slices.Contains([]string{LeastSquares, Logistic, PseudoHuber}, kind) && ridge > 0 {
					spec.FreeIntercept = true
					t.Run(fmt.Sprint(kind, " ", rows, " rows, free intercept"), func(t *testing.T) { conforms(t, spec, normals(source, m)) })
				}
			}
		}
	}
}

func conforms(t *testing.T, spec Spec, w []float64) {
	f, err := New(spec)
	if err != nil {
		t.Fatal(err)
	}
	if _, samples := f.(Sampler); !samples && kinds[spec.Kind].data != declare.QuadraticForm {
		t.Error("it takes rows, and cannot draw a batch of them")
	}
	lanesGiveTheSameBits(t, f, len(w))
	drawsHaveTheStatedMoments(t, f, w)
	m := len(w)
	gradient := make([]float64, m)
	// This is a mean of many, since under the race detector a pool drops a quarter of what it is given.
	if n := testing.AllocsPerRun(200, func() { f.Gradient(gradient, w) }); n > 0 {
		t.Errorf("a gradient allocates %g times", n)
	}
	if want := fd.Gradient(nil, f.Value, w, &fd.Settings{Formula: fd.Central}); !floats.EqualApprox(gradient, want, 1e-7) {
		t.Errorf("gradient %v, and by differences %v", gradient, want)
	}
	hessian, want := mat.NewSymDense(m, nil), mat.NewDense(m, m, nil)
	f.AddHessian(hessian, 0.25, w)
	f.AddHessian(hessian, 0.75, w)
	fd.Jacobian(want, f.Gradient, w, &fd.JacobianSettings{Formula: fd.Central})
	if !mat.EqualApprox(hessian, want, 1e-7) {
		t.Errorf("Hessian %v, and by differences %v", hessian, want)
	}
	product, column := make([]float64, m), mat.NewVecDense(m, nil)
	f.AddProduct(product, 1, w, gradient)
	if column.MulVec(hessian, mat.NewVecDense(m, gradient)); !floats.EqualApprox(product, column.RawVector().Data, 1e-12) {
		t.Errorf("product %v, and by the Hessian %v", product, column)
	}
	var eigen mat.EigenSym
	eigen.Factorize(hessian, false)
	values := eigen.Values(nil)
	lowest, highest := f.Curvature()
	slack := [2]float64{values[0] - lowest, highest - values[m-1]}
	if min(slack[0], slack[1]) < -1e-10 || f.Quadratic() && max(slack[0], slack[1]) > 1e-10 {
		t.Errorf("eigenvalues %v, and bounds %g and %g", values, lowest, highest)
	}
}

func drawsHaveTheStatedMoments(t *testing.T, f Cost, w []float64) {
	const draws, batch = 5000, 2
	sampler, samples := f.(Sampler)
	if !samples {
		return
	}
	m := len(w)
	gradient, draw, mean := make([]float64, m), make([]float64, m), make([]float64, m)
	f.Gradient(gradient, w)
	got, want := mat.NewSymDense(m, nil), mat.NewSymDense(m, nil)
	for i := range draws {
		sampler.BatchGradient(draw, w, batch, random.Key(3).At(i))
		floats.Sub(draw, gradient)
		floats.AddScaled(mean, 1.0/draws, draw)
		got.SymRankOne(got, 1.0/draws, mat.NewVecDense(m, draw))
	}
	sampler.AddNoise(want, 1, w, batch)
	size := mat.Trace(want) + 1e-20
	var gap mat.Dense
	gap.Sub(got, want)
	if norm(mean) > 4*math.Sqrt(size/draws) || mat.Norm(&gap, 2) > 0.1*size {
		t.Errorf("draws are off by %v on average, with a covariance %g from one of trace %g", mean, mat.Norm(&gap, 2), size)
	}
}

// lanesGiveTheSameBits takes gradients in lanes 1 to 11 of 13, which are whole vectors and some more.
func lanesGiveTheSameBits(t *testing.T, f Cost, m int) {
	const from, to, all = 1, 12, 13
	at, keys := lanes.Block(normals(rand.New(rand.NewPCG(7, 8)), m*all)), make(lanes.Keys, to-from)
	for i := range keys {
		keys[i] = random.Key(9).At(i)
	}
	compare := func(what string, together func(dst, at lanes.Span), alone func(dst, w []float64, lane int)) {
		got, want := make(lanes.Block, m*all), make(lanes.Block, m*all)
		together(got.Span(from, to, all), at.Span(from, to, all))
		w, gradient := make([]float64, m), make([]float64, m)
		for lane := from; lane < to; lane++ {
			at.Get(w, lane, all)
			alone(gradient, w, lane)
			want.Set(gradient, lane, all)
		}
		if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }) {
			t.Errorf("%s in lanes is %v, and one by one %v", what, got, want)
		}
	}
	if together, able := f.(lanes.Cost); able {
		compare("the gradient",
			func(dst, at lanes.Span) { together.Gradients(dst, at, &lanes.Scratch{}) },
			func(dst, w []float64, _ int) { f.Gradient(dst, w) })
	}
	if form, has := f.(lanes.AffineCost); has {
		if h, b := form.AffineGradient(); h != nil {
			compare("the affine form",
				func(dst, at lanes.Span) { lanes.Affine(dst, h, b, at) },
				func(dst, w []float64, _ int) { f.Gradient(dst, w) })
		}
	}
	if together, able := f.(lanes.SampledCost); able {
		compare("a mini-batch's gradient",
			func(dst, at lanes.Span) { together.BatchGradients(dst, at, 3, keys, &lanes.Scratch{}) },
			func(dst, w []float64, lane int) { f.(Sampler).BatchGradient(dst, w, 3, keys[lane-from]) })
	}
}

func TestLeastSquaresHasNoHalf(t *testing.T) {
	f, _ := New(Spec{Kind: "least-squares", Dimension: 2, Features: []float64{1, 2}, Targets: []float64{3}, Ridge: 0.5})
	if got := f.Value([]float64{1, 3}); math.Abs(got-(16+5)) > 1e-14 {
		t.Error(got)
	}
}

func TestAMinimiserWithAZeroCoordinateIsFound(t *testing.T) {
	a, _ := New(Spec{Kind: Quadratic, Dimension: 2, Features: []float64{1, 0, 0, 2}, Targets: []float64{-1, 0}})
	b, _ := New(Spec{Kind: Quadratic, Dimension: 2, Features: []float64{1, 1, 1, 1}, Targets: []float64{-1, -1}})
	if w, err := Sum([]Cost{a, b}).Minimise([]float64{0, 0}); err != nil || !floats.EqualApprox(w, []float64{1, 0}, 1e-15) {
		t.Error(w, err)
	}
}

func TestSingularIsNotTheSameAsBadlyScaled(t *testing.T) {
	singular := func(ridge float64, features ...float64) bool {
		return Stack([]Spec{{Dimension: 2, Features: features, Targets: []float64{1, 2}, Ridge: ridge}}).Singular()
	}
	if !singular(0, 1, 2, 2, 4) || !singular(0, 1, 0, 2, 0) || singular(0.1, 1, 2, 2, 4) || singular(0, 1e9, 1e-9, 1e9, 2e-9) {
		t.Error("wrong about which designs are singular")
	}
}
