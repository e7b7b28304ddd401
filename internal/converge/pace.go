// Package converge decides from measured estimates when an experiment has
// settled, extrapolates them, and averages them. It never sees a predicted point.
//
// Its arithmetic is plain loops in a fixed order, so that a run gives the same
// bits however it is carried out.
package converge

import (
	"github.com/diffnet/diffnet/model/fault"
)

// block is K: the rounds between two extrapolations. Every check falls on a
// multiple of it, so experiments that share processes also share their pauses.
const block = 25

// Pace describes a stretch of rounds in which the network does not change.
type Pace struct {
	fault.Regime
	// Since is the stretch's first round.
	Since int
	// Rate is step-size times curvature: the share of the slowest error that a round removes.
	Rate float64
	// Accelerate allows extrapolation.
	Accelerate bool
	// Free says that nodes do not keep step.
	Free   bool
	Trials int
}

// interval returns the rounds between checks at a round. It grows with the
// stretch, so that checks cost little and a run overshoots by at most 1/16.
func (p Pace) interval(round int) int {
	checks := 16
	if p.Restless {
		checks = min(max(64/p.Trials, 8), 64)
	}
	interval := block
	for !p.Accelerate && 2*interval*checks <= round-p.Since {
		interval *= 2
	}
	return interval
}

// Due reports whether the estimates are checked at the end of a round.
func (p Pace) Due(round int) bool { return round%p.interval(round) == 0 }

// Next returns the first round after this one that is due.
func (p Pace) Next(round int) int {
	for {
		interval := p.interval(round + 1)
		if round += interval - round%interval; p.Due(round) {
			return round
		}
	}
}
