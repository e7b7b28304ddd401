package proximal

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/model/cost"
)

func drawCost(t *testing.T, source *rand.Rand, kind string, rows, m int) cost.Cost {
	spec := cost.Spec{Kind: kind, Dimension: m}
	for range rows {
		spec.Targets = append(spec.Targets, float64(2*source.IntN(2)-1))
		for range m {
			spec.Features = append(spec.Features, source.NormFloat64())
		}
	}
	f, err := cost.New(spec)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

var kinds = []string{cost.LeastSquares, cost.PseudoHuber, cost.Logistic}

// A point is the optimum if and only if a proximal gradient step leaves it where it is.
func TestAProximalStepDoesNotMoveTheOptimum(t *testing.T) {
	source, held := rand.New(rand.NewPCG(1, 1)), 0
	for i := range 300 {
		m, p := 1+source.IntN(12), Penalty{L1: 0.01 + source.Float64(), Box: [2]float64{-0.2, 0.1 + source.Float64()}, Bounded: i%2 == 0}
		rows := 1 + source.IntN(8) // so there may be fewer rows than coordinates
		costs := []cost.Cost{drawCost(t, source, kinds[i%3], rows, m), drawCost(t, source, kinds[i%3], rows, m)}
		w, err := Optimum(costs, p, m)
		if err != nil {
			t.Fatal(i, err)
		}
		gradient, _ := cost.Sum(costs).Gradient(w)
		for j, x := range w {
			if moved := p.Prox(x-gradient[j]/2, 1); !(math.Abs(moved-x) < 1e-11) {
				t.Errorf("case %d: coordinate %d moves from %g to %g", i, j, x, moved)
			}
			if !p.Free(x) {
				held++
			}
		}
	}
	if held < 300 {
		t.Errorf("the penalty held only %d coordinates", held)
	}
}

func TestALassoWithTwinFeaturesHasNoSingleOptimum(t *testing.T) {
	f, err := cost.New(cost.Spec{Kind: cost.LeastSquares, Dimension: 2, Features: []float64{1, 1, 2, 2}, Targets: []float64{1, 3}})
	if err != nil {
		t.Fatal(err)
	}
	if w, err := Optimum([]cost.Cost{f}, Penalty{L1: 0.1}, 2); err == nil {
		t.Error(w)
	}
}

func TestSolveFindsWhereTheGradientVanishes(t *testing.T) {
	const m = 4
	source := rand.New(rand.NewPCG(2, 2))
	for _, kind := range kinds {
		f := drawCost(t, source, kind, 3, m)
		solver, v, gradient := NewSolver(f, m), make([]float64, m), make([]float64, m)
		for _, pull := range []float64{1, 1, 1e-3, 1e4, 1} {
			b := []float64{source.NormFloat64(), 10 * source.NormFloat64(), 0, 1}
			solver.Solve(v, b, pull)
			f.Gradient(gradient, v)
			floats.AddScaled(gradient, pull, v)
			if off := floats.Distance(gradient, b, 2); !(off < 1e-10) {
				t.Errorf("%s with a pull of %g is %g off", kind, pull, off)
			}
		}
	}
}
