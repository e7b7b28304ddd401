package analysis_test

import (
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/testkit"
	"github.com/diffnet/diffnet/model/cost"
	"github.com/diffnet/diffnet/scenarios"
)

// hardCase loads one of the ordinary scenarios on which a verdict is easy to get wrong.
func hardCase(t *testing.T, name string, settings ...string) *scenarios.Plan {
	t.Helper()
	plan, err := scenarios.Load(filepath.Join("../tests/testdata/verdicts", name+".yaml"), settings...)
	must(t, err)
	return plan
}

func runHardCase(t *testing.T, name string, settings ...string) *analysis.Result {
	t.Helper()
	plan := hardCase(t, name, settings...)
	return compare(t, plan, measure(t, plan, inMemory))
}

func TestHardCasesAgree(t *testing.T) {
	slow(t)
	for _, name := range []string{
		"agrees-without-power", "delay-stalls", "directed-default-step", "exact-method-sweep-prints-nan", "loss-run-too-short", "loss-small-step-slow",
		"rounded-weights", "small-world-isolates-nodes", "stops-early-after-heal", "zero-optimum-disagrees", "zero-optimum-endless", "zero-optimum-inf-text",
	} {
		for _, e := range runHardCase(t, name).Experiments {
			ratio := float64(e.Rounds) / float64(e.Prediction.RoundsNeeded)
			if e.Verdict != analysis.Agrees || e.Failed() || !(e.Comparison.Error < 0.01) || !(ratio <= 3) || ratio < 1.0/3 && !e.Accelerated {
				t.Errorf("%s: %s after %.2f of the rounds predicted: %s", name, e.Status, ratio, e.Reason)
			}
		}
	}
}

func TestDelaysThatMakeTheRoundUnstableAreForeseen(t *testing.T) {
	for _, name := range []string{"dgd-delay-unstable", "remote-delay-unstable"} {
		r := runHardCase(t, name)
		if expectForeseen(t, r, "the run diverged"); r.Experiments[1].Accelerated {
			t.Errorf("%s was extrapolated", name)
		}
	}
	// With a delay, dgd needs step x curvature < 2 a_kk = 0.4.
	if limit := analysis.Predict(hardCase(t, "dgd-delay-unstable")).Experiments[0].Prediction.LargestStableStep; !near(limit/0.2, 1, 2e-3) {
		t.Error(limit)
	}
}

func TestGradientTrackingOnAPathTakesTheRoundsPredicted(t *testing.T) {
	slow(t)
	e := runHardCase(t, "tracking-rounds-needed", "topology.nodes=50").Experiments[0]
	diffusion := analysis.Predict(hardCase(t, "tracking-rounds-needed", "topology.nodes=50", "strategy=atc")).Experiments[0].Prediction
	if ratio := float64(e.Rounds) / float64(e.Prediction.RoundsNeeded); !near(ratio, 1, 0.2) || !(e.Prediction.RoundsNeeded >= 20*diffusion.RoundsNeeded) {
		t.Errorf("%d rounds, %g predicted, and %g for diffusion", e.Rounds, e.Prediction.RoundsNeeded, diffusion.RoundsNeeded)
	}
}

func TestTheRoundsNeededAllowForALongDelay(t *testing.T) {
	for _, rest := range []string{"faults: [{kind: delay, rounds: 100}]", "faults: [{kind: delay, rounds: 100}, {kind: loss, probability: 0.5}]\non_missing: hold"} {
		e := simulate(t, "topology: {kind: ring, nodes: 4}\ncost: {dimension: 1}\n"+rest).Experiments[0]
		expect(t, e, record.Converged, analysis.Agrees)
		if !near(float64(e.Rounds)/float64(e.Prediction.RoundsNeeded), 1, 0.3) {
			t.Errorf("%s: %d rounds, and %g predicted", rest, e.Rounds, e.Prediction.RoundsNeeded)
		}
	}
}

// Gradients on the links are a million million times the estimates here, or as much smaller.
func TestDelayedGradientsSettleInAnyUnits(t *testing.T) {
	for _, unit := range []float64{1e-6, 1e6} {
		data := fmt.Sprintf("cost={data: {0: {features: [[%g]], targets: [%[1]g]}, 1: {features: [[%g]], targets: [%[1]g]}}}", unit, 3*unit)
		step := fmt.Sprint("step.max=", 1e-3/(unit*unit))
		allAgree(t, runHardCase(t, "remote-delay-unstable", "topology.nodes=2", data, step))
	}
}

func TestAZeroOptimumHasAScaleInAnyUnits(t *testing.T) {
	for _, unit := range []float64{1e-12, 1, 1e12} {
		data := fmt.Sprintf("cost={data: {0: {features: [[1]], targets: [%g]}, 1: {features: [[2]], targets: [%g]}}}", unit, -unit/2)
		const strategies = "sweep.strategy=[atc, extra, gradient-tracking]"
		plan := hardCase(t, "zero-optimum-inf-text", data, strategies)
		run := measure(t, plan, inMemory)
		allAgree(t, compare(t, plan, run))
		// The scale must not be so large that a real error passes.
		for _, m := range run.Experiments {
			m.Estimates[0] += 1e-9 * unit
		}
		for _, e := range compare(t, plan, run).Experiments {
			expect(t, e, record.Converged, analysis.Disagrees)
		}
	}
}

func TestARunThatRoundingStallsWithinTheToleranceAgrees(t *testing.T) {
	e := runHardCase(t, "delay-stalls", "step.max=1e-8").Experiments[0]
	if expect(t, e, record.RoundLimit, analysis.Agrees); e.Failed() {
		t.Error("it counts as failed")
	}
}

func TestAStatisticalAgreementSaysWhatItCouldHaveMissed(t *testing.T) {
	slow(t)
	plan := hardCase(t, "agrees-without-power")
	run := measure(t, plan, inMemory)
	e := compare(t, plan, run).Experiments[0]
	test := e.Comparison.Test
	if *test.TellsFaultFromNone || !strings.Contains(e.Reason, "cannot tell the fault from no fault") || !strings.Contains(e.Reason, "could have missed") {
		t.Error(e.Reason)
	}
	// An error of the stated size does show, even when it is spread over all coordinates.
	estimates := run.Experiments[0].Estimates
	for i := range estimates {
		estimates[i] += float64(test.MissableError*e.Comparison.Scale) / math.Sqrt(float64(len(estimates)))
	}
	expect(t, compare(t, plan, run).Experiments[0], record.Converged, analysis.Disagrees)
}

func TestStrongNoiseProlongsARunOrEndsItAsHopeless(t *testing.T) {
	faint := simulate(t, testkit.Uneven, "trials=8", "faults=[{kind: noise, sigma: 0.01}]").Experiments[0]
	strong := simulate(t, testkit.Uneven, "trials=8", "faults=[{kind: noise, sigma: 5}]").Experiments[0]
	expect(t, strong, record.Converged, analysis.Agrees)
	if !between(5*float64(faint.Rounds), float64(strong.Rounds), 3*float64(strong.Prediction.RoundsNeeded)) {
		t.Errorf("%d rounds, where %g were predicted and faint noise takes %d", strong.Rounds, strong.Prediction.RoundsNeeded, faint.Rounds)
	}
	hopeless := simulate(t, testkit.Uneven, "faults=[{kind: noise, sigma: 1e4}]").Experiments[0]
	if expect(t, hopeless, record.RoundLimit, analysis.Inconclusive); hopeless.Rounds > 1e5 || !strings.Contains(hopeless.Reason, "noise is too strong") {
		t.Errorf("after %d rounds: %s", hopeless.Rounds, hopeless.Reason)
	}
}

func TestANetworkThatIsStillChangingIsNotCompared(t *testing.T) {
	const ring = "topology: {kind: ring, nodes: 4}\nstep: {max: 0.02}\n"
	var alternating []string
	for round := 1; round < 600; round++ {
		alternating = append(alternating, fmt.Sprintf("{kind: cut, links: [[%d, %d]], from: %d, until: %d}", round%3, round%3+1, round, round+1))
	}
	for _, rest := range []string{
		"stop: {rounds: 500}\nfaults: [" + strings.Join(alternating, ", ") + "]",
		"stop: {rounds: 600}\nfaults: [" + strings.Join(alternating, ", ") + "]",
		"stop: {rounds: 900}\non_missing: hold\nfaults: [{kind: cut, links: [[0, 1]], from: 5}]",
		"stop: {rounds: 900, tolerance: 1e-8}\nfaults: [{kind: partition, nodes: [0], from: 1000}]",
	} {
		e := simulate(t, ring+rest).Experiments[0]
		said := fmt.Sprint(e.Reason, e.Prediction.Notes)
		endIsJudged := e.Verdict != analysis.Inconclusive && !strings.Contains(e.Reason, "judges the learning curve")
		if endIsJudged || !strings.Contains(said, "still changing") || e.Comparison.Error.Finite() {
			t.Errorf("%.60s: %s", rest, e.Reason)
		}
	}
	// A network that has lasted is compared, whatever comes after the end.
	expect(t, simulate(t, ring+"stop: {rounds: 2000}\nfaults: [{kind: cut, links: [[0, 1]], from: 5, until: 2001}]").Experiments[0], record.Completed, analysis.Agrees)
}

func TestWeightsThatWereRoundedSuitTheExactMethods(t *testing.T) {
	for _, settings := range [][]string{
		{"sweep.strategy=[extra, exact-diffusion, gradient-tracking, push-diging]"},
		// Hastings's weights for these steps.
		{"sweep.strategy=[extra, exact-diffusion]", "step={each: {0: 0.003, 1: 0.007, 2: 0.002}}", "weights.a=[[0.8571, 0.3333, 0], [0.1429, 0.3333, 0.0952], [0, 0.3333, 0.9048]]"},
		// Doubly stochastic, and not symmetric.
		{"strategy=gradient-tracking", "topology.kind=ring", "weights.a=[[0.5714, 0.2857, 0.1428], [0.1429, 0.5714, 0.2857], [0.2857, 0.1429, 0.5714]]"},
	} {
		allAgree(t, runHardCase(t, "rounded-weights", settings...))
	}
	_, err := scenarios.Load("../tests/testdata/verdicts/rounded-weights.yaml",
		"weights.a=[[0.67, 0.3, 0], [0.33, 0.4, 0.33], [0, 0.3, 0.67]]")
	if !strings.Contains(fmt.Sprint(err), "extra cannot use these weights") {
		t.Error("weights that are 0.03 from symmetric were taken for rounded:", err)
	}
}

func TestJitterIsNamedAndNoted(t *testing.T) {
	r := runHardCase(t, "jitter-undefined")
	if !strings.Contains(r.Events[0].Text, "jitter 100ms") || !strings.Contains(fmt.Sprint(r.Warnings), "jitter is over the time") {
		t.Error(r.Events, r.Warnings)
	}
}

func TestABiasBelowTheResolutionIsShownAsSuch(t *testing.T) {
	slow(t)
	text, _ := scenarios.Builtin("lossy-links")
	r := simulate(t, text)
	if e := r.Experiments[0]; !e.Comparison.Unresolved || !*e.Prediction.Exact || r.Experiments[1].Comparison.Unresolved || *r.Experiments[1].Prediction.Exact {
		t.Errorf("%+v", e.Comparison)
	}
	files := drawn(t, r)
	says(t, files, "figures/bias.svg", "Too small to measure")
	says(t, files, "report.html", ">&lt; -1", ">zero<")
	if tick := regexp.MustCompile(`>−\d\d\d<`).Find(files["figures/bias.svg"]); tick != nil {
		t.Errorf("the axis runs to %s", tick)
	}
}

// slopeOnly returns a cost of one coordinate, with a given slope.
func slopeOnly(slope func(w float64) float64) func(cost.Spec) (cost.Oracle, error) {
	return func(cost.Spec) (cost.Oracle, error) {
		return func(points [][]float64) (gradients [][]float64, _ error) {
			for _, w := range points {
				gradients = append(gradients, []float64{slope(w[0])})
			}
			return gradients, nil
		}, nil
	}
}

var irregularCosts = map[string]error{
	"two-wells": cost.Register("two-wells", slopeOnly(func(w float64) float64 { return w*w*w - w + 0.1 })),
	"ripples":   cost.Register("ripples", slopeOnly(func(w float64) float64 { return w - 1 + math.Sin(5*w) })),
	"kinked":    cost.Register("kinked", slopeOnly(func(w float64) float64 { return w + 2*math.Copysign(1, w-0.5) })),
	"absolute":  cost.Register("absolute", slopeOnly(func(w float64) float64 { return math.Copysign(1, w-1) })),
}

func TestACostThatIsNotConvexOrNotSmoothRunsWithoutAPrediction(t *testing.T) {
	for kind, err := range irregularCosts {
		must(t, err)
		r := simulate(t, "topology: {kind: ring, nodes: 3}\nstep: {max: 0.01}\nsweep: {strategy: [atc, extra, push-pull]}\ncost: {dimension: 1, kind: "+kind+"}")
		for _, e := range r.Experiments {
			expect(t, e, record.Completed, analysis.Inconclusive)
			if e.Rounds != 1000 || !strings.Contains(e.Reason, "not convex or not smooth") || e.Prediction.Stable != nil || e.Prediction.Assumptions[0].Holds || !between(0.1, math.Abs(e.Estimates.Values[0]), 2) {
				t.Errorf("%s, %s: %v after %d rounds: %s", kind, scenarios.Label(e.Parameters), e.Estimates.Values, e.Rounds, e.Reason)
			}
		}
		says(t, drawn(t, r), "report.html", "no prediction")
	}
}
