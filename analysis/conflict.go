package analysis

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/theory/moments"
)

// checkPredictors withdraws an accusation that rests on the predicted end alone, if the predicted path does not
// lead there. The two come from different predictors, and a conflict between those is never the run's fault.
func (e *Experiment) checkPredictors(m *record.Measurement) {
	// The path is followed for so many e-folds, and must then be on the prediction's side of the run.
	const folds = 30
	p := e.Prediction
	accusedOfItsEnd := e.Verdict == Disagrees && e.PathVerdict != Disagrees && m.Status != record.Diverged
	if !accusedOfItsEnd || p.doubtsClaim(e.Plan) || !(p.modes.decay > 0) {
		return
	}
	period := float64(e.Plan.Dynamics(nil).Period())
	last := float64(m.Rounds) + math.Ceil(folds/p.modes.decay/period)*period
	path := moments.Follow(ask(e.Plan, lasting(m.Faults, e.Plan.Stop.Horizon()), p.Optimum).problem(), []int{int(min(last, math.MaxInt32))}, p.effort)
	if path.Short != nil {
		return
	}
	predicted := p.atPredicted(p.estimates())
	conflict := floats.Distance(p.atPredicted(path.Estimates), predicted, 2)
	if conflict > floats.Distance(p.atPredicted(m.Estimates), predicted, 2)/2 {
		e.conclude(Inconclusive, "internal error: the predicted path ends %.1e from the predicted end, so diffnet "+
			"cannot judge this run; please report it with the scenario", relative(conflict, float64(e.Comparison.Scale)))
	}
}
