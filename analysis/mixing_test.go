package analysis_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/diffnet/diffnet/internal/testkit"
	"github.com/diffnet/diffnet/model/weights"
)

const exampleOfCVX = "topology: {edges: [[0, 1], [1, 2], [2, 3], [0, 4], [1, 7], [1, 3], [4, 5], [4, 6], [2, 6], [3, 7], [5, 6], [6, 7], [1, 6]]}"

// secondModulus checks that a rule gives symmetric weights that are not negative and sum to 1, and returns that of their eigenvalues.
func secondModulus(t *testing.T, scenario, rule string) float64 {
	t.Helper()
	e := testkit.Parse(t, scenario, "weights.a="+rule).Experiments[0]
	n := e.Graph.Len()
	a := denseOf(e.A2, n)
	centred := mat.NewSymDense(n, nil)
	for k := range n {
		if sum := mat.Sum(a.ColView(k)); !testkit.Near(sum, 1, 1e-12) {
			t.Errorf("%s: column %d sums to %g", rule, k, sum)
		}
		for l := range n {
			if a.At(l, k) < 0 || a.At(l, k) != a.At(k, l) {
				t.Errorf("%s: the weights of %d and %d are %g and %g", rule, l, k, a.At(l, k), a.At(k, l))
			}
			centred.SetSym(l, k, a.At(l, k)-1/float64(n))
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(centred, false) {
		t.Fatal("no eigenvalues")
	}
	return max(-eigen.Values(nil)[0], eigen.Values(nil)[n-1])
}

func denseOf(a weights.Matrix, n int) *mat.Dense {
	dense := mat.NewDense(n, n, nil)
	for k := range n {
		for l := range n {
			dense.Set(l, k, a.At(l, k))
		}
	}
	return dense
}

func TestTheTimeConstantsAreThoseOfCVXsExample(t *testing.T) {
	t.Parallel()
	for rule, want := range map[string][2]float64{"fastest-mixing": {2.6025, 1e-4}, "metropolis": {4.82, 5e-3}} {
		if got := -1 / math.Log(secondModulus(t, exampleOfCVX, rule)); !testkit.Near(got, want[0], want[1]) {
			t.Errorf("%s has %g rounds, want %g", rule, got, want[0])
		}
	}
}

func TestMaxDegreeGivesEveryLinkOneWeight(t *testing.T) {
	t.Parallel()
	e := testkit.Parse(t, exampleOfCVX, "weights.a=max-degree").Experiments[0]
	for _, link := range e.Graph.Edges() {
		if got := e.A2.At(link[0], link[1]); got != 1.0/6 {
			t.Errorf("%v has %g", link, got)
		}
	}
}

// Boyd, Diaconis, Sun and Xiao prove this of a path, in Fastest Mixing Markov Chain on a Path.
func TestAPathMixesFastestAtTheCosineOfPiOverItsLength(t *testing.T) {
	t.Parallel()
	for _, n := range []int{2, 3, 10, 40} {
		got := secondModulus(t, fmt.Sprintf("topology: {kind: path, nodes: %d}", n), "fastest-mixing")
		if want := math.Cos(math.Pi / float64(n)); !testkit.Near(got, want, 1e-6) {
			t.Errorf("%d nodes: %g, want %g", n, got, want)
		}
	}
}

func TestFastestMixingBeatsTheOtherRulesAndMeetsItsOwnBound(t *testing.T) {
	t.Parallel()
	testkit.EachSeed(t, 12, 30, func(t *testing.T, source *rand.Rand) string {
		kind := testkit.Pick(source, "random", "geometric", "star", "scale-free", "complete", "ring")
		scenario := fmt.Sprintf("seed: %d\ntopology: {kind: %s, nodes: %d}", source.IntN(1000), kind, 6+source.IntN(20))
		got, said := secondModulus(t, scenario, "fastest-mixing"), testkit.Predict(t, scenario, "weights.a=fastest-mixing").Mixing
		if other := min(secondModulus(t, scenario, "metropolis"), secondModulus(t, scenario, "max-degree")); got > other+1e-12 {
			t.Errorf("%g is slower than %g", got, other)
		}
		if !testkit.Near(said.SecondEigenvalue, got, 1e-9) || !testkit.Between(got-1e-5, said.LeastPossible, got+1e-9) {
			t.Errorf("the modulus is %g, and the result says %+v", got, said)
		}
		return scenario
	})
}
