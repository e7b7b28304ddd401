package converge

import (
	"math"
	"slices"
)

const (
	epsilon = 0x1p-52
	// margin covers what the rate and the observed changes leave out.
	margin = 4
	// patience is how many checks in a row at the level of rounding make a stall.
	patience = 16
)

// Monitor follows one experiment's state from check to check. Checkpoints store
// it under its field names. The zero value stands at round 0, at zero.
type Monitor struct {
	// Round is the round of the last check, and Start what the next block began from.
	Round int
	Start []float64
	// Speed is the change per round in the last block, and Middle that block's
	// middle round. Speed is 0 if it cannot be compared with the next block's.
	Speed, Middle float64
	// Quiet counts the latest checks whose change was no more than rounding.
	Quiet int
	Mixer Mixer
}

// Reading is what a state says about convergence.
type Reading struct {
	// Distance estimates the distance to the fixed point, relative to the norm
	// of the estimates. It is +Inf while nothing can be said.
	Distance float64

	comparable, quiet bool
	speed, middle     float64
}

// Read estimates the distance left at a round. norm is that of the estimates in state.
func (m *Monitor) Read(round int, state []float64, norm float64, pace Pace) Reading {
	r := Reading{Distance: math.Inf(1)}
	if m.Round+1 < pace.Since || m.Round > 0 && len(m.Start) != len(state) {
		return r // the block straddles a change
	}
	change, rounds := distance(state, m.Start), float64(round-m.Round)
	rounding := 16 * epsilon * norm * math.Sqrt(rounds)
	r.comparable, r.quiet, r.speed, r.middle = true, change <= rounding, change/rounds, float64(round+m.Round)/2

	rate := pace.Rate
	if m.Speed > 0 && !r.quiet && !pace.Free {
		if rate = min(rate, math.Log(m.Speed/r.speed)/(r.middle-m.Middle)); rate <= 0 {
			return r
		}
	}
	if pace.Free {
		rounds = 1 // on a busy machine a whole block may carry one round's worth of news
	}
	// A block removes the share 1 - exp(-rate K) of the error, and that is its change.
	gain := max(-1/math.Expm1(-rate*rounds), m.Mixer.gain(rounding))
	// An update below the last bit is lost, however far there is still to go.
	r.Distance = epsilon / pace.Rate
	if change > 0 {
		r.Distance += margin * gain * change / norm
	}
	return r
}

// Advance records a check. With extrapolate, it returns the state that the next
// block should start from, or nil to go on from the present one.
func (m *Monitor) Advance(round int, state []float64, r Reading, extrapolate bool) []float64 {
	var restart []float64
	if extrapolate && r.comparable {
		restart = m.Mixer.next(m.Start, state)
	} else {
		m.Mixer = Mixer{}
	}
	if m.Quiet++; !r.quiet {
		m.Quiet = 0
	}
	m.Round, m.Start, m.Speed, m.Middle = round, slices.Clone(state), r.speed, r.middle
	if restart != nil {
		m.Start, m.Speed = restart, 0
	}
	return restart
}

// Stalled reports whether the estimates have long changed by rounding only.
func (m *Monitor) Stalled() bool { return m.Quiet >= patience }

// distance returns |a - b|, where a nil b is zero.
func distance(a, b []float64) float64 {
	if b == nil {
		return Norm(a)
	}
	return Norm(difference(a, b))
}

// Norm returns the Euclidean norm, without overflow or underflow in the squares.
func Norm(x []float64) float64 {
	if sum := dot(x, x); sum > 1e-280 && sum < 1e280 {
		return math.Sqrt(sum)
	}
	var norm float64
	for _, value := range x {
		norm = math.Hypot(norm, value)
	}
	return norm
}

func difference(a, b []float64) []float64 {
	d := slices.Clone(a)
	for i, x := range b {
		d[i] -= x
	}
	return d
}

// In dot and addScaled, float64() forbids a fused multiply-add.
func dot(a, b []float64) (sum float64) {
	b = b[:len(a)]
	for i, x := range a {
		sum += float64(x * b[i])
	}
	return sum
}

func addScaled(dst []float64, scale float64, x []float64) {
	dst = dst[:len(x)]
	for i, value := range x {
		dst[i] += float64(scale * value)
	}
}
