package coordinator

import (
	"math"
	"slices"

	"github.com/diffnet/diffnet/coordinator/internal/converge"
	"github.com/diffnet/diffnet/internal/record"
)

// review looks at the states after a leg.
func (t *track) review() {
	pace := t.paceAt(t.Rounds)
	t.Estimates, t.Average = t.mean(), nil
	t.trace(pace.Down)
	due := pace.Due(t.Rounds)
	if !due && !pace.JumpsAt(t.Rounds) && t.Rounds < t.plan.Stop.Rounds {
		return
	}
	sight := t.sight(pace)
	if !(sight.Norm <= t.reach(t.present())) {
		t.Status, t.Distance = record.Diverged, record.Float(math.Inf(1))
		return
	}
	if due && t.stretch.Outdated(t.Study, t.Rounds) {
		t.study()
	}
	if pace.Restless {
		t.reviewMean(due)
	} else {
		t.reviewDistance(sight, due)
	}
}

func (t *track) study() { t.Study = t.stretch.Study(t.Study, t.Rounds, t.Estimates) }

// confirm studies the stretch again before it first counts as settled, if the
// curvature varies and the last study was made elsewhere. It reports whether it did.
func (t *track) confirm() bool {
	again := !t.plan.Costs.Quadratic() && t.SettledAt < t.stretch.Since() && t.Study.Round < t.Rounds
	if again {
		t.study()
	}
	return again
}

// reviewDistance checks estimates that should settle. A check that is not due is
// one at the cap. It records nothing, so that the run resumes as if it had never stopped.
func (t *track) reviewDistance(sight converge.Sight, due bool) {
	pace, tolerance := t.paceAt(t.Rounds), t.plan.Stop.Tolerance
	reading := t.Monitor.Read(t.Rounds, sight, pace)
	if due && reading.Distance <= tolerance && t.confirm() {
		pace = t.paceAt(t.Rounds)
		reading = t.Monitor.Read(t.Rounds, sight, pace)
	}
	near := reading.Distance <= tolerance
	t.Distance, t.EFold = record.Float(reading.Distance), record.Float(1/pace.Rate)
	t.settle(near && t.Monitor.LongEnough(t.Rounds, pace))
	t.Unconfirmed = near && t.SettledAt == 0
	if !due {
		return
	}
	t.restart(t.Monitor.Advance(t.Rounds, sight, reading, near, pace), pace.Down)
	if pace.JumpsAt(t.Rounds) {
		t.Monitor.Shift(t.jump(pace, near))
	}
}

// reviewMean checks estimates that never settle, of which the mean is wanted.
func (t *track) reviewMean(due bool) {
	pace := t.paceAt(t.Rounds)
	t.Distance, t.Monitor = record.Float(math.Inf(1)), converge.Monitor{Round: t.Rounds}
	t.EFold, t.Unconfirmed = record.Float(1/pace.Rate), false
	if due {
		t.Averager.Add(t.mark(), pace)
	}
	if due && t.Rounds >= t.Averager.Enough(pace) && t.confirm() {
		pace = t.paceAt(t.Rounds)
	}
	if due && t.Rounds >= t.Averager.Enough(pace) && t.SettledAt < pace.Since {
		t.prolong(pace)
	}
	if due || t.Rounds >= t.plan.Stop.Rounds {
		t.settle(t.Rounds >= t.Averager.Enough(pace) && (due || t.SettledAt >= pace.Since))
	}
	if pace.JumpsAt(t.Rounds) {
		t.jump(pace, false)
	}
}

// prolong asks for more rounds if the mean so far is too uncertain to say anything.
// That would not help an unstable run, nor an exact method under faults, whose trials drift apart for good.
func (t *track) prolong(pace converge.Pace) {
	estimates, average := t.average(pace)
	drifts := pace.Decay.Unstable() || pace.Exact && t.Faults.Random()
	if average != nil && !drifts {
		t.Averager.Prolong(t.Rounds, estimates, average, pace)
	}
}

func (t *track) settle(settled bool) {
	t.SettledAt = 0
	if settled {
		t.SettledAt = t.Rounds
	}
}

// reach returns a norm that no stable recursion comes near: a million times
// what the first step, repeated for as long as the slowest error lasts, adds up to.
func (t *track) reach(pace converge.Pace) float64 {
	if t.pull == 0 {
		t.pull = t.firstPull()
	}
	return 1e6 * t.pull * math.Sqrt(float64(t.plan.Trials)) * max(1/pace.Rate, float64(t.Rounds))
}

func (t *track) firstPull() (pull float64) {
	m, step := t.plan.Costs.Dimension(), slices.Max(t.plan.Steps)
	zero, gradient := make([]float64, m), make([]float64, m)
	for _, f := range t.plan.Costs.Functions {
		f.Gradient(gradient, zero)
		pull += float64(step * converge.Norm(gradient))
	}
	if t.plan.Batch > 0 { // gradients that cancel at zero do not in a mini-batch
		pull += step
	}
	for _, f := range t.Faults {
		pull += float64(f.Profile().Distortion * float64(len(t.Estimates)))
	}
	return pull
}
