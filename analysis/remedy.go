package analysis

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/diffnet/diffnet/internal/theory/moments"
	"github.com/diffnet/diffnet/scenarios"
)

// This file says what to do about a mean square that is unstable. It advises only what it has tried.

// meanSquareInstability says in words why single trials grow without bound although their mean does not, or returns "".
func (p *Prediction) meanSquareInstability() string {
	switch {
	case p.MeanSquareStable == nil || *p.MeanSquareStable || p.unstable():
		return ""
	case p.unbounded:
		return "noise keeps adding to what the algorithm conserves, so the MSD grows without bound" + p.remedy
	case p.Stable == nil:
		return "the mean square is not stable, so the MSD grows without bound" + p.remedy
	}
	return "the mean is stable but the mean square is not, so the MSD grows without bound" + p.remedy
}

func warnOfMeanSquareInstability(experiments []*Experiment) []string {
	const rareTrials = "the samples' noise feeds on itself at this step, so rare trials may make up much of " +
		"the predicted MSD, and a run may measure several dB less"
	var unstable, heavyTailed []string
	for _, e := range experiments {
		if why := e.Prediction.meanSquareInstability(); why != "" {
			unstable = append(unstable, e.labelled(why))
		} else if e.Prediction.feedsOnItself(e.Plan) {
			heavyTailed = append(heavyTailed, e.labelled(rareTrials))
		}
	}
	return slices.Concat(firstOf(unstable), firstOf(heavyTailed))
}

// feedsOnItself reports whether sampling multiplies the errors so much that their squares may have no finite variance.
func (p *Prediction) feedsOnItself(e *scenarios.Experiment) bool {
	const leastFeedback = 2.5
	return (e.Batch > 0 || e.Dynamics(nil).SamplesScale()) && p.feedback > leastFeedback
}

// findRemedy gives a prediction a clause on what would help, if its rounds are random and their mean square unstable.
func (e question) findRemedy(p *Prediction) {
	if p.MeanSquareStable == nil || *p.MeanSquareStable || !p.network.regime.Random || !e.Algorithm().HasStep() {
		return
	}
	found := false
	p.remedy = ", at any step"
	if !p.unbounded {
		p.remedy, found = e.stableStep(p)
	}
	if !found && p.Conserves != nil && e.drawsAnew() {
		p.remedy += "; each call of grad draws a new sample, whose noise adds up in the conserved sum, " +
			"so keep a gradient in a variable to use it again"
	}
}

// drawsAnew reports whether samples are all that is random, and a round takes gradients from several of them.
func (e question) drawsAnew() bool {
	setting, samples := e.Dynamics(e.faults), map[int]bool{}
	for _, op := range setting.Program().Round.Ops {
		if op.Batched() {
			samples[op.Index] = true
		}
	}
	return e.Batch > 0 && len(samples) > 1 && !e.faults.Random()
}

// stableStep tries steps ever further from the experiment's own, on both sides. It takes
// the first that is well within the stable ones, or else the first that is stable at all.
func (e question) stableStep(p *Prediction) (clause string, found bool) {
	const mostFeedback = 8
	own, budget := slices.Max(e.Steps), p.followUpBudget()
	var failed []float64
	for _, factor := range []float64{1.0 / 2, 2, 1.0 / 4, 4, 1.0 / 8, 8, 1.0 / 16, 16, 1.0 / 64, 64, 1.0 / 512} {
		step, trial := roundedDown(factor*own, 2), e
		trial.Experiment = withLargestStep(e.Experiment, step)
		o := trial.settle(p, min(factor, 1)*p.modes.decay/4, true, budget)
		stable := o.Stability == moments.Stable && (!o.linearised || !p.network.regime.Fluctuating)
		ample := stable && o.Feedback <= mostFeedback
		if ample || stable && clause == "" {
			size := map[bool]string{true: "larger", false: "smaller"}[step > own]
			clause = fmt.Sprintf("; a %s step-size of %g is stable in the mean square", size, step)
		}
		if ample || errors.Is(o.Short, moments.BeyondMemory) { // no other step would take less memory
			break
		}
		if o.Stability == moments.Unstable || o.Stability == moments.Leaking {
			failed = append(failed, step)
		}
	}
	if clause == "" && failed != nil {
		return fmt.Sprintf("; no step-size that was tried, from %g to %g, is stable in the mean square",
			min(own, slices.Min(failed)), max(own, slices.Max(failed))), false
	}
	return clause, clause != ""
}

// roundedDown keeps some significant digits.
func roundedDown(x float64, digits int) float64 {
	unit := math.Pow(10, math.Floor(math.Log10(x))-float64(digits-1))
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(math.Floor(x/unit*(1+1e-12))*unit, 'e', digits-1, 64), 64)
	return rounded
}
