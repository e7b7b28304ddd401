package weights

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/model/topology"
)

func eachNetwork(check func(g *topology.Graph, steps []float64)) {
	source := rand.New(rand.NewPCG(3, 4))
	for range 100 {
		n := 1 + source.IntN(15)
		steps := make([]float64, n)
		for k := range steps {
			steps[k] = math.Exp(-8 * source.Float64())
		}
		check(topology.Random(n, n-1+source.IntN((n-1)*(n-2)/2+1), source), steps)
	}
}

func TestEveryRuleIsStochasticAndKeepsToTheGraph(t *testing.T) {
	for _, name := range Names() {
		eachNetwork(func(g *topology.Graph, steps []float64) {
			a := Named(name)(g, steps)
			c := a.Transpose()
			for k := range g.Len() {
				var column, row float64
				for l := range g.Len() {
					_, linked := g.Position(k, l)
					if x := a.At(l, k); x < 0 || l == k && x == 0 || l != k && (x > 0) != (linked && name != "identity") {
						t.Fatalf("%s: entry (%d, %d) is %g", name, l, k, x)
					}
					column, row = column+a.At(l, k), row+c.At(k, l)
				}
				if math.Abs(column-1) > 1e-14 || math.Abs(row-1) > 1e-14 {
					t.Fatalf("%s: A's column %d sums to %g, and C's row to %g", name, k, column, row)
				}
			}
		})
	}
}

// On a - b - c the degrees n_k are 2, 3 and 2.
func TestRulesGiveThePapersWeights(t *testing.T) {
	for name, want := range map[string][]float64{
		"averaging":       {1.0 / 2, 1.0 / 3},
		"relative-degree": {3.0 / 5, 2.0 / 7},
		"metropolis":      {1.0 / 3, 1.0 / 3},
		"hastings":        {1.0 / 6, 1.0 / 3},
	} {
		a := Named(name)(topology.Path(3), []float64{1, 2, 1})
		if got := []float64{a.At(1, 0), a.At(0, 1)}; !floats.EqualApprox(got, want, 1e-15) {
			t.Errorf("%s: a gives b %g and b gives a %g, want %v", name, got[0], got[1], want)
		}
	}
}

func TestHastingsMakesThetaInverseToTheSteps(t *testing.T) {
	eachNetwork(func(g *topology.Graph, steps []float64) {
		theta := floats.DivTo(make([]float64, len(steps)), slices.Repeat([]float64{1}, len(steps)), steps)
		if got := hastings(g, steps).Times(theta); !floats.EqualApprox(got, theta, 1e-12) {
			t.Fatalf("A theta = %v, theta = %v", got, theta)
		}
	})
}

func TestClassesAreTheGroupsThatListenToNobodyElse(t *testing.T) {
	g := topology.Path(5)
	// Node 2 listens to both sides, and neither listens to it.
	a := Fill(g, func(l, _ int) float64 {
		if l == 2 {
			return 0
		}
		return 0.25
	})
	if got := Classes(identity(g, nil), a); !slices.EqualFunc(got, [][]int{{0, 1}, {3, 4}}, slices.Equal) {
		t.Error(got)
	}
}
