package coordinator

import (
	"math"
	"slices"

	"github.com/diffnet/diffnet/coordinator/internal/converge"
	"github.com/diffnet/diffnet/coordinator/internal/gauge"
	"github.com/diffnet/diffnet/internal/network/rota"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/theory"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/scenarios"
)

// track follows one experiment and decides when it ends. What it does at a round
// depends on nothing but its own past, so an experiment gives the same bits
// alone, in a sweep, resumed or replayed.
type track struct {
	plan *scenarios.Experiment
	*record.Measurement
	*resumeState

	// stale says that Nodes differs from the states that the nodes hold, so the next leg must send it.
	stale bool
	// cachedStretches holds those of Faults, or nil until it is needed.
	cachedStretches *converge.Stretches
	// cachedGauge is nil until it is needed.
	cachedGauge *gauge.Gauge
	// stretch is the one that was last selected, or nil.
	stretch *converge.Stretch
	// stepScale caches firstStepSize, and is 0 until that is needed.
	stepScale float64
	// localRotas holds what each node knows of the rota, once that has been needed.
	localRotas func() []rota.Local
}

// resumable reports whether the experiment has rounds left to run.
func (t *track) resumable() bool {
	return t.Status != record.Converged && t.Status != record.Diverged && t.Rounds < t.plan.Stop.Rounds
}

// reopen marks the experiment as running, and forgets why it stopped.
func (t *track) reopen() {
	t.Status = record.Interrupted
	t.Stalled = false
	t.RoundsWanted = 0
	t.stale = true
}

// running reports whether the experiment has not ended. Its status is then
// Interrupted, which is what a checkpoint should say if the run is killed.
func (t *track) running() bool { return t.Status == record.Interrupted }

// fixedRounds reports whether the experiment runs a set number of rounds, whether or not it converges.
func (t *track) fixedRounds() bool { return t.plan.Stop.Exact }

func (t *track) stretches() *converge.Stretches {
	if t.cachedStretches == nil {
		t.cachedStretches = converge.NewStretches(t.plan.Dynamics(t.Faults), t.plan.Changes(t.Faults))
		if t.LateFrom > 0 {
			t.cachedStretches.ExpectLateMessages(t.LateFrom)
		}
	}
	return t.cachedStretches
}

func (t *track) traffic() theory.Traffic { return t.plan.Dynamics(nil).Traffic() }

// changesAround returns the last change of the network at or before a round, and the next after it or 0.
func (t *track) changesAround(round int) (last, next int) { return t.stretches().Around(round) }

// paceAt describes the stretch that holds a round.
func (t *track) paceAt(round int) converge.Pace {
	t.selectStretch(round)
	return t.stretch.Pace(t.Study)
}

// selectStretch makes t.stretch the one that holds a round.
func (t *track) selectStretch(round int) {
	last, _ := t.changesAround(round)
	if t.stretch == nil || t.stretch.Since() != t.stretches().Since(last) {
		t.stretch = t.stretches().Stretch(last, t.allowedAcceleration(last))
	}
}

// allowedAcceleration says how the stretch that begins in a round may be accelerated. It may not
// be if a step is over its bound: a plain run may then diverge even though its fixed point
// is stable, and acceleration would hide that.
func (t *track) allowedAcceleration(round int) converge.Request {
	e := t.plan
	request := converge.Request{Trials: e.Trials, RandomFaults: t.stretches().Random()}
	if !e.Accelerate || e.Periods != nil || e.Dynamics(nil).Deadline > 0 || e.Dynamics(nil).WhyPlain() != "" {
		return request
	}
	faults := t.stretches().Faults().During(round)
	quantized := slices.ContainsFunc(faults.Schedule(), func(f fault.Fault) bool { return f.Kind == fault.Quantize })
	request.Extrapolate = len(e.OverBound(faults.Means(e.Network, round).C)) == 0
	request.Jump = request.Extrapolate && !e.PlainWhenRandom && !quantized
	return request
}

// currentPace returns the pace of the round just run. Where the curvature varies, it is
// taken at the measured estimates.
func (t *track) currentPace() converge.Pace {
	if pace := t.paceAt(t.Rounds); pace.Quadratic {
		return pace
	}
	t.stretch.UpdateCurvature(t.mean())
	return t.paceAt(t.Rounds)
}

// legEnd returns the last round that the next leg may run for this experiment.
func (t *track) legEnd() int {
	pace := t.paceAt(t.Rounds + 1)
	last, next := t.changesAround(t.Rounds + 1)
	end := min(pace.Next(t.Rounds), t.plan.Stop.Rounds)
	if next > 0 {
		end = min(end, next-1)
	}
	// A leg of one round shows a change at once. Under a free clock more short legs follow, as in
	// stored runs, since there the cuts decide the result.
	if age := t.Rounds + 1 - last; (age == 0 || age < transient && pace.FreeClock) && !pace.Accelerate {
		end = min(end, t.Rounds+1+age/4)
	}
	return end
}

// settledForGood reports whether the last check found the experiment settled, and no scripted change is to come.
func (t *track) settledForGood() bool {
	last, next := t.changesAround(t.Rounds)
	return t.SettledAt >= last && next == 0 && !t.fixedRounds() && t.Rounds >= t.plan.Stop.MinRounds
}

// conclude ends the experiment if it is time. With stay, only its cap can end it.
func (t *track) conclude(stay bool) {
	stop := t.plan.Stop
	_, change := t.changesAround(t.Rounds)
	switch {
	case !t.running():
	case !stay && t.settledForGood() && t.SettledAt == t.Rounds:
		t.Status = record.Converged
	case t.Rounds >= stop.Rounds && t.fixedRounds():
		t.Status = record.Completed
	case t.Rounds >= stop.Rounds:
		t.Status = record.RoundLimit
	case t.SettledAt == 0 && change == 0 && !t.fixedRounds() && !stay && t.Rounds >= stop.MinRounds:
		t.endIfHopeless()
	}
	if t.Status == record.Converged || t.Status == record.Diverged {
		t.completeMeasurement()
		*t.resumeState = resumeState{} // it cannot be resumed
	}
}

// endIfHopeless ends an experiment that more rounds would not help. A cap that the user
// chose is run up to, unless the estimates are not even coming closer.
func (t *track) endIfHopeless() {
	pace := t.paceAt(t.Rounds)
	trend := t.Monitor.Trend()
	switch {
	case t.Monitor.Round != t.Rounds: // between two checks
	case trend == converge.Growing || trend == converge.Cycling:
		t.Status = record.Diverged
		t.Cycling = trend == converge.Cycling
		t.Distance = record.Float(math.Inf(1))
	case t.plan.Stop.Chosen || t.Unconfirmed:
	case trend == converge.Stalled:
		t.Status = record.RoundLimit
		t.Stalled = true
	case pace.Fluctuating && t.Averager.Hopeless(pace, t.plan.Stop.Rounds):
		t.Status = record.RoundLimit
		t.RoundsWanted = t.Averager.Wanted
	}
}

// roundsLeft guesses how many more rounds the experiment needs, or returns +Inf.
func (t *track) roundsLeft() float64 {
	stop := t.plan.Stop
	pace := t.paceAt(max(t.Rounds, 1))
	distance := min(float64(t.Distance), 1)
	folds := math.Log(max(distance/stop.Tolerance, 1))
	left := folds / pace.Rate
	switch {
	case t.fixedRounds():
		left = math.Inf(1)
	case t.Study.Since != pace.Since: // too early to tell
		return math.Inf(1)
	case pace.Fluctuating:
		left = float64(t.Averager.Enough(pace) - t.Rounds)
	case pace.Decay.Unstable() || pace.Accelerate && distance == 1:
		return math.Inf(1)
	case pace.Jumps.Period > 0:
		left = folds / pace.Jumps.Rate
	case pace.Accelerate:
		left = min(left, folds*float64(t.Rounds)/-math.Log(distance))
	}
	if _, next := t.changesAround(t.Rounds); next > 0 {
		last, _ := t.changesAround(forever)
		left = float64(last-t.Rounds) + max(left, -math.Log(stop.Tolerance)/pace.Rate)
	}
	return max(0, min(left, float64(stop.Rounds-t.Rounds)))
}
