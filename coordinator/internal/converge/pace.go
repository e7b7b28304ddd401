package converge

import (
	"github.com/diffnet/diffnet/internal/network/meanmatrix"
	"github.com/diffnet/diffnet/internal/numeric/linear"
	"github.com/diffnet/diffnet/internal/theory"
)

const shortestBlock = 25

// block returns K: the rounds between two extrapolations, which are whole periods of any cycle. Every
// check falls on a multiple of it, so experiments that share processes also share their pauses.
func (p Pace) block() int {
	cycle := max(p.Cycle, 1)
	return (shortestBlock + cycle - 1) / cycle * cycle
}

// Pace describes a stretch of rounds in which the network does not change.
type Pace struct {
	meanmatrix.Regime
	// Since is the stretch's first round.
	Since int
	// Rate is the e-folds of the slowest error that a plain round removes. Until the stretch
	// has been studied it is step-size times curvature, and Decay is undecided.
	Rate  float64
	Decay linear.Decay
	// Accelerate allows Anderson mixing, and Jumps says when random rounds jump.
	Accelerate bool
	Jumps      Jumps
	Size       theory.Size
	// Silence is the longest that news may take to cross a link.
	Silence float64
	// FreeClock says that nodes do not keep step.
	FreeClock bool
	// HidesMemory says that the algorithm keeps a memory which checks do not see, since that has other units than the estimates.
	HidesMemory bool
	// TrialsDrift says that chance may move for good where each trial ends.
	TrialsDrift bool
	// StartsAway says that the state before round 1 is not zero.
	StartsAway bool
	// Proven says that the run can neither diverge nor cycle.
	Proven    bool
	Quadratic bool
	// Sampled says that gradients come from mini-batches, or that the text draws.
	Sampled bool
	// RateUnknown says that Rate is no more than a guess, so that a mean leaves out half of the stretch.
	RateUnknown bool
	Trials      int
	// Cycle is the period of the links' cycle, or 1.
	Cycle int
}

// checkInterval returns the rounds between checks at a round. It grows with the
// stretch, so that checks cost little and a run overshoots by at most 1/16.
func (p Pace) checkInterval(round int) int {
	if p.Jumps.Period > 0 && !p.Fluctuating {
		return p.Jumps.Period
	}
	checks := 16
	if p.Fluctuating {
		checks = min(max(64/p.Trials, 8), 64)
	}
	interval := p.block()
	for !p.Accelerate && 2*interval*checks <= round-p.Since {
		interval *= 2
	}
	return interval
}

// Due reports whether the estimates are checked at the end of a round.
func (p Pace) Due(round int) bool { return round%p.checkInterval(round) == 0 }

// JumpsAt reports whether a round lies between two jump intervals.
func (p Pace) JumpsAt(round int) bool {
	return p.Jumps.Period > 0 && round >= p.Jumps.Begin && round%p.Jumps.Period == 0
}

// Next returns the first round after this one that is due, or at which the stretch jumps.
func (p Pace) Next(round int) int {
	if p.Jumps.Period == 0 {
		return p.nextDue(round)
	}
	return min(p.nextDue(round), max(p.Jumps.Begin, round+p.Jumps.Period-round%p.Jumps.Period))
}

func (p Pace) nextDue(round int) int {
	for {
		interval := p.checkInterval(round + 1)
		round += interval - round%interval
		if p.Due(round) {
			return round
		}
	}
}
