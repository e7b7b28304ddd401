package testkit

import (
	"testing"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/scenarios"
)

// Parse returns the plan of a scenario, with settings as --set gives them.
func Parse(t testing.TB, scenario string, settings ...string) *scenarios.Plan {
	t.Helper()
	plan, err := scenarios.Parse("test.yaml", []byte(scenario), settings...)
	if err != nil {
		t.Fatalf("%v in\n%s", err, scenario)
	}
	if len(plan.Experiments) == 0 {
		t.Fatalf("no experiment in\n%s", scenario)
	}
	return plan
}

// Measure runs a plan to its end.
func Measure(t testing.TB, plan *scenarios.Plan, options coordinator.Options) *record.Run {
	t.Helper()
	state := coordinator.NewState(plan)
	Must(t, coordinator.Run(Bounded(t), plan, state, options))
	return &state.Record
}

// Compare judges a run by a plan's prediction.
func Compare(t testing.TB, plan *scenarios.Plan, run *record.Run) *analysis.Result {
	t.Helper()
	r := analysis.Predict(plan)
	Must(t, r.Compare(run))
	if len(r.Experiments) == 0 || len(r.Experiments) != len(plan.Experiments) {
		t.Fatalf("the result has %d experiments, and the plan %d", len(r.Experiments), len(plan.Experiments))
	}
	return r
}

// InMemory runs a plan without processes.
var InMemory = coordinator.Options{Simulate: true}

// Simulate runs a scenario in memory, and judges it.
func Simulate(t testing.TB, scenario string, settings ...string) *analysis.Result {
	t.Helper()
	plan := Parse(t, scenario, settings...)
	return Compare(t, plan, Measure(t, plan, InMemory))
}

// JudgedAs runs a scenario with some settings, and judges it as if it had others.
func JudgedAs(t *testing.T, scenario string, run, predicted []string) *analysis.Experiment {
	plan := Parse(t, scenario, predicted...)
	measured := Measure(t, Parse(t, scenario, run...), InMemory)
	measured.Experiments[0].Faults = plan.Experiments[0].Faults
	return Compare(t, plan, measured).Experiments[0]
}

// Predict returns the prediction for a scenario's first experiment.
func Predict(t testing.TB, scenario string, settings ...string) *analysis.Prediction {
	t.Helper()
	return analysis.Predict(Parse(t, scenario, settings...)).Experiments[0].Prediction
}

// CountsByLink keys each link's counts by the names of its two ends, joined.
func CountsByLink(r *analysis.Result) map[string]analysis.Counts {
	counts := map[string]analysis.Counts{}
	for _, link := range r.Links {
		counts[link.From+link.To] = link.Counts
	}
	return counts
}
