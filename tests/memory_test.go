package tests

import (
	"testing"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/scenarios"
)

// This file drives diffnet's packages from inside the test.

func happened(r *analysis.Result, kind record.EventKind) (count int) {
	for _, event := range r.Events {
		if event.Kind == kind {
			count++
		}
	}
	return count
}

// replays checks that a run's replay scenario repeats it in memory.
func replays(t testing.TB, plan *scenarios.Plan, run *record.Run) {
	t.Helper()
	replay, err := plan.Replay(run)
	must(t, err)
	got, want := simulate(t, string(replay)).Experiments, compare(t, plan, run).Experiments
	if len(got) != len(want) {
		t.Fatalf("the replay has %d experiments, and the run %d", len(got), len(want))
	}
	for i := range want {
		identical(t, "replayed", got[i], want[i])
	}
}

// undisturbed checks that a run has the bits that it would have had in memory.
func undisturbed(t testing.TB, plan *scenarios.Plan, got *analysis.Result) {
	t.Helper()
	identical(t, "disturbed", got.Experiments[0], compare(t, plan, measure(t, plan, inMemory)).Experiments[0])
	if got.Health.Restarts > 0 {
		t.Errorf("%+v", got.Events)
	}
}
