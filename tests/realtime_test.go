package tests

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/scenarios"
)

const straggling = `
topology: {kind: ring, nodes: 5}
step: {max: 2e-2}
faults: [{kind: slow, nodes: [0], time: 12ms}]
deadline: 3ms
`

func TestAStragglerIsLateSkipsRoundsAndReplaysAcrossAnInterrupt(t *testing.T) {
	plan := parse(t, straggling+"stop: {rounds: 100}\nsweep: {strategy: [atc, general], on_missing: [self, hold]}")
	state := coordinator.NewState(plan)
	ctx, cancel := context.WithCancel(bounded(t))
	err := coordinator.Run(ctx, plan, state, coordinator.Options{Progress: func(p coordinator.Progress) {
		if p.Round >= 30 {
			cancel()
		}
	}})
	if !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	must(t, coordinator.Run(bounded(t), plan, state, coordinator.Options{Processes: 2}))
	r := compare(t, plan, &state.Record)
	for _, e := range r.Experiments {
		expectPath(t, e, analysis.Agrees, "")
		if e.Messages.Late == 0 || len(e.SkippedRounds.Values) == 0 || e.SkippedRounds.Values[0] == 0 {
			t.Errorf("%s: %+v, and skipped %v", scenarios.Label(e.Parameters), e.Messages, e.SkippedRounds.Values)
		}
	}
	replays(t, plan, &state.Record)
	files := drawn(t, r)
	says(t, files, "report.html", "missed the deadline", "To catch up, node 0 skipped")
	says(t, files, "figures/seconds.svg", "seconds")
	says(t, files, "tables/messages.csv", "late_share")
}

func TestARunWithADeadlineChoosesTheSameLengthAsItsReplay(t *testing.T) {
	slow(t)
	plan := parse(t, straggling, "on_missing=hold", "stop.tolerance=1e-5")
	run := measure(t, plan, coordinator.Options{})
	if m := run.Experiments[0]; m.Status != record.Converged || m.LateFrom == 0 {
		t.Errorf("%s after %d rounds, with late messages from round %d", m.Status, m.Rounds, m.LateFrom)
	}
	replays(t, plan, run)
}

func TestADeadlineThatNothingMissesChangesNoBit(t *testing.T) {
	t.Parallel()
	plan := parse(t, small, "deadline=1m", "gradients=remote", "stop.tolerance=1e-4")
	got := compare(t, plan, measure(t, plan, coordinator.Options{Processes: 2}))
	identical(t, "with a deadline", got.Experiments[0], simulate(t, small, "gradients=remote", "stop.tolerance=1e-4").Experiments[0])
	says(t, drawn(t, got), "report.html", "No message missed the deadline")
	says(t, drawn(t, simulate(t, small, "deadline=1m")), "report.html", "simulate has no real time")
}

// A wait can only come out longer than it was scripted, so the least times hold on any machine.
func TestEachAlgorithmTakesAtLeastTheTimeThatItsOwnMessagesNeed(t *testing.T) {
	t.Parallel()
	const scenario = "topology: {kind: ring, nodes: 4}\ncost: {dimension: 5}\nstop: {rounds: 30}\nsweep: {strategy: [atc, gradient-tracking, general]}\n"
	for faults, perRound := range map[string][]float64{
		"{kind: bandwidth, rate: 160kbit/s}":  {2e-3, 4e-3, 4e-3},
		"{kind: latency, time: 2ms}":          {2e-3, 2e-3, 4e-3},
		"{kind: slow, nodes: [2], time: 2ms}": {2e-3, 2e-3, 2e-3},
	} {
		plan := parse(t, scenario, "faults=["+faults+"]")
		batches := 0
		r := compare(t, plan, measure(t, plan, coordinator.Options{Processes: 2, Progress: func(p coordinator.Progress) { batches = p.Batches }}))
		if want := 2 + strings.Count(faults, "bandwidth"); batches != want {
			t.Errorf("%s: %d sets of processes, want %d", faults, batches, want)
		}
		for i, e := range r.Experiments {
			simulated := simulate(t, scenario).Experiments[i]
			identical(t, faults, e, simulated)
			inOrder := slices.IsSortedFunc(e.Points, func(a, b analysis.CurvePoint) int { return int(math.Copysign(1, a.Seconds-b.Seconds)) })
			tooSoon := func(p analysis.CurvePoint) bool { return !(p.Seconds >= 0.9*perRound[i]*float64(p.Round-1)) }
			if len(e.Points) != 31 || !inOrder || slices.ContainsFunc(e.Points, tooSoon) || !math.IsNaN(simulated.Points[30].Seconds) {
				t.Errorf("%s, %s: %+v", faults, e.Plan.Strategy, e.Points)
			}
		}
	}
}
