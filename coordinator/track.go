package coordinator

import (
	"math"
	"sync"

	"github.com/diffnet/diffnet/coordinator/internal/converge"
	"github.com/diffnet/diffnet/coordinator/internal/gauge"
	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/internal/network/down"
	"github.com/diffnet/diffnet/internal/network/rota"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/system/guest"
	"github.com/diffnet/diffnet/internal/theory"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/msg"
	"github.com/diffnet/diffnet/scenarios"
)

// track follows one experiment and decides when it ends. What it does at a round
// depends on nothing but its own past, so an experiment gives the same bits
// alone, in a sweep, resumed or replayed.
type track struct {
	plan *scenarios.Experiment
	// measured and saved point into the run's State, which is all that a checkpoint holds.
	measured *record.Measurement
	saved    *resumeState

	states   *nodeStates
	pacer    *pacer
	scorer   *scorer
	reviewer *reviewer
	// localRotas holds what each node knows of the rota, once that has been needed.
	localRotas func() []rota.Local
	// gated says that its algorithm does not always send all.
	gated bool
	// folder is that of any guest's files within programs/, and pass that guest's.
	folder string
	pass   guest.Pass
}

func newTrack(plan *scenarios.Experiment, measured *record.Measurement, saved *resumeState) *track {
	t := &track{plan: plan, measured: measured, saved: saved, gated: plan.Algorithm().Uses(language.Gate)}
	t.states = &nodeStates{plan: plan, byNode: saved.Nodes}
	t.pacer = &pacer{plan: plan, measured: measured, study: &saved.Study}
	t.scorer = &scorer{plan: plan, measured: measured, states: t.states, pacer: t.pacer}
	t.scorer.gauge = sync.OnceValue(func() *gauge.Gauge { return gauge.New(plan, &measured.Curve) })
	t.reviewer = &reviewer{plan: plan, measured: measured, saved: saved, states: t.states, pacer: t.pacer}
	t.localRotas = sync.OnceValue(func() []rota.Local { return plan.Setup.Rota.Locals(plan.Graph) })
	return t
}

// resumable reports whether the experiment has rounds left to run.
func (t *track) resumable() bool {
	m := t.measured
	return m.Status != record.Converged && m.Status != record.Diverged && m.Rounds < t.plan.Stop.Rounds &&
		(m.Status != record.Completed || !t.hasShownItsMismatch())
}

// reopen marks the experiment as running, and forgets why it stopped.
func (t *track) reopen() {
	t.measured.Status = record.Interrupted
	t.measured.Stalled = false
	t.measured.RoundsWanted = 0
	t.states.stale = true
}

// running reports whether the experiment has not ended. Its status is then
// Interrupted, which is what a checkpoint should say if the run is killed.
func (t *track) running() bool { return t.measured.Status == record.Interrupted }

func trafficOf(e *scenarios.Experiment) theory.Traffic { return e.Dynamics(e.Faults).Traffic() }

// legEnd returns the last round that the next leg may run for this experiment.
func (t *track) legEnd() int {
	round, stop := t.measured.Rounds, t.plan.Stop
	pace := t.pacer.at(round + 1)
	last, next := t.pacer.stretches().Around(round + 1)
	end := min(pace.Next(round), stop.Rounds)
	if next > 0 {
		end = min(end, next-1)
	}
	if t.gated {
		end = min(end, record.NextSaving(round))
	}
	// A leg of one round shows a change at once. Under a free clock more short legs follow, as in
	// stored runs, since there the cuts decide the result.
	age := round + 1 - last
	if justChanged := age == 0 || age < transient && pace.FreeClock; justChanged && !pace.Accelerate {
		end = min(end, round+1+age/4)
	}
	return end
}

// takeStock brings the counts, the estimates and the trace up to the end of a leg, and applies the stopping rule.
func (t *track) takeStock(leg msg.Leg) {
	t.recordSavings(leg)
	t.countGradients(leg)
	t.measured.Estimates = t.states.mean()
	t.measured.Average = nil
	t.scorer.trace(t.pacer.at(leg.Through).Down)
	t.reviewer.review(leg.Through)
}

// mayEndEarly reports whether the experiment may end before its cap, as far as its scenario goes.
func (t *track) mayEndEarly() bool {
	_, next := t.pacer.stretches().Around(t.measured.Rounds)
	return next == 0 && !t.plan.Stop.Exact && t.measured.Rounds >= t.plan.Stop.MinRounds
}

// settledForGood reports whether it may end, and the last check since the last change found it settled.
func (t *track) settledForGood() bool {
	last, _ := t.pacer.stretches().Around(t.measured.Rounds)
	return t.saved.SettledAt >= last && t.mayEndEarly()
}

// conclude ends the experiment if it is time. With stay, only its cap can end it.
func (t *track) conclude(stay bool) {
	round, stop := t.measured.Rounds, t.plan.Stop
	switch {
	case !t.running():
	case !stay && t.settledForGood() && t.saved.SettledAt == round:
		t.measured.Status = record.Converged
	case round >= stop.Rounds && stop.Exact:
		t.measured.Status = record.Completed
	case !stay && t.hasShownItsMismatch() && t.pacer.at(round).Due(round):
		t.measured.Status = record.Completed
	case round >= stop.Rounds:
		t.measured.Status = record.RoundLimit
	case !stay && t.mayEndEarly() && t.saved.SettledAt == 0:
		t.endIfHopeless()
	}
	if t.measured.Status == record.Converged || t.measured.Status == record.Diverged {
		t.completeMeasurement()
		*t.saved = resumeState{} // it cannot be resumed
		t.states.byNode = nil
	}
}

// endIfHopeless ends an experiment that more rounds would not help. A cap that the user
// chose is run up to, unless the estimates are not even coming closer.
func (t *track) endIfHopeless() {
	pace := t.pacer.at(t.measured.Rounds)
	trend := t.saved.Monitor.Trend()
	drifts := trend == converge.Travelling && (pace.Quadratic || t.saved.Study.Strayed)
	switch {
	case t.saved.Monitor.Round != t.measured.Rounds: // between two checks
	case trend == converge.Growing || trend == converge.Cycling || drifts:
		t.measured.Status = record.Diverged
		t.measured.Cycling = trend == converge.Cycling
		t.measured.Distance = record.Float(math.Inf(1))
	case t.plan.Stop.Chosen || t.measured.Unconfirmed:
	case trend == converge.Stalled:
		t.measured.Status = record.RoundLimit
		t.measured.Stalled = true
	case pace.Fluctuating && t.saved.Averager.Hopeless(pace, t.plan.Stop.Rounds):
		t.measured.Status = record.RoundLimit
		t.measured.RoundsWanted = t.saved.Averager.Wanted
	}
}

// roundsLeft guesses how many more rounds the experiment needs, or returns +Inf.
func (t *track) roundsLeft() float64 {
	round, stop := t.measured.Rounds, t.plan.Stop
	pace := t.pacer.at(max(round, 1))
	distance := min(float64(t.measured.Distance), 1)
	folds := math.Log(max(distance/stop.Tolerance, 1))
	left := folds / pace.Rate
	switch {
	case stop.Exact:
		left = math.Inf(1)
	case t.saved.Study.Since != pace.Since: // too early to tell
		return math.Inf(1)
	case pace.Fluctuating:
		left = float64(t.saved.Averager.Enough(pace) - round)
	case pace.Decay.Unstable() || pace.Accelerate && distance == 1:
		return math.Inf(1)
	case pace.Jumps.Period > 0:
		left = folds / pace.Jumps.Rate
	case pace.Accelerate:
		left = min(left, folds*float64(round)/-math.Log(distance))
	}
	if _, next := t.pacer.stretches().Around(round); next > 0 {
		last, _ := t.pacer.stretches().Around(forever)
		left = float64(last-round) + max(left, -math.Log(stop.Tolerance)/pace.Rate)
	}
	return max(0, min(left, float64(stop.Rounds-round)))
}

// completeMeasurement fills in the last scores, the counts of messages and any steady-state mean. It changes no state.
func (t *track) completeMeasurement() {
	round := t.measured.Rounds
	if t.states.byNode == nil || round == 0 {
		return
	}
	t.scorer.scoreEnd()
	t.states.countMessages(t.measured)
	if !t.pacer.at(round).Fluctuating || t.measured.Status == record.Diverged {
		return
	}
	pace := t.reviewer.currentPace(round)
	// The nodes add up their estimates only at the end of a period.
	if estimates, average := t.reviewer.average(round-round%pace.Cycle, pace); average != nil {
		t.measured.Estimates, t.measured.Average = estimates, average
	}
}

// amend replaces the schedule for the rounds to come, and drops what was derived from the old one.
func (t *track) amend(schedule fault.Schedule) {
	t.measured.Faults = schedule
	t.states.stale = true
	t.pacer.forget()
}

// forgetting returns the nodes that go back to the start before a round.
func (t *track) forgetting(round int) down.Nodes {
	return t.pacer.stretches().ByBoundary[round].Forgetting(round)
}
