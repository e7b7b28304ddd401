package gauge

import "math"

// mostWorkAtTheEnd bounds the operations for one score in the last round.
const mostWorkAtTheEnd = 5e9

// ration spaces out the rounds in which a costly score is worked out.
type ration struct {
	// That is at most once in stride rounds, and not at all unless it is affordable. last is the round in which it last was.
	stride, last int
	affordable   bool
}

// resume goes on from a score's values in some rounds, which are NaN where it was left out.
func (r *ration) resume(rounds []int, values []float64) {
	for i, value := range values {
		if !math.IsNaN(value) {
			r.last = rounds[i]
		}
	}
}

// dueIn reports whether to work it out in a round, and if so takes note of that.
func (r *ration) dueIn(round int) bool {
	if !r.affordable || round/r.stride == r.last/r.stride {
		return false
	}
	r.last = round
	return true
}
