package tests

import (
	"math"
	"slices"
	"testing"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/scenarios"
)

// This file drives diffnet's packages from inside the test.

func parse(t testing.TB, scenario string, settings ...string) *scenarios.Plan {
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

func measure(t testing.TB, plan *scenarios.Plan, options coordinator.Options) *record.Run {
	t.Helper()
	state := coordinator.NewState(plan)
	must(t, coordinator.Run(bounded(t), plan, state, options))
	return &state.Record
}

func compare(t testing.TB, plan *scenarios.Plan, run *record.Run) *analysis.Result {
	t.Helper()
	r := analysis.Predict(plan)
	must(t, r.Compare(run))
	if len(r.Experiments) == 0 || len(r.Experiments) != len(plan.Experiments) {
		t.Fatalf("the result has %d experiments, and the plan %d", len(r.Experiments), len(plan.Experiments))
	}
	return r
}

// near reports whether two numbers are within a tolerance. It is false for NaN, which a test for "too far" lets pass.
func near[T ~float64](got, want, tolerance T) bool {
	return math.Abs(float64(got-want)) <= float64(tolerance)
}

// between reports whether a number is in a range, ends included. It is false for NaN.
func between(low, x, high float64) bool { return low <= x && x <= high }

var inMemory = coordinator.Options{Simulate: true}

func simulate(t testing.TB, scenario string, settings ...string) *analysis.Result {
	t.Helper()
	plan := parse(t, scenario, settings...)
	return compare(t, plan, measure(t, plan, inMemory))
}

func expect(t testing.TB, e *analysis.Experiment, status record.Status, verdict analysis.Verdict) {
	t.Helper()
	if e.Status != status || e.Verdict != verdict {
		t.Errorf("%s: %s and %s after %d rounds (%s); want %s and %s", scenarios.Label(e.Parameters), e.Status, e.Verdict, e.Rounds, e.Reason, status, verdict)
	}
}

func allAgree(t testing.TB, r *analysis.Result) {
	t.Helper()
	for _, e := range r.Experiments {
		expect(t, e, record.Converged, analysis.Agrees)
	}
}

func identical(t testing.TB, what string, got, want *analysis.Experiment) {
	t.Helper()
	same := func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }
	if len(want.Estimates.Values) == 0 {
		t.Fatalf("%s: there are no estimates to compare", what)
	}
	if got.Rounds != want.Rounds || got.Status != want.Status || !slices.EqualFunc(got.Estimates.Values, want.Estimates.Values, same) {
		t.Errorf("%s: %s after %d rounds at %v; want %s after %d at %v", what,
			got.Status, got.Rounds, got.Estimates.At(0), want.Status, want.Rounds, want.Estimates.At(0))
	}
}

func happened(r *analysis.Result, kind record.EventKind) (count int) {
	for _, event := range r.Events {
		if event.Kind == kind {
			count++
		}
	}
	return count
}

// small converges in about a thousand rounds.
const small = `
topology: {kind: random, nodes: 6, degree: 3}
weights: {a: averaging, c: relative-degree}
step: {max: 4e-3, spread: 0.5}
stop: {tolerance: 1e-8}
`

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
