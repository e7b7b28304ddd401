package tests

import (
	"flag"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/internal/record"
)

var jumpSeeds = flag.Int("jump-seeds", 50, "how many seeds to draw for each accelerated setting")

// tinyStep would take a plain run some hundred million rounds.
var tinyStep = []string{"step.max=1e-7", "accelerate=true", "trials=16"}

func TestPaperLossyOnFiftyProcesses(t *testing.T) {
	slow(t)
	dir := t.TempDir()
	got := decode(t, start(t, "diffnet", "run", "paper-lossy", "--json", "--out", dir).ends(0))
	if got.Processes != 50 || len(got.Experiments) != 15 {
		t.Fatalf("%d processes, %d experiments", got.Processes, len(got.Experiments))
	}
	for _, e := range got.Experiments {
		p, zero := e.Prediction, make([]float64, 4)
		measured := squareNorm(e.Estimates, p.Optimum)
		if e.Verdict != "agrees" || e.Rounds > 6000 || math.Abs(measured-squareNorm(p.Bias, zero)) > 0.2 || strings.Contains(e.Reason, "cannot tell") {
			t.Errorf("%s: %.2f dB after %d rounds: %s", e.Parameters, measured, e.Rounds, e.Reason)
		}
		if string(e.Parameters["step.max"]) == "1e-6" && math.Abs(measured-squareNorm(p.BiasLimit, zero)) > 0.2 {
			t.Errorf("%s: %.2f dB, and (24) gives %.2f", e.Parameters, measured, squareNorm(p.BiasLimit, zero))
		}
	}
	if !strings.Contains(string(read(t, dir, "figures", "bias.svg")), "Limit without the faults") {
		t.Error("the figure lacks the fault-free (24)")
	}
}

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
		r := simulate(t, uneven, append(settings, "accelerate=true", "trials=16", steps)...)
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

func TestJumpsRaiseFalseAlarmsNoMoreOftenThanStated(t *testing.T) {
	slow(t)
	const slow = "topology={kind: path, nodes: 16}"
	var all []*analysis.Experiment
	for _, settings := range [][]string{
		{"trials=16"},
		{"trials=1", "on_missing=renormalize"},
		{"trials=4", "cost.batch=2"},
		{"trials=4", slow, "faults=[{kind: loss, probability: 0.5}]"},
		{"trials=8", "topology={kind: ring, nodes: 6}", "faults=[{kind: loss, probability: 0.3}, {kind: partition, nodes: [0, 1, 2]}]"},
		{"trials=8", "topology={kind: ring, nodes: 6}", "faults=[{kind: loss, probability: 0.3}, {kind: partition, nodes: [0, 1], until: 900}]"},
	} {
		r := simulate(t, uneven, append(settings, "step.max=1e-6", "accelerate=true", "sweep.seed="+seedList(*jumpSeeds))...)
		for _, e := range r.Experiments {
			if !e.Accelerated {
				t.Fatalf("%v ran plain", settings)
			}
		}
		all = append(all, r.Experiments...)
	}
	expectCalibrated(t, all)
}

func TestAnAcceleratedLossyRunDisagreesWithTheFaultFreePrediction(t *testing.T) {
	run := measure(t, parse(t, uneven, tinyStep...), inMemory)
	if e := compare(t, parse(t, uneven, tinyStep...), run).Experiments[0]; e.Verdict != analysis.Agrees || !*e.Comparison.Test.TellsFaultFromNone {
		t.Error(e.Reason)
	}
	// A faint noise asks for the same test, and leaves the prediction fault-free.
	faultFree := parse(t, uneven, append(tinyStep, "faults=[{kind: noise, sigma: 1e-12}]")...)
	run.Experiments[0].Faults = faultFree.Experiments[0].Faults
	expect(t, compare(t, faultFree, run).Experiments[0], record.Converged, analysis.Disagrees)
}

func TestJumpsGiveTheSameBitsEverywhere(t *testing.T) {
	slow(t)
	const jumping = `
topology: {kind: ring, nodes: 5}
weights: {c: averaging}
gradients: remote
step: {max: 1e-6}
accelerate: true
trials: 2
stop: {rounds: 1810}
faults:
  - {kind: loss, probability: 0.3}
  - {kind: delay, rounds: 2, links: [[0, 1]]}
  - {kind: crash, nodes: [2], from: 201, until: 230}
sweep: {on_missing: [self, hold], cost.kind: [least-squares, pseudo-huber]}`
	plan := parse(t, jumping)
	want := compare(t, plan, measure(t, plan, inMemory))
	packed := compare(t, plan, measure(t, plan, coordinator.Options{Processes: 2}))
	for i, e := range want.Experiments {
		if identical(t, "packed", packed.Experiments[i], e); !e.Accelerated {
			t.Errorf("experiment %d ran plain", i)
		}
	}
	// Rounds 150 and 1700 end with a jump that the nodes have yet to make.
	scenario := write(t, "s.yaml", jumping)
	whole := result(t, "simulate", scenario)
	for _, rounds := range []string{"25", "150", "173", "200", "1700"} {
		dir := filepath.Join(t.TempDir(), "run")
		start(t, "diffnet", "simulate", scenario, "--set", "stop.rounds="+rounds, "--out", dir).ends(0)
		sameBits(t, "resumed after "+rounds, decode(t, start(t, "diffnet", "resume", dir, "--json", "--set", "stop.rounds=1810").ends(0)), whole)
	}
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
	r := simulate(t, uneven, quantized, "step.max=1e-4", "accelerate=true")
	identical(t, "asked to accelerate", r.Experiments[0], simulate(t, uneven, quantized, "step.max=1e-4").Experiments[0])
	if len(r.Warnings) != 1 || !strings.Contains(r.Warnings[0], "does not apply to quantization") {
		t.Error(r.Warnings)
	}
}
