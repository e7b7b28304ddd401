package coordinator

import "github.com/diffnet/diffnet/coordinator/internal/converge"

// jump ends a jump interval: each trial's nodes are told to move on by a
// multiple of how far they have come in it. With stayPut set they stay where they are.
// It returns the shifts of the live nodes, laid out like an observation's estimates, or nil.
func (t *track) jump(pace converge.Pace, stayPut bool) (flat []float64) {
	jump := t.stretch.Jump(pace, t.Rounds, t.Estimates)
	m := t.plan.Costs.Dimension()
	// The first call of a stretch only records where its first interval begins.
	wholeInterval := t.Rounds > pace.Jumps.Begin && len(t.Levels) == t.plan.Trials
	levels := make([][]float64, t.plan.Trials)
	shifts := make([][]float64, t.plan.Trials)
	for trial := range levels {
		levels[trial] = jump.Levels(t.estimatesOf(trial))
		if wholeInterval && !stayPut {
			shifts[trial], levels[trial] = jump.Shifts(t.Levels[trial], levels[trial])
		}
	}
	t.Levels = levels
	if !wholeInterval || stayPut {
		return nil
	}
	t.stale = true
	t.Restarted = true
	for k, trials := range t.Nodes {
		if pace.Down.Has(k) {
			continue
		}
		for trial := range trials {
			shift := shifts[trial][k*m:][:m]
			trials[trial].Shift = jump.WithMemory(k, shift)
			flat = append(flat, shift...)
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
