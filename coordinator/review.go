package coordinator

import (
	"cmp"
	"math"
	"slices"

	"github.com/diffnet/diffnet/coordinator/internal/converge"
	"github.com/diffnet/diffnet/internal/language/algorithm"
	"github.com/diffnet/diffnet/internal/record"
)

// review updates the measurement after a leg, and applies the stopping rule if a check is due.
func (t *track) review() {
	pace := t.paceAt(t.Rounds)
	t.Estimates = t.mean()
	t.Average = nil
	t.trace(pace.Down)
	due := pace.Due(t.Rounds)
	if !due && !pace.JumpsAt(t.Rounds) && t.Rounds < t.plan.Stop.Rounds {
		return
	}
	observed := t.observe(pace)
	bound := t.divergenceBound(t.currentPace())
	if !(observed.Norm <= bound) { // a NaN counts as beyond it
		t.Status = record.Diverged
		t.Distance = record.Float(math.Inf(1))
		return
	}
	if due && t.noticeLateness() {
		return
	}
	if due && t.stretch.Outdated(t.Study, t.Rounds) {
		t.study()
	}
	if pace.Fluctuating {
		t.reviewMean(due)
	} else {
		t.reviewDistance(observed, due)
	}
}

func (t *track) study() {
	point := t.Estimates
	if t.plan.Dynamics(nil).Derived() {
		point = slices.Concat(point, t.meanMemory())
	}
	t.Study = t.stretch.Study(t.Study, t.Rounds, point)
}

// needsFreshStudy reports whether the stretch must be studied again before it first counts as
// settled. That is so if the curvature varies, and the last study was made at earlier estimates.
func (t *track) needsFreshStudy() bool {
	return !t.paceAt(t.Rounds).Quadratic && t.SettledAt < t.stretch.Since() && t.Study.Round < t.Rounds
}

// reviewDistance checks estimates that should settle. A check that is not due happens only at
// the cap. It leaves the monitor as it is, so that the run resumes as if it had never stopped.
func (t *track) reviewDistance(observed converge.Observation, due bool) {
	pace := t.paceAt(t.Rounds)
	tolerance := t.plan.Stop.Tolerance
	reading := t.Monitor.Read(t.Rounds, observed, pace)
	if due && reading.Distance <= tolerance && t.needsFreshStudy() {
		t.study()
		pace = t.paceAt(t.Rounds)
		reading = t.Monitor.Read(t.Rounds, observed, pace)
	}
	near := reading.Distance <= tolerance
	t.Distance = record.Float(reading.Distance)
	t.EFold = record.Float(1 / pace.Rate)
	t.setSettled(near && t.Monitor.LongEnough(t.Rounds, pace))
	t.Unconfirmed = near && t.SettledAt == 0
	if !due {
		return
	}
	extrapolated := t.Monitor.Advance(t.Rounds, observed, reading, near, pace)
	t.restart(extrapolated, pace.Down)
	if pace.JumpsAt(t.Rounds) {
		shifts := t.jump(pace, near)
		t.Monitor.Shift(shifts)
	}
}

// reviewMean checks estimates that never settle, of which the mean is wanted.
func (t *track) reviewMean(due bool) {
	pace := t.paceAt(t.Rounds)
	t.Distance = record.Float(math.Inf(1))
	t.Monitor = converge.Monitor{Round: t.Rounds}
	t.EFold = record.Float(1 / pace.Rate)
	t.Unconfirmed = false
	if due {
		t.Averager.Add(t.runningSums(), pace)
	}
	if due && t.Rounds >= t.Averager.Enough(pace) && t.needsFreshStudy() {
		t.study()
		pace = t.paceAt(t.Rounds)
	}
	if due && t.Rounds >= t.Averager.Enough(pace) && t.SettledAt < pace.Since {
		t.prolong(pace)
	}
	if due || t.Rounds >= t.plan.Stop.Rounds {
		t.setSettled(t.Rounds >= t.Averager.Enough(pace) && (due || t.SettledAt >= pace.Since))
	}
	if pace.JumpsAt(t.Rounds) {
		t.jump(pace, false)
	}
}

// prolong asks for more rounds if the mean so far is too uncertain to say anything.
// That would not help an unstable run, nor one whose trials drift apart for good.
func (t *track) prolong(pace converge.Pace) {
	estimates, average := t.average(pace)
	if average != nil && !pace.Decay.Unstable() && !pace.TrialsDrift {
		t.Averager.Prolong(t.Rounds, estimates, average, pace)
	}
}

func (t *track) setSettled(settled bool) {
	t.SettledAt = 0
	if settled {
		t.SettledAt = t.Rounds
	}
}

// divergenceBound returns a norm that no stable recursion comes near: a million times
// what the first step, repeated for as long as the slowest error lasts, adds up to.
func (t *track) divergenceBound(pace converge.Pace) float64 {
	if t.stepScale == 0 {
		t.stepScale = t.firstStepSize()
	}
	return 1e6 * t.stepScale * math.Sqrt(float64(t.plan.Trials)) * max(1/pace.Rate, float64(t.Rounds))
}

// firstStepSize returns roughly how far the first round moves the estimates, with what the links add to them.
func (t *track) firstStepSize() (size float64) {
	m := t.plan.Costs.Dimension()
	step := slices.Max(t.plan.Steps)
	zero, gradient := make([]float64, m), make([]float64, m)
	for _, f := range t.plan.Costs.Functions {
		f.Gradient(gradient, zero)
		size += float64(step * converge.Norm(gradient))
	}
	if t.plan.Batch > 0 { // gradients that cancel at zero do not in a mini-batch
		size += step
	}
	for _, spec := range t.plan.Costs.Specs {
		size += math.Sqrt(spec.Noise) + spec.Drift()
	}
	setting := t.plan.Dynamics(nil)
	size += converge.Norm(setting.Initial)
	if algorithm.IsDerived(setting.Algorithm) { // a text need not move by its steps times its gradients
		size += cmp.Or(setting.Size().Natural, 1) + math.Abs(setting.Options.Penalty.Prox(0, 0))
	}
	for _, f := range t.Faults {
		size += float64(f.Profile().Distortion * float64(len(t.Estimates)))
	}
	return size
}
