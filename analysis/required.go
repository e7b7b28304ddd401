package analysis

import (
	"cmp"
	"math"
	"slices"

	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/record/require"
)

// This file gives the figures that a scenario may require, by the theory. requiredrun.go gives them by a run.

// judgeRequirements goes by the run if there is one, and otherwise by the theory.
func (e *Experiment) judgeRequirements(m *record.Measurement) {
	switch {
	case e.Plan.Require == nil:
	case m == nil:
		e.Requirements = e.Plan.Require.Judge(e.predictedFigures())
	default:
		e.Requirements = e.Plan.Require.Judge(e.measuredFigures(m))
	}
}

// predictedFigures are those of the end of a run: its last round if it has a fixed length, and otherwise the steady state.
func (e *Experiment) predictedFigures() require.Figures {
	f := e.steadyFigures()
	if !e.Plan.Stop.Exact {
		return f
	}
	f.Rounds = require.Sharp(float64(e.Plan.Stop.Rounds))
	p := e.Prediction
	bias, worstNode := math.NaN(), math.NaN()
	if p.pathRounds != nil && p.path.Short == nil && !p.path.GivenFirstArrivals {
		bias = p.countedLevel(p.fromReference(p.path.Estimates))
		if !math.IsNaN(float64(p.LastMSDDB)) {
			worstNode = float64(powerDB(p.worstOf(p.path.NodeMSD)))
		}
	}
	f.Bias = e.inLastRound(f.Bias, bias)
	f.MSD = e.inLastRound(f.MSD, float64(p.LastMSDDB))
	f.WorstNode = e.inLastRound(f.WorstNode, worstNode)
	return f
}

// inLastRound returns a level in the last round of a run of a fixed length, given that of the path, which may be NaN.
func (e *Experiment) inLastRound(steady require.Figure, ofPath float64) require.Figure {
	// A level under this is that of rounding, whatever the theory gives for it.
	floor := 20 * math.Log10(1e-12*e.Prediction.end.scale)
	const sameDB = 1e-3
	switch {
	case math.Abs(steady.Value-ofPath) < sameDB && steady.Low == steady.High || max(steady.Value, ofPath) < floor:
		return steady
	case !math.IsNaN(ofPath):
		return require.Sharp(ofPath)
	case e.Prediction.settlesBy(e.Plan, e.Plan.Stop.Rounds):
		return steady
	}
	return require.Unknown("the theory does not reach the last round of the run")
}

// steadyFigures are those of a run that goes on until it has settled.
func (e *Experiment) steadyFigures() require.Figures {
	p := e.Prediction
	f := require.Figures{Stable: e.predictedStability(), Exact: e.predictedExactness(), Rounds: e.predictedRounds()}
	f.Bias = p.predictedLevel(p.countedLevel(p.Bias.Values), p.BiasIsRough() || p.end.doubt != "" && p.end.conserving)
	if math.IsInf(float64(p.BiasDB), -1) && f.Bias.Known() {
		f.Bias = require.Sharp(math.Inf(-1))
	} else if f.Bias.Low == f.Bias.High && f.Bias.Known() { // the same but for its last bits
		f.Bias = require.Sharp(float64(p.BiasDB))
	}
	f.MSD = p.predictedLevel(float64(p.MSDDB), p.MSDNote != "")
	f.WorstNode = f.MSD
	if p.MSDDB.Finite() && p.NodeMSDDB.Values != nil {
		f.WorstNode = p.predictedLevel(p.worstOf(p.NodeMSDDB.Values), p.MSDNote != "")
	}
	if p.unstable() {
		f.Bias = require.Sharp(math.Inf(1))
	} else if math.IsInf(float64(p.MSDDB), 1) {
		f.Bias.High = math.Inf(1)
		f.Bias.Why = "that is only the mean of errors that grow without bound"
	}
	return f
}

// wanders reports whether single trials do not stay about their mean.
func (e *Experiment) wanders() bool {
	p := e.Prediction
	if math.IsInf(float64(p.MSDDB), 0) {
		return p.MSDDB > 0
	}
	return p.trialsEndApart(e.Plan) && e.Plan.Random() && len(p.network.faults) > 0
}

func (p *Prediction) predictedLevel(db float64, approximate bool) require.Figure {
	switch {
	case math.IsNaN(db):
		return require.Unknown(p.whyNoFigure())
	case approximate:
		return require.Figure{Value: db, Low: db - approximateSlackDB, High: db + approximateSlackDB, Why: "the prediction may be 1 dB out"}
	}
	return require.Sharp(db)
}

func (p *Prediction) whyNoFigure() string {
	if p.Notes != nil {
		return "there is " + p.Notes[0]
	}
	return cmp.Or(p.MSDNote, p.StableNote, "the theory gives no figure for it")
}

// countedLevel returns the square-norm in dB of the vectors of all nodes that count. It is NaN if any is not known.
func (p *Prediction) countedLevel(values []float64) float64 {
	return 20 * math.Log10(liveNorm(PerNode{Names: p.Bias.Names, Values: values}, p.network.leftOut))
}

// worstOf returns the greatest of the numbers of the nodes that count.
func (p *Prediction) worstOf(byNode []float64) float64 {
	worst := math.Inf(-1)
	for k, x := range byNode {
		if !p.network.leftOut.Has(k) {
			worst = max(worst, x)
		}
	}
	return worst
}

func (e *Experiment) predictedStability() require.Fact {
	switch p := e.Prediction; {
	case !p.settles():
		return require.Fact{Holds: new(false)}
	case p.Stable == nil:
		return require.Fact{Why: cmp.Or(p.StableNote, p.whyNoFigure())}
	case p.MeanSquareStable == nil && p.network.regime.Random:
		return require.Fact{Why: "its mean is, but the theory cannot say that of single trials"}
	}
	return require.Fact{Holds: new(true)}
}

func (e *Experiment) predictedExactness() require.Fact {
	switch p := e.Prediction; {
	case p.diverges():
		return require.Fact{Holds: new(false)}
	case p.Exact != nil && !*p.Exact && !p.BiasIsRough():
		return require.Fact{Holds: new(false)}
	case p.Exact == nil || math.IsNaN(p.countedLevel(p.Bias.Values)):
		return require.Fact{Why: p.whyNoFigure()}
	case p.BiasIsRough():
		return require.Fact{Why: "the prediction is approximate"}
	case p.end.scatters || e.wanders():
		return require.Fact{Why: "the mean does, but each trial may end somewhere else"}
	case p.Stable == nil:
		return require.Fact{Why: "the optimum is a fixed point, but " + cmp.Or(p.StableNote, "its stability is not known")}
	}
	return require.Fact{Holds: new(true)}
}

// predictedRounds is within a factor of 3, and much nearer where nothing is random and the network never changes.
func (e *Experiment) predictedRounds() require.Figure {
	p, rounds := e.Prediction, float64(e.Prediction.RoundsNeeded)
	if math.IsNaN(rounds) {
		return require.Unknown("the theory gives no count of the rounds")
	}
	factor := 3.0
	steady := slices.Max(append(e.Plan.Changes(p.network.faults), 1)) == 1 && e.Plan.Dynamics(p.network.faults).Lag() == 0
	if steady && !p.network.regime.Random && e.Plan.Costs.Quadratic() && e.Plan.Periods == nil {
		factor = 1.6 + 2*checkInterval/rounds
	}
	return require.Figure{Value: rounds, Low: rounds / factor, High: rounds * factor, Why: "the theory's count is too rough to tell; a run can"}
}
