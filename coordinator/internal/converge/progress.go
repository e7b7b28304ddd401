package converge

import "slices"

const (
	// shortestEpoch is in rounds, and longEpoch in e-folds: a converging run gains many digits in that time.
	shortestEpoch = 400
	longEpoch     = 20
	// noiseLevel is the relative motion below which a run that gains nothing is held up by rounding.
	noiseLevel = 1e-9
)

// Trend says whether a run is getting anywhere.
type Trend int

// The trends.
const (
	// Progressing is also the trend of a run of which nothing can be said yet.
	Progressing Trend = iota
	// Stalled estimates change by rounding only.
	Stalled
	// Cycling estimates keep moving around one place, and Growing ones move ever faster.
	Cycling
	Growing
	// Travelling estimates keep their speed in one direction. Where the round is not linear, they may yet arrive.
	Travelling
)

// Epoch sums up the checks since the stretch was half as old. Comparing one with
// the next shows a run that will never settle. Checkpoints store it under its field names.
type Epoch struct {
	// Begin is the round after which the epoch began, and Centre the mean estimates of the block before that.
	Begin  int
	Centre []float64
	// Motion is the sum over the epoch's Blocks of how far the estimates moved in each.
	Motion float64
	Blocks int
	// LastMotion is the mean for a block of the epoch before, and LastSpeed that for a round.
	LastMotion, LastSpeed float64
	// Trend is what the last whole epoch showed.
	Trend Trend
	// Plain says that an epoch with extrapolation got nowhere, so the stretch goes on without.
	Plain bool
}

// add records a check, and judges the epoch if it is over.
func (e *Epoch) add(round int, r Reading, pace Pace) {
	if r.centre == nil {
		*e = Epoch{}
		return
	}
	if e.Centre == nil {
		*e = Epoch{Begin: round, Centre: slices.Clone(r.centre)}
		return
	}
	e.Motion += r.motion
	e.Blocks++
	length := float64(round - e.Begin)
	if length < max(shortestEpoch, float64(e.Begin-pace.Since), 4*pace.Silence) {
		return
	}
	motion := e.Motion / float64(e.Blocks)
	speed := e.Motion / length
	persists := e.LastMotion > 0 && motion >= e.LastMotion/2
	staysPut := distance(r.centre, e.Centre) < motion/10
	overdue := pace.Decay.Stable() && length*pace.Rate >= longEpoch
	// The swings of a linear recursion with a growing mode do not level off, however slowly they widen.
	widens := motion > 1.5*e.LastMotion || pace.Quadratic && pace.Decay.Rate < 0
	grows := pace.Quadratic && speed > e.LastSpeed || staysPut && widens
	trend := Progressing
	switch {
	case !persists:
	case motion <= noiseLevel*r.scale:
		if overdue {
			trend = Stalled
		}
	case pace.Decay.Unstable() && grows:
		trend = Growing
	case staysPut && !pace.Proven && (pace.Decay.Unstable() || overdue):
		trend = Cycling
	case !staysPut && overdue && pace.Decay.Conserves && speed >= 0.9*e.LastSpeed:
		trend = Travelling // every mode that decays is long gone, so some sum drifts
	}
	plain := e.Plain
	if trend == Cycling && pace.Accelerate && !plain {
		trend = Progressing
		plain = true
	}
	*e = Epoch{Begin: round, Centre: slices.Clone(r.centre), LastMotion: motion, LastSpeed: speed, Trend: trend, Plain: plain}
}
