package analysis

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/diffnet/diffnet/internal/record"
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
)

// Test is a t-test of each coordinate of each node's mean against (8), with
// Bonferroni's correction for their number.
type Test struct {
	// FromRound is the first round of the mean.
	FromRound int `json:"from_round"`
	// Batches is the number of batch means, over all trials.
	Batches int `json:"batches"`
	// LargestT is the largest distance from (8) in standard errors.
	LargestT       record.Float `json:"largest_t"`
	PValue         record.Float `json:"p_value"`
	FalseAlarmRate float64      `json:"false_alarm_rate"`
}

// judgeMean gives the verdict on estimates that never settle. slack is the
// distance that would be allowed if they did, and size their norm.
func (o *Outcome) judgeMean(e *scenarios.Experiment, p *Prediction, m *record.Measurement, slack, size float64) {
	const tooShort = "the run is too short to tell: %s; give it more rounds or trials"
	a := m.Average
	if a == nil || a.Batches*e.Trials < leastBatches {
		o.conclude(Inconclusive, tooShort, "it has too few independent batches for a standard error")
		return
	}
	tau := float64(p.RoundsPerEFold) + p.regime.Burst
	transient, window := float64(a.From-a.Since), float64(m.Rounds-a.From+1)
	measured, predicted, errors := p.over(m.Estimates), p.over(p.estimates()), p.over(a.StandardErrors)
	// What is left of the starting error, averaged over the window.
	start := max(floats.Norm(predicted, math.Inf(1)), floats.Norm(p.Optimum, math.Inf(1)))
	slack += 4 * start * math.Exp(-transient/tau) * min(1, tau/window)

	var largest float64
	for i, x := range measured {
		if excess := math.Abs(x-predicted[i]) - slack; excess > 0 {
			largest = max(largest, excess/errors[i])
		}
	}
	student, count := distuv.StudentsT{Sigma: 1, Nu: float64(a.Batches*e.Trials - 1)}, float64(len(measured))
	test := &Test{a.From, a.Batches * e.Trials, record.Float(largest), 0, falseAlarmRate}
	if test.LargestT.Finite() {
		test.PValue = record.Float(min(1, 2*count*student.Survival(largest)))
	}
	resolution := student.Quantile(1-falseAlarmRate/(2*count))*norm(errors) + slack*math.Sqrt(count)
	o.Comparison.Test, o.Comparison.Allowed = test, relative(resolution, size)

	switch passed := test.PValue >= falseAlarmRate; {
	case transient < leastLength*tau:
		o.conclude(Inconclusive, tooShort, "the transient is not over")
	case a.Batches > 1 && window < leastLength*tau*float64(a.Batches):
		o.conclude(Inconclusive, tooShort, "its batches are too short to be independent")
	case window*float64(e.Trials) < leastEvents*p.regime.Rarity:
		o.conclude(Inconclusive, tooShort, "some link has lost, or passed, too few messages")
	case !passed && p.Approximate != "":
		o.conclude(Inconclusive, "the mean is %.1e from (8), more than chance explains, but (8) is only approximate here: %s", o.Comparison.Error, p.Approximate)
	case !passed:
		o.conclude(Disagrees, "the mean is up to %.1f standard errors from (8), p = %.1e", largest, test.PValue)
	case resolution > norm(predicted):
		o.conclude(Inconclusive, tooShort, "its uncertainty is larger than the estimates themselves")
	default:
		o.conclude(Agrees, "the mean is within %.1f standard errors of (8), p = %.2g; a relative error of %.1e would have shown", largest, test.PValue, o.Comparison.Allowed)
	}
}
