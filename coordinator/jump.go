package coordinator

import "github.com/diffnet/diffnet/coordinator/internal/converge"

// jump ends a jump interval: each trial's nodes are told to move on by a
// multiple of how far they have come in it. With stayPut set they stay where they are.
// It returns the shifts of the live nodes, laid out like an observation's estimates, or nil.
func (r *reviewer) jump(round int, pace converge.Pace, stayPut bool) (flat []float64) {
	jump := r.pacer.stretch.Jump(pace, round, r.measured.Estimates)
	m := r.plan.Costs.Dimension()
	// The first call of a stretch only records where its first interval begins.
	wholeInterval := round > pace.Jumps.Begin && len(r.saved.Levels) == r.plan.Trials
	levels := make([][]float64, r.plan.Trials)
	shifts := make([][]float64, r.plan.Trials)
	for trial := range levels {
		levels[trial] = jump.Levels(r.states.estimatesOf(trial))
		if wholeInterval && !stayPut {
			shifts[trial], levels[trial] = jump.Shifts(r.saved.Levels[trial], levels[trial])
		}
	}
	r.saved.Levels = levels
	if !wholeInterval || stayPut {
		return nil
	}
	r.states.stale = true
	r.saved.Restarted = true
	for k, trials := range r.states.byNode {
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
