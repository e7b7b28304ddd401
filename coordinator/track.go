package coordinator

import (
	"math"
	"slices"

	"github.com/diffnet/diffnet/coordinator/internal/converge"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/scenarios"
)

// track follows one experiment and decides when it ends. What it does at a round
// depends on nothing but its own past, so an experiment gives the same bits
// alone, in a sweep, resumed or replayed.
type track struct {
	plan *scenarios.Experiment
	*record.Measurement
	*memory

	// stale says that the nodes do not hold the states that the track does.
	stale bool
	// indexed is the timeline of Faults, or nil until it is needed.
	indexed *converge.Timeline
	// stretch is the last one that was asked for, or nil.
	stretch *converge.Stretch
	// pull is the size of a first step and of what links add to it, which sets the scale of divergence.
	pull float64
}

// reopen reports whether the experiment has rounds left to run, and if so marks it unfinished.
func (t *track) reopen() bool {
	if t.Status == record.Converged || t.Status == record.Diverged || t.Rounds >= t.plan.Stop.Rounds {
		return false
	}
	t.Status, t.Stalled, t.RoundsWanted, t.stale = record.Interrupted, false, 0, true
	return true
}

func (t *track) running() bool { return t.Status == record.Interrupted }

func (t *track) timeline() *converge.Timeline {
	if t.indexed == nil {
		t.indexed = converge.NewTimeline(t.plan.Dynamics(t.Faults), t.plan.Changes(t.Faults))
	}
	return t.indexed
}

// around returns the last change at or before a round, and the next after it or 0.
func (t *track) around(round int) (last, next int) { return t.timeline().Around(round) }

// paceAt describes the stretch that holds a round.
func (t *track) paceAt(round int) converge.Pace {
	last, _ := t.around(round)
	if t.stretch == nil || t.stretch.Since() != t.timeline().Since(last) {
		t.stretch = t.timeline().Stretch(last, t.request(last))
	}
	return t.stretch.Pace(t.Study)
}

// request says how the stretch that begins in a round may be accelerated. Beyond the
// bound on the step, a plain run may diverge on its way to a fixed point that is stable.
func (t *track) request(round int) converge.Request {
	e, request := t.plan, converge.Request{Trials: t.plan.Trials}
	if !e.Accelerate || e.Periods != nil || e.Exact() {
		return request
	}
	faults := t.timeline().Faults().During(round)
	quantized := slices.ContainsFunc(faults.Schedule(), func(f fault.Fault) bool { return f.Kind == fault.Quantize })
	request.Extrapolate = len(e.OverBound(faults.Regime(e.Network, round).C)) == 0
	request.Jump = request.Extrapolate && !e.PlainWhenRandom && !quantized
	return request
}

// present is the pace of the round just run. Where the curvature varies, it is
// taken at the measured estimates.
func (t *track) present() converge.Pace {
	t.paceAt(t.Rounds)
	t.stretch.Look(t.mean())
	return t.paceAt(t.Rounds)
}

// horizon returns the last round that the next leg may run for this experiment.
func (t *track) horizon() int {
	pace := t.paceAt(t.Rounds + 1)
	last, next := t.around(t.Rounds + 1)
	end := min(pace.Next(t.Rounds), t.plan.Stop.Rounds)
	if next > 0 {
		end = min(end, next-1)
	}
	// Short legs after a change put its transient into the trace.
	if age := t.Rounds + 1 - last; age < transient && !pace.Accelerate {
		end = min(end, t.Rounds+1+age/4)
	}
	return end
}

// calm reports whether the last check found the experiment settled, and no scripted change is to come.
func (t *track) calm() bool {
	last, next := t.around(t.Rounds)
	return t.SettledAt >= last && next == 0 && !t.plan.Stop.Exact && t.Rounds >= t.plan.Stop.MinRounds
}

// conclude ends the experiment if it is time. With stay, only its cap can end it.
func (t *track) conclude(stay bool) {
	stop := t.plan.Stop
	_, change := t.around(t.Rounds)
	switch {
	case !t.running():
	case !stay && t.calm() && t.SettledAt == t.Rounds:
		t.Status = record.Converged
	case t.Rounds >= stop.Rounds && stop.Exact:
		t.Status = record.Completed
	case t.Rounds >= stop.Rounds:
		t.Status = record.RoundLimit
	case t.SettledAt == 0 && change == 0 && !stop.Exact && !stay && t.Rounds >= stop.MinRounds:
		t.giveUp()
	}
	if t.Status == record.Converged || t.Status == record.Diverged {
		t.sumUp()
		*t.memory = memory{} // it cannot be resumed
	}
}

// giveUp ends an experiment that more rounds would not help. A cap that the user
// chose is run up to, unless the estimates are not even coming closer.
func (t *track) giveUp() {
	pace, trend := t.paceAt(t.Rounds), t.Monitor.Trend()
	switch {
	case t.Monitor.Round != t.Rounds: // between two checks
	case trend == converge.Growing || trend == converge.Cycling:
		t.Status, t.Cycling, t.Distance = record.Diverged, trend == converge.Cycling, record.Float(math.Inf(1))
	case t.plan.Stop.Chosen || t.Unconfirmed:
	case trend == converge.Stalled:
		t.Status, t.Stalled = record.RoundLimit, true
	case pace.Restless && t.Averager.Hopeless(pace, t.plan.Stop.Rounds):
		t.Status, t.RoundsWanted = record.RoundLimit, t.Averager.Wanted
	}
}

// roundsLeft guesses how many more rounds the experiment needs, or returns +Inf.
func (t *track) roundsLeft() float64 {
	stop, pace := t.plan.Stop, t.paceAt(max(t.Rounds, 1))
	distance := min(float64(t.Distance), 1)
	folds := math.Log(max(distance/stop.Tolerance, 1))
	left := folds / pace.Rate
	switch {
	case stop.Exact:
		left = math.Inf(1)
	case t.Study.Since != pace.Since: // too early to tell
		return math.Inf(1)
	case pace.Restless:
		left = float64(t.Averager.Enough(pace) - t.Rounds)
	case pace.Decay.Unstable() || pace.Accelerate && distance == 1:
		return math.Inf(1)
	case pace.Jumps.Period > 0:
		left = folds / pace.Jumps.Rate
	case pace.Accelerate:
		left = min(left, folds*float64(t.Rounds)/-math.Log(distance))
	}
	if _, next := t.around(t.Rounds); next > 0 {
		last, _ := t.around(forever)
		left = float64(last-t.Rounds) + max(left, -math.Log(stop.Tolerance)/pace.Rate)
	}
	return max(0, min(left, float64(stop.Rounds-t.Rounds)))
}
