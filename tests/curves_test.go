package tests

import (
	"slices"
	"testing"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/testkit"
	"github.com/diffnet/diffnet/scenarios"
)

func TestACurveIsTheSameOnProcessesInMemoryAndResumed(t *testing.T) {
	slow(t)
	t.Parallel()
	settings := []string{"trials=40", "cost.drift=0.01", "weights.c=averaging", "stop.rounds=150", "faults=[{kind: crash, nodes: [2], from: 70, until: 90}]"}
	plan := parse(t, testkit.StreamingLMS, settings...)
	want := simulate(t, testkit.StreamingLMS, settings...).Experiments[0]
	early := parse(t, testkit.StreamingLMS, append(settings, "stop.rounds=83")...)
	state := coordinator.NewState(early)
	must(t, coordinator.Run(bounded(t), early, state, inMemory))
	must(t, coordinator.Run(bounded(t), plan, state, coordinator.Options{Processes: 2}))
	for name, run := range map[string]*record.Run{"on processes": measure(t, plan, coordinator.Options{}), "resumed": &state.Record} {
		got := compare(t, plan, run).Experiments[0]
		identical(t, name, got, want)
		expectPath(t, got, analysis.Agrees, "")
		if !slices.EqualFunc(got.Points, want.Points, func(a, b analysis.CurvePoint) bool {
			return a.Round == b.Round && near(a.MSD.Mean/b.MSD.Mean, 1, 1e-12) && a.Disagreement.Mean == b.Disagreement.Mean
		}) {
			t.Errorf("%s, the curve differs", name)
		}
	}
}

func TestDiffusionLMSRanksItsStrategiesAsTheTheoryDoes(t *testing.T) {
	long(t)
	t.Parallel()
	plan, err := scenarios.Load("diffusion-lms")
	must(t, err)
	r := compare(t, plan, measure(t, plan, coordinator.Options{}))
	for i, e := range r.Experiments {
		expect(t, e, record.Completed, analysis.Agrees)
		expectPath(t, e, analysis.Agrees, "")
		if !near(e.Comparison.MSDDB, e.Prediction.MSDDB, 0.2) || i > 0 && !(e.Prediction.MSDDB < r.Experiments[i-1].Prediction.MSDDB) {
			t.Errorf("experiment %d: %g dB, and %g predicted", i, e.Comparison.MSDDB, e.Prediction.MSDDB)
		}
	}
	files := drawn(t, r)
	for _, figure := range []string{"msd", "excess-cost", "disagreement", "msd-by-node"} {
		says(t, files, "figures/"+figure+".svg", ">Theory<", ">CTA<")
	}
	says(t, files, "report.html", "All 4 learning curves agree")
	says(t, files, "tables/learning.csv", "experiment,round,measured_db,messages,bytes,measured_zero,measured_msd_db,msd_error_db,predicted_msd_db,", "\n3,499,")
}
