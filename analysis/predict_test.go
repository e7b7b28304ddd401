package analysis

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/diffnet/diffnet/internal/numeric/linear"
	"github.com/diffnet/diffnet/model/weights"
	"github.com/diffnet/diffnet/scenarios"
)

func planned(t testing.TB, scenario string, settings ...string) *scenarios.Experiment {
	t.Helper()
	plan, err := scenarios.Parse("test.yaml", []byte(scenario), settings...)
	if err != nil {
		t.Fatal(err)
	}
	return plan.Experiments[0]
}

func predicted(e *scenarios.Experiment, denseUpTo int) *Prediction {
	q := ask(e, e.Faults, e.Costs.Optimum())
	q.denseUpTo = denseUpTo
	return q.predict()
}

func eachScenario(t *testing.T, check func(scenario string)) {
	source := rand.New(rand.NewPCG(9, 10))
	pick := func(choices ...string) string { return choices[source.IntN(len(choices))] }
	seeds := 40
	if testing.Short() {
		seeds = 5
	}
	for seed := range seeds {
		rules := []string{"averaging", "relative-degree", "metropolis"}
		scenario := fmt.Sprintf("seed: %d\ntopology: {kind: %s, nodes: %d}\ncost: {dimension: 3}\nstrategy: %s\nweights: {a: %s, c: %s}\nstep: {max: 1e-3, spread: 0.5}\n",
			seed, pick("random", "ring", "star", "path"), 8+source.IntN(10), pick("atc", "cta", "general"), pick(rules...), pick(append(rules, "identity")...))
		if check(scenario); t.Failed() {
			t.Fatal(scenario)
		}
	}
}

func apart(a, b []float64) float64 { return floats.Distance(a, b, 2) / norm(b) }

// kronecker returns A' ⊗ I.
func kronecker(a weights.Matrix) *mat.Dense {
	n, m := len(a.Self), 3
	product := mat.NewDense(n*m, n*m, nil)
	for k := range n {
		for l := range n {
			for i := range m {
				product.Set(k*m+i, l*m+i, a.At(l, k))
			}
		}
	}
	return product
}

func TestBiasIsEquation8AsWritten(t *testing.T) {
	eachScenario(t, func(scenario string) {
		e := planned(t, scenario)
		p, n, m := predicted(e, linear.DenseLimit), e.Graph.Len(), 3
		identity := kronecker(weights.Named("identity")(e.Graph, nil))
		steps, r, g := mat.NewDiagDense(n*m, nil), mat.NewDense(n*m, n*m, nil), make([]float64, n*m)
		for k := range n {
			block := mat.NewSymDense(m, nil)
			for l, f := range e.Costs.Functions {
				f.AddHessian(block, e.C.At(l, k), p.Optimum)
			}
			r.Slice(k*m, (k+1)*m, k*m, (k+1)*m).(*mat.Dense).Copy(block)
			e.Costs.Functions[k].Gradient(g[k*m:(k+1)*m], p.Optimum)
			for i := range m {
				steps.SetDiag(k*m+i, e.Steps[k])
			}
		}
		var inner, round, lhs, rhs, bias mat.Dense
		inner.Mul(steps, r)
		inner.Sub(identity, &inner)
		round.Product(kronecker(e.A2), &inner, kronecker(e.A1))
		lhs.Sub(identity, &round)
		rhs.Product(kronecker(e.A2), steps, kronecker(e.C), mat.NewVecDense(n*m, g))
		if err := bias.Solve(&lhs, &rhs); err != nil || apart(p.Bias.Values, bias.RawMatrix().Data) > 1e-10 {
			t.Errorf("%g from the literal formula (%v)", apart(p.Bias.Values, bias.RawMatrix().Data), err)
		}
		var eigen mat.Eigen
		eigen.Factorize(&round, mat.EigenNone)
		var radius float64
		for _, value := range eigen.Values(nil) {
			radius = max(radius, math.Hypot(real(value), imag(value)))
		}
		if ratio := p.modes.decay / -math.Log(radius); math.Abs(ratio-1) > 0.1 {
			t.Errorf("the decay is %.3f of the spectral radius's", ratio)
		}
	})
}

func TestEquation8TendsTo24LinearlyInTheStep(t *testing.T) {
	eachScenario(t, func(scenario string) {
		small, smaller := predicted(planned(t, scenario, "step.max=1e-7"), linear.DenseLimit), predicted(planned(t, scenario, "step.max=1e-10"), linear.DenseLimit)
		if ratio := float64(small.DistanceFromLimit / smaller.DistanceFromLimit); !(math.Abs(ratio/1000-1) < 0.01) || smaller.DistanceFromLimit > 1e-5 {
			t.Errorf("%g from (24) at 1e-7, and %g at 1e-10", small.DistanceFromLimit, smaller.DistanceFromLimit)
		}
	})
}

func TestUnderAssumption3TheLimitIsZero(t *testing.T) {
	eachScenario(t, func(scenario string) {
		for _, c := range []struct {
			holds    bool
			settings []string
		}{
			{true, []string{"weights.a=metropolis", "step.spread=0"}},
			{true, []string{"weights.a=hastings"}},
			{false, []string{"weights.a=metropolis"}},
		} {
			p := predicted(planned(t, scenario, c.settings...), linear.DenseLimit)
			zero := norm(p.BiasLimit.Values) < 1e-12
			if p.Assumptions[balance].Holds != c.holds || zero != c.holds || p.BiasLimitDB.Finite() == c.holds {
				t.Errorf("%v: Assumption 3 %t, and (24) is %g", c.settings, p.Assumptions[balance].Holds, norm(p.BiasLimit.Values))
			}
		}
	})
}

func TestThetaAndZOfAveragingWeights(t *testing.T) {
	p := predicted(planned(t, "topology: {kind: path, nodes: 3}\nweights: {a: averaging}\nstep: {each: {0: 0.01, 1: 0.02, 2: 0.005}}"), linear.DenseLimit)
	if apart(p.Theta.Values, []float64{2.0 / 7, 3.0 / 7, 2.0 / 7}) > 1e-14 || apart(p.Z.Values, []float64{1.0 / 7, 3.0 / 7, 0.5 / 7}) > 1e-14 {
		t.Error(p.Theta.Values, p.Z.Values)
	}
}

func TestTheSparseMethodMatchesTheDenseOne(t *testing.T) {
	eachScenario(t, func(scenario string) {
		for _, step := range []string{"step.max=1e-2", "step.max=1e-5", "step.max=1e-7"} {
			e := planned(t, scenario, step)
			sparse, dense := predicted(e, 0), predicted(e, linear.DenseLimit)
			off := max(apart(sparse.Bias.Values, dense.Bias.Values), apart(sparse.BiasLimit.Values, dense.BiasLimit.Values))
			if !(off < 1e-10) || !(sparse.Residual < 1e-11) {
				t.Errorf("%s: %g apart, with a residual of %g", step, off, sparse.Residual)
			}
		}
	})
}

// Node 1 hears both ends, and neither hears it: it ends between their own optima.
func TestOneWayCutsLeaveLeadersAndFollowers(t *testing.T) {
	e := planned(t, `
topology: {kind: path, nodes: 3}
cost: {data: {0: {features: [[1]], targets: [0]}, 1: {features: [[1]], targets: [9]}, 2: {features: [[1]], targets: [6]}}}
step: {max: 1e-9}
faults: [{kind: cut, links: [[1, 0], [1, 2]], oneway: true}]`)
	for _, denseUpTo := range []int{0, linear.DenseLimit} {
		p, want := predicted(e, denseUpTo), []float64{5, 2, -1}
		if !(apart(p.BiasLimit.Values, want) < 1e-12) || !(apart(p.Bias.Values, want) < 1e-7) || p.Assumptions[primitivity].Holds {
			t.Error(p.BiasLimit.Values, p.Bias.Values, p.Assumptions[primitivity])
		}
	}
}

func TestAComponentWithTooLittleDataHasNoPrediction(t *testing.T) {
	p := predicted(planned(t, "topology: {kind: ring, nodes: 5}\ncost: {rows: 2}\nfaults: [{kind: partition, nodes: [4]}]"), linear.DenseLimit)
	if !math.IsNaN(p.Bias.At(4)[0]) || math.IsNaN(p.Bias.At(3)[0]) || len(p.Notes) != 1 {
		t.Error(p.Bias.Values, p.Notes)
	}
}
