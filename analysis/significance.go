package analysis

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/scenarios"
)

// falseAlarmRate bounds the chance that a correct run is said to disagree.
const falseAlarmRate = 0.001

// What a mean needs before it is tested at all.
const (
	leastBatches = 8
	// leastLength is in correlation times, for the transient and for each batch.
	leastLength = 5
	// leastEvents is how often the steadiest lossy link must change state, for means to be near normal.
	leastEvents = 50
	// With fewer than symmetricEvents means are still skewed, so only a p-value under skewedRate counts against a run.
	symmetricEvents = 300
	skewedRate      = falseAlarmRate / 1000
	// trialsPerRarity is the trials, for each round that a loss takes to come, that make the mean of their ends nearly normal.
	trialsPerRarity = 10
	// sureErrors is how many standard errors beyond the threshold an error is all but sure to show.
	sureErrors = 2
)

// Test is a t-test of each coordinate of each node's mean against (8), with
// Bonferroni's correction for their number.
type Test struct {
	// FromRound is the first round of the mean.
	FromRound int `json:"from_round"`
	// Batches is the number of batch means, over all trials.
	Batches int `json:"batches"`
	// LargestT is the largest distance from (8) in standard errors. PValue is that of the distance
	// which is left after an allowance for the transient, the tolerance, rounding and rare faults.
	LargestT       record.Float `json:"largest_t"`
	PValue         record.Float `json:"p_value"`
	FalseAlarmRate float64      `json:"false_alarm_rate"`
	// MissableError is the relative error up to which the test might have passed a wrong mean.
	MissableError record.Float `json:"missable_error"`
	// TellsFaultFromNone says whether the same test rejects the prediction without the
	// random faults. It is given if there are any, and the mean agrees.
	TellsFaultFromNone *bool `json:"tells_fault_from_none,omitempty"`
}

// meanTest holds what a mean is tested with.
type meanTest struct {
	measured, errors []float64
	// slack is what each coordinate may be off by for reasons other than chance.
	slack float64
	// unseen holds what rare events that the run has hardly met could add to each coordinate.
	unseen  []float64
	student distuv.StudentsT
}

// against returns the largest distance from a prediction beyond the allowances, in standard errors, and its p-value.
func (t meanTest) against(predicted []float64) (largest, p float64) {
	for i, x := range t.measured {
		if excess := math.Abs(x-predicted[i]) - t.slack - t.unseen[i]; excess > 0 {
			largest = max(largest, excess/t.errors[i])
		}
	}
	if math.IsInf(largest, 1) {
		return largest, 0
	}
	return largest, min(1, 2*float64(len(t.measured))*t.student.Survival(largest))
}

// largestT returns the largest distance from a prediction in standard errors, with nothing allowed for.
func (t meanTest) largestT(predicted []float64) float64 {
	t.slack = 0
	t.unseen = make([]float64, len(t.measured))
	largest, _ := t.against(predicted)
	return largest
}

// allowance returns the norm of the error that is allowed for reasons other than chance.
func (t meanTest) allowance() float64 {
	return t.slack*math.Sqrt(float64(len(t.measured))) + norm(t.unseen)
}

// errorNorm returns the norm of an error that is that many standard errors beyond the threshold in every coordinate.
func (t meanTest) errorNorm(beyond float64) float64 {
	count := float64(len(t.measured))
	return (t.student.Quantile(1-falseAlarmRate/(2*count))+beyond)*norm(t.errors) + t.allowance()
}

// timeScales returns the rounds for an e-fold of the transient, and the correlation time afterwards.
func (j *judgement) timeScales() (eFold, correlation float64) {
	if jumps := j.m.Average.Jumps; jumps != nil {
		return jumps.EFold, jumps.Correlation
	}
	tau := j.plainEFold() + j.p.network.regime.Awaited().Burst
	return tau, tau
}

// plainEFold returns the predicted rounds for an e-fold. Where there are none, or the
// curvature varies, it returns those that the run found at its own estimates.
func (j *judgement) plainEFold() float64 {
	if j.p.RoundsPerEFold.Finite() && (j.plan.Costs.Quadratic() || j.m.EFold == 0) {
		return float64(j.p.RoundsPerEFold)
	}
	return cmp.Or(float64(j.m.EFold), math.Inf(1))
}

// trialsEndApart reports whether chance may move for good where each trial ends, as seen from its own optimum.
func (p *Prediction) trialsEndApart(e *scenarios.Experiment) bool {
	return p.end.conserving || e.Exact() && p.network.faults.Random()
}

// judgeMean gives the verdict on estimates that never settle.
func (j *judgement) judgeMean() {
	a, p, trials := j.m.Average, j.p, j.plan.Trials
	drifts := p.trialsEndApart(j.plan) || j.plan.Dynamics(j.plan.Faults).Drifts()
	if drifts && a != nil && a.Batches*trials < leastBatches {
		j.conclude(Inconclusive, "chance may move for good where each trial ends, so a verdict on their mean takes at least %d trials", leastBatches)
		return
	}
	if a == nil || a.Batches*trials < leastBatches {
		j.tooShort("it has too few independent batches for a standard error")
		return
	}
	eFold, correlation := j.timeScales()
	transient, window := float64(a.From-a.Since), float64(j.m.Rounds-a.From+1)
	// What is left of the starting error, averaged over the window.
	leftover := 4 * j.startingError() * math.Exp(-transient/eFold) * min(1, eFold/window)
	// An update below the last bit is lost, and jumps cannot make up for that.
	rounding := p.network.size.Rounding(j.size) * min(j.plainEFold(), math.MaxFloat32)
	t := meanTest{
		measured: j.measured, errors: p.atPredicted(a.StandardErrors), unseen: make([]float64, len(j.measured)),
		slack:   j.allowed + leftover + rounding + j.accumulatedRounding(),
		student: distuv.StudentsT{Sigma: 1, Nu: float64(a.Batches*trials - 1)},
	}
	rounds := window * float64(trials)
	deciding := rounds
	if p.trialsEndApart(j.plan) { // a few early rounds may decide where a trial ends
		deciding = float64(trials)
	}
	allowedFor := j.allowForRareEvents(&t, deciding)

	beyond, pValue := t.against(j.predicted)
	test := &Test{
		FromRound: a.From, Batches: a.Batches * trials, LargestT: record.Float(t.largestT(j.predicted)),
		PValue: record.Float(pValue), FalseAlarmRate: falseAlarmRate,
		MissableError: relative(t.errorNorm(sureErrors), j.scale),
	}
	j.Comparison.Test = test
	j.resolve(t.errorNorm(0))
	tolerable, passed := p.network.size.Tolerable(norm(j.m.Estimates)), pValue >= falseAlarmRate
	fewTrials := float64(trials) < trialsPerRarity*p.network.regime.Awaited().Rarity
	events := rounds / j.scriptedRegime().Awaited().Rarity
	switch {
	case j.m.RoundsWanted > 0:
		j.conclude(Inconclusive, "the noise is too strong for a verdict in any reasonable time: the mean would need about %.1e rounds; ask for them with stop.rounds, or take more trials", float64(j.m.RoundsWanted))
	case transient < leastLength*eFold:
		j.tooShort("the transient is not over")
	case a.Batches > 1 && window < leastLength*correlation*float64(a.Batches):
		j.tooShort("its batches are too short to be independent")
	case events < leastEvents || !passed && events < symmetricEvents && pValue >= skewedRate:
		j.tooShort("some link has lost, or passed, too few messages")
	case !passed && !allowedFor || norm(t.unseen) > tolerable:
		j.conclude(Inconclusive, "the mean is %.1e from %s, but that depends on faults that are too rare for "+
			"this run to have met them often; ask for more rounds with stop.rounds, or take more trials",
			j.Comparison.Error, j.target)
	case !passed && p.Approximate != "":
		j.missedApproximation = true
		j.conclude(Inconclusive, "the mean is %.1e from %s, more than chance explains, but the prediction is only approximate here: %s", j.Comparison.Error, j.target, p.Approximate)
	case !passed && p.end.doubt != "":
		j.conclude(Inconclusive, "the mean is %.1e from %s, more than chance explains, but %s", j.Comparison.Error, j.target, p.end.doubt)
	case !passed && p.end.conserving && (a.Batches > 1 || fewTrials):
		j.conclude(Inconclusive, "the mean is %.1e from %s, but a few early faults decide where each trial ends, so it takes more trials to tell", j.Comparison.Error, j.target)
	case !passed && !test.LargestT.Finite():
		j.conclude(Disagrees, "the mean is %.1e from %s where the estimates do not vary", j.Comparison.Error, j.target)
	case !passed:
		j.conclude(Disagrees, "the mean is up to %.1f standard errors from %s, p = %.1e",
			test.LargestT, j.target, pValue)
	case rounding > tolerable:
		j.conclude(Inconclusive, "at this step the updates are lost in rounding; take a larger one")
	case leftover > tolerable:
		j.conclude(Inconclusive, "earlier rounds carried the estimates so far away that the mean still shows it")
	case norm(t.errors) > tolerable && p.end.conserving:
		j.conclude(Inconclusive, "the trials end so far apart that their mean says little; take more of them")
	case norm(t.errors) > tolerable && j.m.Status != record.Converged:
		j.tooShort("its uncertainty is as large as the estimates themselves")
	default:
		j.conclude(Agrees, "%s, p = %.2g; it could have missed a relative error of up to %.1e",
			j.nearness(t, beyond), pValue, test.MissableError)
		j.tryWithoutFault(t)
	}
}

// nearness says how near a mean is that has passed. If the allowance had a part in that, it says so.
func (j *judgement) nearness(t meanTest, beyond float64) string {
	const manyErrors = 1000
	largest := float64(j.Comparison.Test.LargestT)
	within := fmt.Sprintf("the mean is within %.1f standard errors of %s", largest, j.target)
	if largest-beyond < 0.05 {
		return within
	}
	causes := "the transient, the tolerance and rounding"
	if norm(t.unseen) > 0 {
		causes = "rare faults, " + causes
	}
	allowance := fmt.Sprintf("an allowance of %.1e for %s", relative(t.allowance(), j.scale), causes)
	if largest > manyErrors {
		return fmt.Sprintf("the mean hardly varies, and is %.1e from %s, with %s",
			j.Comparison.Error, j.target, allowance)
	}
	return fmt.Sprintf("%s, or %.1f after %s", within, beyond, allowance)
}

// startingError bounds any coordinate's error after the last change. Earlier faults may have carried the estimates far away.
func (j *judgement) startingError() float64 {
	largest := func(x []float64) float64 { return floats.Norm(x, math.Inf(1)) }
	start := max(largest(j.predicted), largest(j.p.Optimum), j.p.network.size.Natural/math.Sqrt(float64(j.plan.Graph.Len())))
	trace, a := j.m.Trace, j.m.Average
	for i, point := range trace {
		outdated := i+1 < len(trace) && trace[i+1].Round < a.Since
		if !outdated && point.Round < a.From {
			start = max(start, largest(point.Mean)+math.Sqrt(float64(point.Spread)))
		}
	}
	return start
}

func (j *judgement) tooShort(why string) {
	j.conclude(Inconclusive, "the run is too short to tell: %s; give it more rounds or trials", why)
}

// tryWithoutFault puts the prediction without the random faults to the test that the true one has passed.
func (j *judgement) tryWithoutFault(t meanTest) {
	others := slices.DeleteFunc(slices.Clone(j.p.network.faults), func(f fault.Fault) bool {
		return f.Holds(j.plan.Stop.Horizon()) && (fault.Schedule{f}.Random() || f.Kind == fault.Quantize)
	})
	if len(others) == len(j.p.network.faults) {
		return
	}
	_, pValue := t.against(j.endUnder(others))
	j.Comparison.Test.TellsFaultFromNone = new(pValue < falseAlarmRate)
	if pValue >= falseAlarmRate {
		j.Reason += ", and it cannot tell the fault from no fault, since the fault-free prediction passes the same test"
	}
}

// endUnder returns where the nodes that have a prediction would end under other faults.
func (j *judgement) endUnder(faults fault.Schedule) []float64 {
	q := ask(j.plan, faults, j.p.Optimum)
	q.depth = biasOnly
	return j.p.atPredicted(q.predict().estimates())
}
