package coordinator_test

import (
	"math"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/testkit"
)

// tinyStep would take a plain run some hundred million rounds.
var tinyStep = []string{"step.max=1e-7", "accelerate=true", "trials=16"}

func TestRandomRoundsTakeUnder6000AtAnyStep(t *testing.T) {
	slow(t)
	const steps = "sweep.step.max=[1e-2, 3e-3, 1e-3, 1e-5, 1e-7]"
	for _, settings := range [][]string{
		{"strategy=atc"},
		{"strategy=dgd"},
		{"strategy=general", "on_missing=renormalize"},
		{"on_missing=hold"},
		{"weights.c=averaging", "gradients=remote"},
		{"faults.0.from=100"},
		{"faults=[{kind: loss, probability: 0.3}, {kind: delay, rounds: 3}]"},
		{"faults=[]", "cost.batch=4"},
		{"cost.kind=pseudo-huber"},
	} {
		r := simulate(t, testkit.Uneven, append(settings, "accelerate=true", "trials=16", steps)...)
		for _, e := range r.Experiments[2:] {
			off := float64(e.Comparison.BiasDB - e.Prediction.BiasDB)
			if expect(t, e, record.Converged, analysis.Agrees); e.Rounds > 6000 || !(math.Abs(off) < 0.2) {
				t.Errorf("%v, step %g: %.2f dB off after %d rounds", settings, e.Plan.Steps[0], off, e.Rounds)
			}
		}
		if last := r.Experiments[4]; !last.Accelerated || last.Comparison.VarianceDB.Finite() {
			t.Errorf("%v: accelerated %t, with a variance of %g dB", settings, last.Accelerated, last.Comparison.VarianceDB)
		}
	}
}

func TestAnAcceleratedLossyRunDisagreesWithTheFaultFreePrediction(t *testing.T) {
	run := measure(t, parse(t, testkit.Uneven, tinyStep...), inMemory)
	if e := compare(t, parse(t, testkit.Uneven, tinyStep...), run).Experiments[0]; e.Verdict != analysis.Agrees || !*e.Comparison.Test.TellsFaultFromNone {
		t.Error(e.Reason)
	}
	// A faint noise asks for the same test, and leaves the prediction fault-free.
	faultFree := parse(t, testkit.Uneven, append(tinyStep, "faults=[{kind: noise, sigma: 1e-12}]")...)
	run.Experiments[0].Faults = faultFree.Experiments[0].Faults
	expect(t, compare(t, faultFree, run).Experiments[0], record.Converged, analysis.Disagrees)
}

// One row in 200 is all that determines the second coordinate, so a short period would rarely draw it.
func TestJumpsWaitForARareRow(t *testing.T) {
	rows := "{features: [" + strings.Repeat("[1, 0], ", 199) + "[0, 1]], targets: [" + strings.Repeat("1, ", 199) + "2]}"
	e := simulate(t, "topology: {kind: path, nodes: 2}\ncost: {batch: 1, data: {0: "+rows+", 1: {features: [[1, 0]], targets: [3]}}}", tinyStep...).Experiments[0]
	if expect(t, e, record.Converged, analysis.Agrees); !e.Accelerated {
		t.Error("it ran plain")
	}
}

func TestQuantizedRoundsRunPlain(t *testing.T) {
	slow(t)
	const quantized = "faults=[{kind: quantize, resolution: 1e-3}]"
	r := simulate(t, testkit.Uneven, quantized, "step.max=1e-4", "accelerate=true")
	identical(t, "asked to accelerate", r.Experiments[0], simulate(t, testkit.Uneven, quantized, "step.max=1e-4").Experiments[0])
	if len(r.Warnings) != 1 || !strings.Contains(r.Warnings[0], "does not apply to quantization") {
		t.Error(r.Warnings)
	}
}
