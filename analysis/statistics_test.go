package analysis_test

import (
	"flag"
	"math"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/testkit"
	"github.com/diffnet/diffnet/scenarios"
)

func TestFalseAlarmsAreNoMoreFrequentThanStated(t *testing.T) {
	slow(t)
	seeds := testkit.SeedList(testkit.Samples(0, 125, 250))
	r := simulate(t, testkit.Uneven+"sweep: {on_missing: [self, renormalize], trials: [1, 16], seed: "+seeds+"}")
	expectCalibrated(t, r.Experiments)
}

// expectCalibrated checks that correct runs disagree no more often than stated.
func expectCalibrated(t *testing.T, experiments []*analysis.Experiment) {
	t.Helper()
	var alarms, belowFivePercent, squares float64
	for _, e := range experiments {
		if e.Verdict == analysis.Disagrees {
			alarms++
		} else if e.Verdict != analysis.Agrees {
			t.Fatal(scenarios.Label(e.Parameters), e.Reason)
		}
		if e.Comparison.Test.PValue < 0.05 {
			belowFivePercent++
		}
		optimum := e.Prediction.Optimum
		for i, x := range e.Estimates.Values {
			z := (optimum[i%len(optimum)] - e.Prediction.Bias.Values[i] - x) / e.StandardErrors.Values[i]
			squares += z * z / float64(len(e.Estimates.Values))
		}
	}
	// Of 1,000 runs, 1 alarm and 50 small p-values are allowed for on average.
	// The spread shows that this is not because the standard errors are too wide.
	runs := float64(len(experiments))
	spread := math.Sqrt(squares / runs)
	t.Logf("of %g runs, %g disagree and %g have p < 0.05; errors are %.2f standard errors, rms", runs, alarms, belowFivePercent, spread)
	if alarms > 0.004*runs || belowFivePercent > 0.07*runs || !near(spread, 1, 0.1) {
		t.Fail()
	}
}

func TestUnevenLossDisagreesWithTheFaultFreePrediction(t *testing.T) {
	run := measure(t, parse(t, testkit.Uneven), inMemory)
	e := compare(t, parse(t, testkit.Uneven), run).Experiments[0]
	expect(t, e, record.Converged, analysis.Agrees)
	if !near(float64(e.Prediction.RoundsNeeded)/float64(e.Rounds), 1, 0.3) {
		t.Errorf("%g rounds were predicted, and %d run", e.Prediction.RoundsNeeded, e.Rounds)
	}
	// A faint noise asks for the same test, and leaves the prediction fault-free.
	faultFree := parse(t, testkit.Uneven, "faults=[{kind: noise, sigma: 1e-12}]")
	run.Experiments[0].Faults = faultFree.Experiments[0].Faults
	expect(t, compare(t, faultFree, run).Experiments[0], record.Converged, analysis.Disagrees)
}

func TestARunTooShortToTellIsInconclusive(t *testing.T) {
	for _, settings := range [][]string{
		{"stop.rounds=10"},
		{"stop.rounds=300"},
		{"stop.rounds=300", "trials=64", "step.max=1e-3"},
		{"stop.rounds=2400", "faults.0.probability=0.02", "step.max=0.03"},
		{"stop.rounds=2000", "trials=8", "faults=[{kind: noise, sigma: 100}]"},
	} {
		plan := parse(t, testkit.Uneven, settings...)
		run := measure(t, plan, inMemory)
		run.Experiments[0].Curve = record.Curve{} // which could agree in the place of the mean
		e := compare(t, plan, run).Experiments[0]
		if expect(t, e, record.Completed, analysis.Inconclusive); !strings.Contains(e.Reason, "too short") {
			t.Errorf("%v: %s", settings, e.Reason)
		}
	}
}

var jumpSeeds = flag.Int("jump-seeds", 0, "how many seeds to draw for each accelerated setting")

func TestJumpsRaiseFalseAlarmsNoMoreOftenThanStated(t *testing.T) {
	slow(t)
	const slow = "topology={kind: path, nodes: 16}"
	seeds := testkit.SeedList(testkit.Samples(*jumpSeeds, 25, 50))
	var all []*analysis.Experiment
	for _, settings := range [][]string{
		{"trials=16"},
		{"trials=1", "on_missing=renormalize"},
		{"trials=4", "cost.batch=2"},
		{"trials=4", slow, "faults=[{kind: loss, probability: 0.5}]"},
		{"trials=8", "topology={kind: ring, nodes: 6}", "faults=[{kind: loss, probability: 0.3}, {kind: partition, nodes: [0, 1, 2]}]"},
		{"trials=8", "topology={kind: ring, nodes: 6}", "faults=[{kind: loss, probability: 0.3}, {kind: partition, nodes: [0, 1], until: 900}]"},
	} {
		r := simulate(t, testkit.Uneven, append(settings, "step.max=1e-6", "accelerate=true", "sweep.seed="+seeds)...)
		for _, e := range r.Experiments {
			if !e.Accelerated {
				t.Fatalf("%v ran plain", settings)
			}
		}
		all = append(all, r.Experiments...)
	}
	expectCalibrated(t, all)
}
