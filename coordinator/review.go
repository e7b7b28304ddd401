package coordinator

import (
	"cmp"
	"math"
	"slices"

	"github.com/diffnet/diffnet/coordinator/internal/converge"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/theory"
	"github.com/diffnet/diffnet/scenarios"
)

// reviewer applies the stopping rule to an experiment's states, and accelerates them.
// Its methods take the round that has just been run.
type reviewer struct {
	plan     *scenarios.Experiment
	measured *record.Measurement
	saved    *resumeState
	states   *nodeStates
	pacer    *pacer
	// stepScale caches firstStepSize, and is 0 until that is needed.
	stepScale float64
}

// review applies the stopping rule after a leg, if a check is due.
func (r *reviewer) review(round int) {
	pace := r.pacer.at(round)
	due := pace.Due(round)
	if wanted := due || pace.JumpsAt(round) || round >= r.plan.Stop.Rounds; !wanted {
		return
	}
	norm := r.states.norm(pace.Down)
	bound := r.divergenceBound(round, r.currentPace(round))
	if !(norm <= bound) { // a NaN counts as beyond it
		r.measured.Status = record.Diverged
		r.measured.Distance = record.Float(math.Inf(1))
		return
	}
	if due && r.noticeLateness(round) {
		return
	}
	if due && r.pacer.stretch.Outdated(r.saved.Study, round) {
		r.study(round)
	}
	if pace.Fluctuating {
		r.reviewMean(round, due)
	} else {
		r.reviewDistance(round, r.states.observe(pace, norm), due)
	}
}

// currentPace returns the pace of the round just run. Where the curvature varies, it is
// taken at the measured estimates.
func (r *reviewer) currentPace(round int) converge.Pace {
	if pace := r.pacer.at(round); pace.Quadratic {
		return pace
	}
	r.pacer.stretch.UpdateCurvature(r.states.mean())
	return r.pacer.at(round)
}

func (r *reviewer) study(round int) {
	point := slices.Concat(r.measured.Estimates, r.states.meanMemory())
	r.saved.Study = r.pacer.stretch.Study(r.saved.Study, round, point)
}

// needsFreshStudy reports whether the stretch must be studied again before it first counts as
// settled. That is so if the curvature varies, and the last study was made at earlier estimates.
func (r *reviewer) needsFreshStudy(round int) bool {
	varies := !r.pacer.at(round).Quadratic && r.pacer.stretch.Studied()
	return varies && r.saved.SettledAt < r.pacer.stretch.Since() && r.saved.Study.Round < round
}

// reviewDistance checks estimates that should settle. A check that is not due happens only at
// the cap. It leaves the monitor as it is, so that the run resumes as if it had never stopped.
func (r *reviewer) reviewDistance(round int, observed converge.Observation, due bool) {
	pace := r.pacer.at(round)
	tolerance := r.plan.Stop.Tolerance
	reading := r.saved.Monitor.Read(round, observed, pace)
	if due && reading.Distance <= tolerance && r.needsFreshStudy(round) {
		r.study(round)
		pace = r.pacer.at(round)
		reading = r.saved.Monitor.Read(round, observed, pace)
	}
	near := reading.Distance <= tolerance
	r.measured.Distance = record.Float(reading.Distance)
	r.measured.EFold = record.Float(1 / pace.Rate)
	r.setSettled(round, near && r.saved.Monitor.LongEnough(round, pace))
	r.measured.Unconfirmed = near && r.saved.SettledAt == 0
	if !due {
		return
	}
	if extrapolated := r.saved.Monitor.Advance(round, observed, reading, near, pace); extrapolated != nil {
		r.states.restart(extrapolated, pace.Down)
		r.saved.Restarted = true
	}
	if pace.JumpsAt(round) {
		shifts := r.jump(round, pace, near)
		r.saved.Monitor.Shift(shifts)
	}
}

// reviewMean checks estimates that never settle, of which the mean is wanted.
func (r *reviewer) reviewMean(round int, due bool) {
	pace := r.pacer.at(round)
	r.measured.Distance = record.Float(math.Inf(1))
	r.saved.Monitor = converge.Monitor{Round: round}
	r.measured.EFold = record.Float(1 / pace.Rate)
	r.measured.Unconfirmed = false
	if due {
		r.saved.Averager.Add(r.states.runningSums(round), pace)
	}
	// A study changes the pace, and prolonging what is enough, so this is asked anew each time.
	longEnough := func() bool { return round >= r.saved.Averager.Enough(pace) }
	if due && longEnough() && r.needsFreshStudy(round) {
		r.study(round)
		pace = r.pacer.at(round)
	}
	if due && longEnough() && r.saved.SettledAt < pace.Since {
		r.prolong(round, pace)
	}
	if due || round >= r.plan.Stop.Rounds {
		r.setSettled(round, longEnough() && (due || r.saved.SettledAt >= pace.Since))
	}
	if pace.JumpsAt(round) {
		const stayPut = false // a mean is never near enough
		r.jump(round, pace, stayPut)
	}
}

// prolong asks for more rounds if the mean so far is too uncertain to say anything.
// That would not help an unstable run, nor one whose trials drift apart for good.
func (r *reviewer) prolong(round int, pace converge.Pace) {
	estimates, average := r.average(round, pace)
	if average != nil && !pace.Decay.Unstable() && !pace.TrialsDrift {
		r.saved.Averager.Prolong(round, estimates, average, pace)
	}
}

func (r *reviewer) setSettled(round int, settled bool) {
	r.saved.SettledAt = 0
	if settled {
		r.saved.SettledAt = round
	}
}

// divergenceBound returns a norm that no stable recursion comes near: a million times
// what the first step, repeated for as long as the slowest error lasts, adds up to.
func (r *reviewer) divergenceBound(round int, pace converge.Pace) float64 {
	if r.stepScale == 0 {
		r.stepScale = r.firstStepSize()
	}
	lasts := max(1/pace.Rate, float64(round))
	if pace.Jumps.Period > 0 && !pace.Quadratic { // where a cost flattens out, the rate falls as fast as jumps run away
		lasts = min(lasts, 1e6*max(pace.Size.Natural/r.stepScale, float64(round)))
	}
	lies := theory.SizeOfLies(r.pacer.stretches().Lies, round) * float64(len(r.measured.Estimates))
	return 1e6 * (r.stepScale + float64(lies)) * math.Sqrt(float64(r.plan.Trials)) * lasts
}

// firstStepSize returns roughly how far the first round moves the estimates, with what the links add to them.
func (r *reviewer) firstStepSize() (size float64) {
	m := r.plan.Costs.Dimension()
	step := slices.Max(r.plan.Steps)
	zero, gradient := make([]float64, m), make([]float64, m)
	for _, f := range r.plan.Costs.Functions {
		f.Gradient(gradient, zero)
		size += float64(step * converge.Norm(gradient))
	}
	if r.plan.Dynamics(nil).NodesDraw() { // gradients that cancel at zero do not in a mini-batch
		size += step
	}
	for _, spec := range r.plan.Costs.Specs {
		size += math.Sqrt(spec.WholeNoise()) + spec.Drift()
	}
	setting := r.plan.Dynamics(r.plan.Faults)
	size += converge.Norm(setting.Initial)
	if !setting.Algorithm.Theorem.KnowsModes() { // a text need not move by its steps times its gradients
		size += cmp.Or(setting.Size().Natural, 1) + math.Abs(setting.Options.Penalty.Prox(0, 0))
	}
	for _, f := range r.measured.Faults {
		size += float64(f.Profile().Distortion * float64(len(r.measured.Estimates)))
	}
	return size
}

// average returns the steady-state mean of the estimates so far, or nils if the stretch has only just begun.
func (r *reviewer) average(round int, pace converge.Pace) ([]float64, *record.Average) {
	moments, average := r.saved.Averager.Mean(r.states.runningSums(round), pace)
	if moments == nil {
		return nil, nil
	}
	m := r.plan.Costs.Dimension()
	estimates := r.states.mean()
	errors := average.StandardErrors
	average.StandardErrors = nil
	average.Variances = make(record.Vector, len(r.states.byNode))
	for k := range r.states.byNode {
		own := moments[k*(m+1) : (k+1)*(m+1)]
		average.StandardErrors = append(average.StandardErrors, errors[k*(m+1):][:m]...)
		// A node that is down adds nothing to its sums, and keeps its estimate.
		if !pace.Down.Has(k) {
			copy(estimates[k*m:], own[:m])
			spread := own[m] - math.Pow(converge.Norm(own[:m]), 2)
			average.Variances[k] = spread
			average.Variance += record.Float(spread / float64(len(r.states.byNode)-len(pace.Down)))
		}
	}
	if average.Jumps != nil {
		average.Variance = record.Float(math.NaN())
		average.Variances = nil
	}
	return estimates, average
}
