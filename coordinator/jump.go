package coordinator

import (
	"slices"

	"github.com/diffnet/diffnet/coordinator/internal/converge"
)

// jump ends a period of random rounds: each trial's nodes are told to move on by a
// multiple of how far they have come in it. With rest set they stay where they are.
// It returns the shifts of the live nodes, laid out like a sight's estimates, or nil.
func (t *track) jump(pace converge.Pace, rest bool) (flat []float64) {
	jump, m := t.stretch.Jump(pace, t.Rounds, t.Estimates), t.plan.Costs.Dimension()
	whole := t.Rounds > pace.Jumps.Begin && len(t.Levels) == t.plan.Trials
	levels, shifts := make([][]float64, t.plan.Trials), make([][]float64, t.plan.Trials)
	for trial := range levels {
		levels[trial] = jump.Levels(t.estimatesOf(trial))
		if whole && !rest {
			shifts[trial], levels[trial] = jump.Shifts(t.Levels[trial], levels[trial])
		}
	}
	t.Levels = levels
	if !whole || rest {
		return nil
	}
	t.stale, t.Restarted = true, true
	for k, trials := range t.Nodes {
		if _, down := slices.BinarySearch(pace.Down, k); down {
			continue
		}
		for trial := range trials {
			trials[trial].Shift = shifts[trial][k*m:][:m]
			flat = append(flat, trials[trial].Shift...)
		}
	}
	return flat
}

// estimatesOf returns one trial's estimates. Those of a node that has never run are zero.
func (t *track) estimatesOf(trial int) []float64 {
	m := t.plan.Costs.Dimension()
	estimates := make([]float64, len(t.Nodes)*m)
	for k, trials := range t.Nodes {
		if trial < len(trials) {
			copy(estimates[k*m:][:m], trials[trial].Values)
		}
	}
	return estimates
}
