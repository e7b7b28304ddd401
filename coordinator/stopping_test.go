package coordinator_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/testkit"
	"github.com/diffnet/diffnet/scenarios"
)

func TestATinyStepIsNeverTakenForConvergence(t *testing.T) {
	slow(t)
	paper, _ := scenarios.Builtin("paper")
	for _, accelerate := range []string{"accelerate=false", "accelerate=true"} {
		for _, e := range simulate(t, paper, accelerate, "step.max=1e-9", "stop.rounds=400").Experiments {
			expect(t, e, record.RoundLimit, analysis.Inconclusive)
		}
	}
}

// The second coordinate moves a hundred million times more slowly than the first.
func TestASlowDirectionIsNotHiddenByAFastOne(t *testing.T) {
	const scenario = `
topology: {edges: [[a, b]]}
cost: {data: {a: {features: [[1, 0], [0, 1e-4]], targets: [1, 1e-4]}, b: {features: [[1, 0], [0, 1e-4]], targets: [2, 3e-4]}}}
stop: {tolerance: 1e-4, rounds: 5000}
`
	expect(t, simulate(t, scenario).Experiments[0], record.RoundLimit, analysis.Inconclusive)
	expect(t, simulate(t, scenario, "accelerate=true").Experiments[0], record.Converged, analysis.Agrees)
}

func TestAToleranceBelowRoundingEndsAndSaysSo(t *testing.T) {
	e := simulate(t, small, "accelerate=true", "step.max=1e-7", "stop.tolerance=1e-13").Experiments[0]
	if expect(t, e, record.RoundLimit, analysis.Inconclusive); !strings.Contains(e.Reason, "rounding") || e.Rounds > 5000 {
		t.Errorf("after %d rounds: %s", e.Rounds, e.Reason)
	}
}

func TestAcceleratedAndPlainRunsReachTheSamePoint(t *testing.T) {
	r := simulate(t, small+"sweep: {accelerate: [false, true]}", "step.max=1e-4")
	allAgree(t, r)
	plain, fast := r.Experiments[0], r.Experiments[1]
	off := floats.Distance(plain.Estimates.Values, fast.Estimates.Values, 2) / floats.Norm(plain.Estimates.Values, 2)
	if !(off <= 2e-8) || plain.Accelerated || !fast.Accelerated || fast.Rounds*20 > plain.Rounds {
		t.Errorf("%g apart, after %d and %d rounds", off, plain.Rounds, fast.Rounds)
	}
	if needed := float64(plain.Prediction.RoundsNeeded); !between(float64(plain.Rounds)/1.4, needed, float64(plain.Rounds)) {
		t.Errorf("%g rounds were predicted, and %d needed", needed, plain.Rounds)
	}
}

func TestConvergedMeansWithinTheTolerance(t *testing.T) {
	source := rand.New(rand.NewPCG(1, 2))
	for range testkit.Samples(0, 75, 150) {
		accelerate, step := true, pick(source, 1e-2, 1e-3, 1e-5, 1e-7)
		if step > 1e-4 {
			accelerate = source.IntN(2) == 0
		}
		scenario := testkit.DrawScenario(source, 3+source.IntN(20)) + fmt.Sprintf("step: {max: %g, spread: %g}\naccelerate: %t\nstop: {tolerance: %g}\n",
			step, pick(source, 0, 0.5, 0.9), accelerate, pick(source, 1e-3, 1e-6, 1e-8))
		if allAgree(t, simulate(t, scenario, pick(source, "cost.rows=1", "cost.rows=6"), "cost.ridge=0.05")); t.Failed() {
			t.Fatal(scenario)
		}
	}
}

func TestEveryCostConvergesToItsExactFixedPoint(t *testing.T) {
	source := rand.New(rand.NewPCG(5, 2))
	for range testkit.Samples(0, 20, 60) {
		accelerate, step := true, pick(source, 2e-2, 1e-3, 1e-6)
		if step > 1e-2 {
			accelerate = source.IntN(2) == 0
		}
		scenario := testkit.DrawScenario(source, 5+source.IntN(8)) + fmt.Sprintf("step: {max: %g, spread: 0.5}\naccelerate: %t\n", step, accelerate)
		settings := pick(source, []string{"cost.kind=quadratic"}, []string{"cost.kind=logistic", "cost.ridge=0.01"},
			[]string{"cost.kind=pseudo-huber"}, []string{"cost.kind=pseudo-huber", "cost.delta=0.05"})
		if allAgree(t, simulate(t, scenario, settings...)); t.Failed() {
			t.Fatal(scenario, settings)
		}
	}
}
