package tests

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/record"
)

// uneven loses what the hub sends, which moves the mean a long way.
const uneven = `
topology: {kind: star, nodes: 4}
cost: {dimension: 2}
weights: {a: averaging}
step: {max: 1e-2}
faults: [{kind: loss, probability: 0.6, links: [[0, 1], [0, 2]], oneway: true}]
`

func TestFalseAlarmsAreNoMoreFrequentThanStated(t *testing.T) {
	seeds := make([]string, 250)
	if testing.Short() {
		t.Skip("statistics gain nothing from the race detector")
	}
	for i := range seeds {
		seeds[i] = fmt.Sprint(i)
	}
	r := simulate(t, uneven+"sweep: {on_missing: [self, renormalize], trials: [1, 16], seed: ["+strings.Join(seeds, ", ")+"]}")
	var alarms, belowFivePercent, squares, coordinates float64
	for _, e := range r.Experiments {
		if e.Verdict == analysis.Disagrees {
			alarms++
		} else if e.Verdict != analysis.Agrees {
			t.Fatal(e.Parameters, e.Reason)
		}
		if e.Comparison.Test.PValue < 0.05 {
			belowFivePercent++
		}
		for i, x := range e.Estimates.Values {
			z := (e.Prediction.Optimum[i%2] - e.Prediction.Bias.Values[i] - x) / e.StandardErrors.Values[i]
			squares, coordinates = squares+z*z, coordinates+1
		}
	}
	// Of 1,000 runs, 1 alarm and 50 small p-values are allowed for on average.
	// The spread shows that this is not because the standard errors are too wide.
	spread := math.Sqrt(squares / coordinates)
	t.Logf("of %d runs, %g disagree and %g have p < 0.05; errors are %.2f standard errors, rms", len(r.Experiments), alarms, belowFivePercent, spread)
	if alarms > 4 || belowFivePercent > 70 || math.Abs(spread-1) > 0.1 {
		t.Fail()
	}
}

func TestUnevenLossDisagreesWithTheFaultFreePrediction(t *testing.T) {
	run := measure(t, parse(t, uneven), inMemory)
	e := compare(t, parse(t, uneven), run).Experiments[0]
	if expect(t, e, record.Converged, analysis.Agrees); math.Abs(float64(e.Prediction.RoundsNeeded)/float64(e.Rounds)-1) > 0.3 {
		t.Errorf("%g rounds were predicted, and %d run", e.Prediction.RoundsNeeded, e.Rounds)
	}
	// A faint noise asks for the same test, and leaves the prediction fault-free.
	faultFree := parse(t, uneven, "faults=[{kind: noise, sigma: 1e-12}]")
	run.Experiments[0].Faults = faultFree.Experiments[0].Faults
	expect(t, compare(t, faultFree, run).Experiments[0], record.Converged, analysis.Disagrees)
}

func TestARunTooShortToTellIsInconclusive(t *testing.T) {
	for _, settings := range [][]string{
		{"stop.rounds=10"},
		{"stop.rounds=300"},
		{"stop.rounds=300", "trials=64", "step.max=1e-3"},
		{"stop.rounds=20000", "faults.0.probability=1e-5"},
		{"stop.rounds=2000", "trials=8", "faults=[{kind: noise, sigma: 100}]"},
	} {
		e := simulate(t, uneven, settings...).Experiments[0]
		if expect(t, e, record.Completed, analysis.Inconclusive); !strings.Contains(e.Reason, "too short") {
			t.Errorf("%v: %s", settings, e.Reason)
		}
	}
}

func TestAccelerateDoesNotApplyToRandomFaults(t *testing.T) {
	r := simulate(t, uneven, "accelerate=true")
	identical(t, "asked to accelerate", r.Experiments[0], simulate(t, uneven).Experiments[0])
	if r.Experiments[0].Accelerated || len(r.Warnings) != 1 || !strings.Contains(r.Warnings[0], "does not apply to random faults") {
		t.Error(r.Warnings)
	}
}

func TestEvenLossLeavesTheLimitAndApproximationsSaySo(t *testing.T) {
	predict := func(faults string) *analysis.Prediction {
		return analysis.Predict(parse(t, small, "faults="+faults)).Experiments[0].Prediction
	}
	none, even := predict("[]"), predict("[{kind: loss, probability: 0.4}]")
	if math.Abs(float64(even.BiasLimitDB-none.BiasLimitDB)) > 1e-9 || even.BiasDB == none.BiasDB || even.Approximate != "" {
		t.Errorf("(24) moved from %g to %g dB", none.BiasLimitDB, even.BiasLimitDB)
	}
	for _, faults := range []string{"[{kind: loss, probability: 0.4, burst: 9}]", "[{kind: quantize, resolution: 0.01}]"} {
		if predict(faults).Approximate == "" {
			t.Errorf("%s is taken for exact", faults)
		}
	}
}
