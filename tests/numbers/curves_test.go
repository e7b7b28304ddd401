package numbers

import (
	"slices"
	"testing"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/testkit"
	"github.com/diffnet/diffnet/scenarios"
	"github.com/diffnet/diffnet/tests/internal/shell"
)

func TestACurveIsTheSameOnProcessesInMemoryAndResumed(t *testing.T) {
	shell.Slow(t)
	t.Parallel()
	settings := []string{"trials=40", "cost.drift=0.01", "weights.c=averaging", "stop.rounds=150", "faults=[{kind: crash, nodes: [2], from: 70, until: 90}]"}
	plan := testkit.Parse(t, testkit.StreamingLMS, settings...)
	want := testkit.Simulate(t, testkit.StreamingLMS, settings...).Experiments[0]
	early := testkit.Parse(t, testkit.StreamingLMS, append(settings, "stop.rounds=83")...)
	state := coordinator.NewState(early)
	testkit.Must(t, coordinator.Run(testkit.Bounded(t), early, state, testkit.InMemory))
	testkit.Must(t, coordinator.Run(testkit.Bounded(t), plan, state, coordinator.Options{Processes: 2}))
	for name, run := range map[string]*record.Run{"on processes": testkit.Measure(t, plan, coordinator.Options{}), "resumed": &state.Record} {
		got := testkit.Compare(t, plan, run).Experiments[0]
		testkit.Identical(t, name, got, want)
		testkit.ExpectPath(t, got, analysis.Agrees, "")
		if !slices.EqualFunc(got.Points, want.Points, func(a, b analysis.CurvePoint) bool {
			return a.Round == b.Round && testkit.Near(a.MSD.Mean/b.MSD.Mean, 1, 1e-12) && a.Disagreement.Mean == b.Disagreement.Mean
		}) {
			t.Errorf("%s, the curve differs", name)
		}
	}
}

func TestDiffusionLMSRanksItsStrategiesAsTheTheoryDoes(t *testing.T) {
	shell.Long(t)
	t.Parallel()
	plan, err := scenarios.Load("diffusion-lms", "figures.draw=all")
	testkit.Must(t, err)
	r := testkit.Compare(t, plan, testkit.Measure(t, plan, coordinator.Options{}))
	for i, e := range r.Experiments {
		testkit.Expect(t, e, record.Completed, analysis.Agrees)
		testkit.ExpectPath(t, e, analysis.Agrees, "")
		if !testkit.Near(e.Comparison.MSDDB, e.Prediction.MSDDB, 0.2) || i > 0 && !(e.Prediction.MSDDB < r.Experiments[i-1].Prediction.MSDDB) {
			t.Errorf("experiment %d: %g dB, and %g predicted", i, e.Comparison.MSDDB, e.Prediction.MSDDB)
		}
	}
	files := testkit.Drawn(t, r)
	for _, figure := range []string{"msd", "excess-cost", "disagreement", "msd-by-node"} {
		testkit.Says(t, files, "figures/"+figure+".svg", ">Theory<", ">CTA<")
	}
	testkit.Says(t, files, "report.html", "All 4 learning curves agree")
	testkit.Says(t, files, "tables/learning.csv", "experiment,round,measured_db,messages,bytes,measured_zero,measured_msd_db,msd_error_db,predicted_msd_db,", "\n3,499,")
}
