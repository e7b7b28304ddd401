package converge

import (
	"math"

	"github.com/diffnet/diffnet/internal/numeric/lanes"
)

const (
	epsilon = 0x1p-52
	// margin covers what the rate and the observed changes leave out.
	margin = 4
	// stallChecks is how many checks in a row at the level of rounding make a stall.
	stallChecks = 16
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
	// Sums holds the nodes' running sums at the last check.
	Sums []float64
	// NearSince is the first of the latest checks that found the estimates within the tolerance, or 0.
	NearSince int
	Epoch     Epoch
	Mixer     Mixer
}

// Observation is what a check sees of the nodes that are running, in all trials.
type Observation struct {
	// State holds the values whose change is measured, and that may be extrapolated.
	State []float64
	// Gradients holds the spans of State that have gradients. Step turns them into the units of an estimate.
	Gradients [][2]int
	Step      float64
	// Sums holds the sum of each of the Estimates over all rounds so far.
	Estimates, Sums []float64
	// Norm is that of the Estimates.
	Norm float64
}

// changeSince returns how far the state is from a start, where nil is zero.
func (s Observation) changeSince(start []float64) float64 {
	if len(s.Gradients) == 0 {
		return distance(s.State, start)
	}
	change := difference(s.State, start)
	for _, span := range s.Gradients {
		for i := span[0]; i < span[1]; i++ {
			change[i] *= s.Step
		}
	}
	return Norm(change)
}

// Reading is what a state says about convergence.
type Reading struct {
	// Distance estimates the distance to the fixed point, relative to the scale
	// of the estimates. It is +Inf while nothing can be said.
	Distance float64

	// comparable says that the block began and ended in the same stretch. If not, the rest is zero.
	comparable bool
	// quiet says that the motion was no more than rounding.
	quiet bool
	// speed and middle are this block's values for the Monitor's fields of those names.
	speed, middle float64
	// centre is the block's mean estimates, or nil.
	centre []float64
	// motion is how far the state moved from end to end, or how far the estimates are from centre if that is more.
	motion float64
	// scale is the size of the estimates, to which distances are relative.
	scale float64
}

// Read estimates the distance left at a round.
func (m *Monitor) Read(round int, s Observation, pace Pace) Reading {
	r := Reading{Distance: math.Inf(1)}
	startUnknown := m.Round > 0 && len(m.Start) != len(s.State) || m.Round == 0 && pace.StartsAway
	if straddlesChange := m.Round+1 < pace.Since; straddlesChange || startUnknown {
		return r
	}
	change := s.changeSince(m.Start)
	rounds := float64(round - m.Round)
	// An oscillation that repeats within the block shows no change, but it swings about the block's mean.
	var swing float64
	if m.Round == 0 || len(m.Sums) == len(s.Sums) {
		r.centre = difference(s.Sums, m.Sums)
		lanes.Scale(r.centre, 1/rounds, r.centre)
		swing = max(0, distance(s.Estimates, r.centre)-float64(epsilon*Norm(s.Sums)))
	}
	copies := math.Sqrt(float64(pace.Trials))
	grain := copies * pace.Size.Rounding(s.Norm/copies)
	rounding := 16 * grain * math.Sqrt(rounds)
	r.motion = max(change, swing)
	r.scale = copies * pace.Size.Scale(s.Norm/copies)
	r.comparable = true
	r.quiet = r.motion <= rounding
	r.speed = change / rounds
	r.middle = float64(round+m.Round) / 2

	// Trust the expected rate only as far as the observed change shrinks that fast. Where the
	// change goes up and down by nature, that cannot be checked, and LongEnough guards the run.
	rate := pace.Rate
	uneven := pace.FreeClock || (pace.HidesMemory || pace.Random) && pace.Decay.Stable()
	if m.Speed > 0 && !r.quiet && !uneven {
		rate = min(rate, math.Log(m.Speed/r.speed)/(r.middle-m.Middle))
	}
	if rate <= 0 {
		return r
	}
	if pace.FreeClock {
		rounds = 1 // on a busy machine a whole block may carry one round's worth of news
	}
	// A block removes the share 1 - exp(-rate K) of the error, and that is its change.
	gain := max(-1/math.Expm1(-rate*rounds), m.Mixer.gain(rounding))
	// An update below the last bit is lost, however far there is still to go.
	left := grain / pace.Rate
	if r.motion > 0 {
		left += max(margin*gain*change, swing)
	}
	r.Distance = 0
	if left > 0 {
		r.Distance = left / r.scale
	}
	return r
}

// LongEnough reports whether estimates that are within the tolerance in a round have
// been so for long enough. Where the state that is checked leaves out what is on the
// links or in a hidden memory, that must have had the time to show.
func (m *Monitor) LongEnough(round int, pace Pace) bool {
	if !pace.HidesMemory && !pace.Random {
		return true
	}
	needed := pace.Silence + 1/pace.Rate
	if pace.Jumps.Period > 0 {
		needed = pace.Silence + 2/pace.Jumps.Rate
	}
	return m.NearSince >= pace.Since && float64(round-m.NearSince) >= needed
}

// Advance records a check, which found the estimates near or not. It returns the
// state that the next block should start from, or nil to go on from the present one.
// It keeps the vectors of the observation and the reading, so the caller must not use them again.
func (m *Monitor) Advance(round int, s Observation, r Reading, near bool, pace Pace) []float64 {
	if m.Round < pace.Since { // what earlier checks showed was of another network
		m.Mixer = Mixer{}
		m.Epoch = Epoch{}
		m.Quiet = 0
		m.NearSince = 0
	}
	var restart []float64
	if mixes := pace.Accelerate && !m.Epoch.Plain; mixes && !near && r.comparable {
		restart = m.Mixer.next(m.Start, s.State)
	} else {
		m.Mixer = Mixer{}
	}
	m.Quiet++
	if !r.quiet {
		m.Quiet = 0
	}
	if !near {
		m.NearSince = 0
	} else if m.NearSince == 0 {
		m.NearSince = round
	}
	m.Epoch.add(round, r, pace)
	discard(m.Start, m.Sums, r.centre)
	m.Round = round
	m.Start = s.State
	m.Sums = s.Sums
	m.Speed = r.speed
	m.Middle = r.middle
	if restart != nil {
		m.Start = restart
		m.Speed = 0
	}
	return restart
}

// Shift records that the next block starts from the last state plus a shift, which may be nil.
func (m *Monitor) Shift(shift []float64) {
	if shift != nil {
		addScaled(m.Start, 1, shift)
		m.Speed = 0
	}
}

// Trend says whether the run is getting anywhere.
func (m *Monitor) Trend() Trend {
	if m.Quiet >= stallChecks {
		return Stalled
	}
	return m.Epoch.Trend
}

// distance returns |a - b|, where a nil b is zero.
func distance(a, b []float64) float64 {
	var sum float64
	for i, x := range b {
		sum += float64((a[i] - x) * (a[i] - x))
	}
	if len(a) == len(b) && squaresAreSafe(sum) {
		return math.Sqrt(sum)
	}
	return Norm(difference(a, b))
}

// Norm returns the Euclidean norm, without overflow or underflow in the squares.
func Norm(x []float64) float64 {
	if sum := dot(x, x); squaresAreSafe(sum) {
		return math.Sqrt(sum)
	}
	var norm float64
	for _, value := range x {
		norm = math.Hypot(norm, value)
	}
	return norm
}

func squaresAreSafe(sum float64) bool { return sum > 1e-280 && sum < 1e280 }

func difference(a, b []float64) []float64 {
	d := append(EmptyVector(len(a)), a...)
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
