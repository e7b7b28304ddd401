package export

import (
	"cmp"
	"math"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/cli/internal/arraywriter"
	"github.com/diffnet/diffnet/model/cost"
)

// outcome is empty for a prediction alone.
func (e Experiment) outcome() *analysis.Outcome { return cmp.Or(e.Outcome, &analysis.Outcome{}) }

func (v *variables) addOutcome(e Experiment) {
	m, o := e.measured, e.outcome()
	v.add("status", arraywriter.Text(string(m.Status)))
	v.add("rounds", arraywriter.Integer(m.Rounds))
	v.add("trials", arraywriter.Integer(e.Plan.Trials))
	v.add("accelerated", arraywriter.Truth(m.Accelerated))
	v.add("estimates", e.rowPerNode(m.Estimates))
	v.add("standard_errors", e.rowPerNode(o.StandardErrors.Values))
	from := m.Rounds
	if m.Average != nil {
		from = m.Average.From
	}
	v.add("mean_from_round", arraywriter.Integer(from))
	v.add("verdict", arraywriter.Text(string(o.Verdict)))
	v.add("reason", arraywriter.Text(o.Reason))
}

// addPrediction uses the names that result.json does.
func (v *variables) addPrediction(e Experiment) {
	p := e.Prediction
	v.add("optimum", arraywriter.Row(p.Optimum))
	v.add("reference", arraywriter.Text(p.Reference))
	if p.ReferencePoints.Values != nil {
		v.add("reference_points", e.rowPerNode(p.ReferencePoints.Values))
	}
	v.add("bias", e.rowPerNode(p.Bias.Values))
	v.add("bias_limit", e.rowPerNode(p.BiasLimit.Values))
	if p.BiasLimitExact.Values != nil {
		v.add("bias_limit_exact", e.rowPerNode(p.BiasLimitExact.Values))
	}
	v.add("bias_db", arraywriter.Number(float64(p.BiasDB)))
	v.add("bias_limit_db", arraywriter.Number(float64(p.BiasLimitDB)))
	v.add("msd_db", arraywriter.Number(float64(p.MSDDB)))
	v.add("theta", arraywriter.Vector(p.Theta.Values))
	v.add("z", arraywriter.Vector(p.Z.Values))
	v.add("q", arraywriter.Vector(p.Q.Values))
	v.add("step_bounds", arraywriter.Vector(p.StepBounds.Values))
	v.add("stable", arraywriter.Number(oneZeroOrNaN(p.Stable)))
	v.add("largest_stable_step", arraywriter.Number(float64(p.LargestStableStep)))
	v.add("rounds_needed", arraywriter.Number(float64(p.RoundsNeeded)))
	v.add("prediction_notes", arraywriter.Texts(p.Caveats()))
}

func oneZeroOrNaN(holds *bool) float64 {
	switch {
	case holds == nil:
		return math.NaN()
	case *holds:
		return 1
	}
	return 0
}

func (v *variables) addCurves(e Experiment) {
	points, bias := e.outcome().Points, e.outcome().Curve
	add := func(name string, at func(i int) float64) { v.add("curve_"+name, arraywriter.Numbers(at, len(points))) }
	addMeasured := func(name string, at func(i int) analysis.Score) {
		add(name, func(i int) float64 { return at(i).Mean })
		add(name+"_error", func(i int) float64 { return at(i).Error })
	}
	addScore := func(name string, at func(i int) analysis.Score) {
		addMeasured(name, at)
		add(name+"_predicted", func(i int) float64 { return at(i).Predicted })
	}
	v.add("curve_rounds", arraywriter.Integers(func(i int) int { return points[i].Round }, len(points)))
	addScore("msd", func(i int) analysis.Score { return points[i].MSD })
	addScore("excess_cost", func(i int) analysis.Score { return points[i].ExcessCost })
	addScore("disagreement", func(i int) analysis.Score { return points[i].Disagreement })
	if e.Plan.Costs.Specs[0].Kind == cost.LMS {
		addScore("emse", func(i int) analysis.Score { return points[i].EMSE })
	}
	if e.Plan.Costs.Test != nil {
		addMeasured("test_loss", func(i int) analysis.Score { return points[i].TestLoss })
		addMeasured("test_accuracy", func(i int) analysis.Score { return points[i].TestAccuracy })
	}
	add("bias_db", func(i int) float64 { return float64(bias[i].DB) })
	add("seconds", func(i int) float64 { return points[i].Seconds })
}

// addTrajectory gives arrays by round, node and coordinate, if the estimates were kept.
func (v *variables) addTrajectory(e Experiment) {
	t := &e.measured.Trajectory
	if len(t.Rounds) == 0 {
		return
	}
	byRound := func(values []float64) arraywriter.Array {
		return arraywriter.Numbers(func(i int) float64 { return values[i] }, len(t.Rounds), e.Plan.Graph.Len(), e.Plan.Costs.Dimension())
	}
	v.add("trajectory_rounds", arraywriter.Integers(func(i int) int { return t.Rounds[i] }, len(t.Rounds)))
	v.add("trajectory_first_trial", byRound(t.First))
	v.add("trajectory_mean", byRound(t.Means()))
}
