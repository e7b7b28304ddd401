package analysis_test

import (
	"flag"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/testkit"
)

const smallLMS = `
seed: 2
topology: {kind: ring, nodes: 4}
cost: {kind: lms, dimension: 2, noise: 0.05}
step: {max: 0.05}
`

func TestASteadyMSDFarFromItsPredictionDisagreesWithFewTrials(t *testing.T) {
	for _, setting := range []string{"trials=1", "trials=3", "trials=7", "cost.drift=1e-3", "schedule.kind=matchings"} {
		run := measure(t, parse(t, smallLMS, setting), inMemory)
		if e := compare(t, parse(t, smallLMS, setting), run).Experiments[0]; strings.Contains(e.Reason, "MSD") {
			t.Errorf("%s: %s", setting, e.Reason)
		}
		for _, noise := range []string{"5", "0.15", "0.02", "0"} {
			r := compare(t, parse(t, smallLMS, setting, "cost.noise="+noise), run)
			if !strings.HasPrefix(r.Headline(), "The steady MSD disagrees") || !r.Experiments[0].Failed() {
				t.Errorf("%s, noise %s: %s", setting, noise, r.Headline())
			}
		}
	}
}

func TestASteadyMSDIsTestedWhereThePathIsNot(t *testing.T) {
	// No path is predicted through a fault that is not linear, although it ends.
	settings := []string{"trials=16", "faults=[{kind: quantize, resolution: 1e-3, until: 5}]"}
	run := measure(t, parse(t, smallLMS, settings...), inMemory)
	expect(t, compare(t, parse(t, smallLMS, settings...), run).Experiments[0], record.Converged, analysis.Agrees)
	wrong := parse(t, smallLMS, append(settings, "cost.noise=0.1")...)
	expect(t, compare(t, wrong, run).Experiments[0], record.Converged, analysis.Disagrees)
}

func TestAMissedApproximateMSDIsInconclusive(t *testing.T) {
	run := measure(t, parse(t, smallLMS), inMemory)
	r := analysis.Predict(parse(t, smallLMS, "cost.noise=5"))
	r.Experiments[0].Prediction.MSDNote = "the steady MSD is approximate"
	must(t, r.Compare(run))
	expect(t, r.Experiments[0], record.Converged, analysis.Inconclusive)
}

func TestTheSteadyMSDIsThatOfAPeriodsEndAfterTheStartIsForgotten(t *testing.T) {
	for _, settings := range [][]string{
		{"schedule={kind: cycle, links: [[], [], [[0, 1], [1, 2], [2, 3], [3, 0]]]}", "step.max=0.1"},
		{"initial.all=1e7"},
	} {
		e := simulate(t, smallLMS, append(settings, "trials=4", "stop.rounds=9000")...).Experiments[0]
		if c := e.Comparison; !near(c.MSDDB, e.Prediction.LastMSDDB, 3*c.MSDErrorDB) || !(c.MSDErrorDB < 0.3) {
			t.Errorf("%v: %g ± %g dB, and %g predicted", settings, c.MSDDB, c.MSDErrorDB, e.Prediction.LastMSDDB)
		}
	}
}

func TestAVarianceIsGivenOnlyForASteadyStateAndLeavesOutDrift(t *testing.T) {
	for _, settings := range [][]string{
		{"initial.all=100", "step.max=1e-4", "trials=32", "stop.rounds=500"},
		{"step.decay={power: 0.5}", "trials=8"},
		{"cost.drift=1e-3"},
	} {
		if c := simulate(t, smallLMS, settings...).Experiments[0].Comparison; c.VarianceDB.Finite() {
			t.Errorf("%v: %g dB", settings, c.VarianceDB)
		}
	}
	// There is no bias, so the variance is the MSD.
	for _, setting := range []string{"cost.drift=1e-2", "initial.all=1e7", "cost.noise=1e-18", "seed=2"} {
		c := simulate(t, smallLMS, setting, "trials=16", "stop.rounds=3000").Experiments[0].Comparison
		if !near(c.VarianceDB, c.MSDDB, 0.3) || strings.Contains(setting, "drift") && c.VarianceDB > c.MSDDB {
			t.Errorf("%s: the variance is %g dB, and the MSD %g", setting, c.VarianceDB, c.MSDDB)
		}
	}
}

func TestAMeanThatPassesByItsAllowanceSaysSo(t *testing.T) {
	e := simulate(t, smallLMS, "cost.dimension=16", "step.max=0.01", "stop.rounds=1200", "trials=10").Experiments[0]
	var largest float64
	for i, x := range e.Estimates.Values {
		predicted := e.Prediction.Optimum[i%16] - e.Prediction.Bias.Values[i]
		largest = max(largest, math.Abs(x-predicted)/e.StandardErrors.Values[i])
	}
	figure := fmt.Sprintf("within %.1f standard", largest)
	said := strings.Contains(e.Reason, figure) && strings.Contains(e.Reason, "allowance")
	if !said || !near(float64(e.Comparison.Test.LargestT), largest, 1e-6) {
		t.Errorf("the largest t is %g: %s", largest, e.Reason)
	}
}

var steadySeeds = flag.Int("steady-seeds", 0, "how many seeds to draw for each setting of the steady MSD's test")

func TestTheSteadyMSDRaisesFalseAlarmsNoMoreOftenThanStated(t *testing.T) {
	slow(t)
	const rows = "cost={dimension: 1}"
	seeds := testkit.SeedList(testkit.Samples(*steadySeeds, 10, 100))
	var runs, alarms float64
	for _, settings := range [][]string{
		{"trials=1"},
		{"trials=7"},
		{"cost.dimension=1", "topology.nodes=3"},
		{"cost.dimension=1", "cost.power=1", "step.max=0.55", "weights.a=identity"},
		{"trials=4", "stop.rounds=800"},
		{"schedule.kind=matchings", "trials=2"},
		{"cost.drift=0.01"},
		{rows, "step.max=0.01", "schedule.kind=gossip"},
		{rows, "step.max=0.01", "faults=[{kind: sleep, probability: 0.3}]", "trials=2"},
		{rows, "step.max=0.01", "faults=[{kind: loss, probability: 0.1, burst: 5, links: [[0, 1]]}]"},
		{"cost={dimension: 1, batch: 1}", "step.max=0.003"},
		{rows, "step.max=0.01", "faults=[{kind: loss, probability: 0.3}, {kind: noise, sigma: 0.01}]"},
		{rows, "step.max=0.01", "topology.kind=complete", "faults=[{kind: loss, probability: 0.02, links: [[0, 1]]}]"},
		{rows, "step.max=0.01", "topology.kind=complete", "faults=[{kind: loss, probability: 1e-3}]"},
		{"trials=8", "faults=[{kind: quantize, resolution: 1e-3, until: 5}]"},
	} {
		var accused, doubted, squares, count float64
		for _, e := range simulate(t, smallLMS, append(settings, "sweep.seed="+seeds)...).Experiments {
			if alarm := strings.Contains(e.Reason, "predicted steady state"); alarm && e.Verdict == analysis.Disagrees {
				accused++
			} else if alarm {
				doubted++
			}
			if z := (e.Comparison.MSDDB - e.Prediction.MSDDB) / e.Comparison.MSDErrorDB; z.Finite() {
				squares, count = squares+float64(z*z), count+1
			}
			runs++
		}
		t.Logf("%v: %g disagree, %g inconclusive; %g errors are %.2f standard errors, rms",
			settings, accused, doubted, count, math.Sqrt(squares/count))
		alarms += accused
	}
	if alarms > 0.001*runs {
		t.Errorf("%g of %g runs disagree", alarms, runs)
	}
}
