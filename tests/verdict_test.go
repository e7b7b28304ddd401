package tests

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/scenarios"
)

func TestANodeSeededWithAWrongWeightDisagrees(t *testing.T) {
	slow(t)
	for _, accelerate := range []string{"accelerate=false", "accelerate=true"} {
		wrong := parse(t, small, accelerate)
		wrong.Experiments[0].A2.Others[2][0] *= 1.001
		r := compare(t, parse(t, small, accelerate), measure(t, wrong, coordinator.Options{}))
		expect(t, r.Experiments[0], record.Converged, analysis.Disagrees)
	}
}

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

func TestADivergingExperimentLeavesTheOthersAlone(t *testing.T) {
	slow(t)
	for _, accelerate := range []string{"accelerate=false", "accelerate=true"} {
		// 0.3 diverges slowly enough for extrapolation to find the unstable fixed point.
		plan := parse(t, small+"sweep: {step.max: [1e6, 4e-3, 0.3]}", accelerate)
		if len(plan.Warnings) != 1 || !strings.Contains(plan.Warnings[0], "over bound (7)") {
			t.Errorf("warnings: %q", plan.Warnings)
		}
		r := compare(t, plan, measure(t, plan, coordinator.Options{}))
		expect(t, r.Experiments[0], record.Diverged, analysis.Inconclusive)
		expect(t, r.Experiments[2], record.Diverged, analysis.Inconclusive)
		identical(t, "beside diverging ones", r.Experiments[1], simulate(t, small, accelerate).Experiments[0])
		if r.Experiments[2].Prediction.RoundsNeeded.Finite() {
			t.Error("the prediction misses the instability")
		}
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

func TestLocalAndRemoteGradientsGiveTheSameBits(t *testing.T) {
	r := simulate(t, small+"sweep: {strategy: [atc, cta, general], gradients: [local, remote]}")
	for i := 0; i < len(r.Experiments); i += 2 {
		identical(t, "remote", r.Experiments[i+1], r.Experiments[i])
	}
	// One exchange a round, and two more for gradients that travel.
	for i, exchanges := range []int64{1, 3, 1, 3, 2, 4} {
		if e := r.Experiments[i]; e.Messages.Sent != exchanges*int64(2*len(r.Edges)*e.Rounds) {
			t.Errorf("%s: %d messages in %d rounds", scenarios.Label(e.Parameters), e.Messages.Sent, e.Rounds)
		}
	}
}

func TestTheSmallestNetworksAndSeveralGraphsOnRealProcesses(t *testing.T) {
	slow(t)
	plan := parse(t, "topology: {kind: path}\nsweep: {topology.nodes: [1, 2, 3], cost.dimension: [1, 3], weights.a: [metropolis, identity]}")
	got := compare(t, plan, measure(t, plan, coordinator.Options{}))
	allAgree(t, got)
	for i, want := range compare(t, plan, measure(t, plan, inMemory)).Experiments {
		identical(t, "in memory", got.Experiments[i], want)
	}
}

func pick[T any](source *rand.Rand, choices ...T) T { return choices[source.IntN(len(choices))] }

// drawScenario returns a fault-free scenario without its step and stop.
func drawScenario(source *rand.Rand, nodes int) string {
	rule := func() string { return pick(source, "averaging", "relative-degree", "metropolis", "hastings") }
	return fmt.Sprintf("seed: %d\ntopology: {kind: %s, nodes: %d}\ncost: {dimension: %d}\nstrategy: %s\nweights: {a: %s, c: %s}\ngradients: %s\n",
		source.IntN(1e6), pick(source, "random", "ring", "path", "star", "grid", "complete"), nodes, 1+source.IntN(3),
		pick(source, "atc", "cta", "general"), rule(), pick(source, "identity", rule()), pick(source, "local", "remote"))
}

func TestConvergedMeansWithinTheTolerance(t *testing.T) {
	source := rand.New(rand.NewPCG(1, 2))
	for range samples(150) {
		accelerate, step := true, pick(source, 1e-2, 1e-3, 1e-5, 1e-7)
		if step > 1e-4 {
			accelerate = source.IntN(2) == 0
		}
		scenario := drawScenario(source, 3+source.IntN(20)) + fmt.Sprintf("step: {max: %g, spread: %g}\naccelerate: %t\nstop: {tolerance: %g}\n",
			step, pick(source, 0, 0.5, 0.9), accelerate, pick(source, 1e-3, 1e-6, 1e-8))
		if allAgree(t, simulate(t, scenario, pick(source, "cost.rows=1", "cost.rows=6"), "cost.ridge=0.05")); t.Failed() {
			t.Fatal(scenario)
		}
	}
}

func TestEveryCostConvergesToItsExactFixedPoint(t *testing.T) {
	source := rand.New(rand.NewPCG(5, 2))
	for range samples(60) {
		accelerate, step := true, pick(source, 2e-2, 1e-3, 1e-6)
		if step > 1e-2 {
			accelerate = source.IntN(2) == 0
		}
		scenario := drawScenario(source, 5+source.IntN(8)) + fmt.Sprintf("step: {max: %g, spread: 0.5}\naccelerate: %t\n", step, accelerate)
		settings := pick(source, []string{"cost.kind=quadratic"}, []string{"cost.kind=logistic", "cost.ridge=0.01"},
			[]string{"cost.kind=pseudo-huber"}, []string{"cost.kind=pseudo-huber", "cost.delta=0.05"})
		if allAgree(t, simulate(t, scenario, settings...)); t.Failed() {
			t.Fatal(scenario, settings)
		}
	}
}

func TestADirectedRingGivenAsAMatrixAgrees(t *testing.T) {
	slow(t)
	plan := parse(t, "topology: {kind: ring, nodes: 3}\nweights: {a: [[0, 0.7, 0], [0, 0.3, 0.4], [1, 0, 0.6]]}\nsweep: {strategy: [atc, cta]}")
	allAgree(t, compare(t, plan, measure(t, plan, coordinator.Options{})))
}
