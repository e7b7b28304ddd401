package analysis

import (
	"fmt"
	"math"

	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/scenarios"
)

// Budget gives the largest step.max whose bias is within a budget, or NaNs if there is none.
// Where rounds are random, it is not one at which the mean square is known to be unstable.
type Budget struct {
	BudgetDB     float64      `json:"budget_db"`
	Step         record.Float `json:"step"`
	RoundsNeeded record.Float `json:"rounds_needed"`
	trialsAfter
	// unsettled says that larger steps meet the budget in the mean, but are not stable.
	unsettled bool
	// unchecked says that the bias was withheld at the last step that was tried.
	unchecked bool
}

// budget goes down from the largest step that meets it, until one is stable in the mean square as well.
func budget(e *scenarios.Experiment, p *Prediction) *Budget {
	// A step at which noise is enlarged this much is so near to instability that rare trials make up the MSD.
	const mostFeedback, tries = 20, 8
	if e.Budget == nil {
		return nil
	}
	b := &Budget{BudgetDB: *e.Budget, Step: notKnown, RoundsNeeded: notKnown}
	within := b.BudgetDB
	if p.BiasIsRough() || p.end.withheld != nil {
		within -= approximateSlackDB
	}
	step := largestStepWithin(within, &Experiment{Plan: e, Prediction: p})
	for try := 0; try < tries && step > 0; try++ {
		step = roundedDown(step, 3)
		after := p.whatIf(withLargestStep(e, step))
		if after.settles() && after.feedback <= mostFeedback && float64(after.BiasDB) <= b.BudgetDB {
			b.Step = record.Float(step)
			b.RoundsNeeded = after.RoundsNeeded
			b.trialsAfter = p.trialsAfter(after)
			break
		}
		b.unchecked = after.end.withheld != nil
		b.unsettled = true
		step /= 1.5 + float64(try)/4
	}
	return b
}

// largestStepWithin searches down from the largest step that is both stable and within (7), and then bisects.
// It returns 0 if none will do.
func largestStepWithin(budgetDB float64, e *Experiment) float64 {
	meets := func(step float64) bool {
		q := ask(withLargestStep(e.Plan, step), e.Prediction.network.faults, e.Prediction.Optimum)
		q.depth = biasOnly
		return float64(q.predict().BiasDB) <= budgetDB
	}
	ceiling := min(e.StepBound(), math.MaxFloat32)
	switch limit := float64(e.Prediction.LargestStableStep); {
	case limit == 0:
		return 0
	case limit < ceiling || limit > 0 && !e.Plan.Algorithm().Theorem.InPaper:
		ceiling = limit
	}
	low := 0.99 * ceiling
	high := low
	for tries := 0; !meets(low); tries++ {
		if tries == 20 {
			return 0
		}
		high = low
		low /= 4
	}
	for high > 1.002*low {
		if middle := math.Sqrt(low * high); meets(middle) {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}

func (b *Budget) sentence() string {
	budget := fmt.Sprintf("the budget of %g dB", b.BudgetDB)
	switch {
	case !b.Step.Finite() && b.unchecked:
		return fmt.Sprintf("the bias is not known well enough to name a step for %s.", budget)
	case !b.Step.Finite() && b.unsettled:
		return fmt.Sprintf("no step that was tried meets %s and is stable in the mean square.", budget)
	case !b.Step.Finite():
		return fmt.Sprintf("no step meets %s.", budget)
	case b.MSDDB == nil:
		return fmt.Sprintf("a step-size up to %g meets %s%s.", b.Step, budget, inRounds(b.RoundsNeeded))
	}
	// A smaller step need not be stable in the mean square.
	return fmt.Sprintf("a step-size of %g meets %s%s.%s", b.Step, budget, inRounds(b.RoundsNeeded), b.words)
}
