package coordinator

import (
	"slices"
	"testing"

	"github.com/diffnet/diffnet/coordinator/internal/gauge"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/scenarios"
)

// The gauge holds the optimum. A run must not change by a bit if that is a wrong one.
func TestNothingThatSteersARunSeesTheOptimum(t *testing.T) {
	const scenario = "topology: {kind: ring, nodes: 4}\naccelerate: true\nstep: {max: 1e-4}\ntrials: 4\nsweep: {cost.batch: [0, 2]}"
	run := func(gaugeSeed string) []record.Measurement {
		plan, err := scenarios.Parse("s.yaml", []byte(scenario))
		other, otherErr := scenarios.Parse("s.yaml", []byte(scenario), gaugeSeed)
		if err != nil || otherErr != nil {
			t.Fatal(err, otherErr)
		}
		state := NewState(plan)
		tracks := state.reopenUnfinished(plan)
		for i, each := range tracks {
			chosen := gauge.New(other.Experiments[i], &each.measured.Curve)
			each.scorer.gauge = func() *gauge.Gauge { return chosen }
		}
		if err := runCohorts(t.Context(), splitIntoCohorts(tracks), newJournal(state, nil, nil), Options{Simulate: true}); err != nil {
			t.Fatal(err)
		}
		return state.Record.Experiments
	}
	wrong := run("seed=2")
	for i, right := range run("seed=1") {
		if right.Rounds != wrong[i].Rounds || !slices.Equal(right.Estimates, wrong[i].Estimates) || !right.Accelerated {
			t.Errorf("experiment %d ends after %d rounds, and with a wrong optimum after %d", i, right.Rounds, wrong[i].Rounds)
		}
		if right.Curve.MSD.Means[1] == wrong[i].Curve.MSD.Means[1] {
			t.Error("the gauge was not the wrong one")
		}
	}
}
