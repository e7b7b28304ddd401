package analysis

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/record/require"
)

// This file gives the figures that a scenario may require, by a run.

// decidingErrors is how many standard errors must lie between a measured level and its limit.
const decidingErrors = 3

const tooFewTrials = "that is within what chance could do; give the run more trials or rounds"

func (e *Experiment) measuredFigures(m *record.Measurement) require.Figures {
	switch e.Status {
	case record.Interrupted:
		f := require.AllUnknown("the run was stopped")
		f.Verdict = string(e.Verdict)
		return f
	case record.Diverged:
		unbounded, no := require.Sharp(math.Inf(1)), require.Fact{Holds: new(false)}
		return require.Figures{Bias: unbounded, MSD: unbounded, WorstNode: unbounded, Rounds: unbounded, Stable: no, Exact: no, Verdict: string(e.Verdict)}
	}
	f := require.Figures{
		Bias: e.measuredBias(m), MSD: e.measuredMSD(), WorstNode: e.measuredWorstNode(m), Rounds: e.measuredRounds(),
		Stable: e.measuredStability(m), Exact: e.measuredExactness(m), Verdict: string(e.Verdict),
	}
	if e.Status == record.RoundLimit && e.Verdict != Agrees {
		for _, level := range []*require.Figure{&f.Bias, &f.MSD, &f.WorstNode} {
			level.High = math.Inf(1)
			level.Why = "the run had not settled at its cap"
		}
	}
	return f
}

// measuredBias lies within the run's resolution of the true one. The last estimates of a fixed length have no tolerance.
func (e *Experiment) measuredBias(m *record.Measurement) require.Figure {
	p := e.Prediction
	db := p.countedLevel(p.fromReference(m.Estimates))
	if math.IsNaN(db) {
		return require.Unknown("there is no optimum to measure it from")
	}
	if math.Abs(db-float64(e.Comparison.BiasDB)) < 1e-9 { // the same but for its last bits
		db = float64(e.Comparison.BiasDB)
	}
	switch a := m.Average; {
	case e.Status == record.Completed && a == nil && !e.Plan.Random():
		return require.Sharp(db)
	case e.Status == record.Completed && a == nil:
		return e.biasOfLastRound(m)
	case a == nil || a.Jumps != nil:
	case e.wanders() || e.Status == record.Completed && (e.steadyCurve(m) == nil || floats.HasNaN(a.StandardErrors)):
		return e.biasOfLastRound(m)
	}
	why := "the run cannot resolve that; tighten stop.tolerance"
	if m.Average != nil {
		why = tooFewTrials
	}
	return withinDistance(db, amplitude(e.Comparison.ResolutionDB), why)
}

// biasOfLastRound is for a random run whose rounds have no steady mean. One trial cannot tell bias from chance.
func (e *Experiment) biasOfLastRound(m *record.Measurement) require.Figure {
	last := len(m.Curve.Rounds) - 1
	if last < 0 || last >= len(m.Curve.Bias) {
		return require.Unknown("the run has no measure of it")
	}
	db := float64(powerDB(m.Curve.Bias[last]))
	if e.Trials == 1 {
		return require.Figure{Value: db, Low: math.Inf(-1), High: db, Why: tooFewTrials}
	}
	variance := max(float64(m.Curve.MSD.Means[last]*float64(e.Counted()))-m.Curve.Bias[last], 0)
	return withinDistance(db, decidingErrors*math.Sqrt(variance/float64(e.Trials-1)), tooFewTrials)
}

func amplitude(db record.Float) float64 { return math.Pow(10, float64(db)/20) }

// withinDistance returns a square-norm in dB whose root may be out by a distance.
func withinDistance(db, distance float64, why string) require.Figure {
	root := amplitude(record.Float(db))
	return require.Figure{Value: db, Low: 20 * math.Log10(max(root-distance, 0)), High: 20 * math.Log10(root+distance), Why: why}
}

// withinErrors returns a mean in dB that has a relative standard error. That is NaN where one trial gives none.
func withinErrors(db, relativeError float64) require.Figure {
	if math.IsNaN(relativeError) {
		return require.Sharp(db)
	}
	reach := 10 * math.Log10(1+decidingErrors*relativeError)
	return require.Figure{Value: db, Low: db - reach, High: db + reach, Why: tooFewTrials}
}

// levelOfRun returns an MSD of the network or of a node, as a run gives it with a relative standard error.
func (e *Experiment) levelOfRun(db, relativeError float64) require.Figure {
	switch p := e.Prediction; {
	case math.IsNaN(db) && e.Accelerated:
		return require.Unknown("acceleration changes the MSD; try accelerate: false")
	case math.IsNaN(db):
		return require.Unknown("the run has no measure of it")
	case !e.Plan.Stop.Exact && math.IsInf(float64(p.MSDDB), 1):
		return require.Figure{Value: db, Low: db, High: math.Inf(1), Why: "the theory says that it grows without bound"}
	case e.Status == record.Converged && !p.network.regime.Fluctuating && !(relativeError > 1e-6):
		return withinDistance(db, amplitude(e.Comparison.ResolutionDB), "the run cannot resolve that; tighten stop.tolerance")
	}
	level := withinErrors(db, relativeError)
	level.OfOneTrial = math.IsNaN(relativeError) && e.Trials == 1 && e.Plan.Random()
	return level
}

func (e *Experiment) measuredMSD() require.Figure {
	return e.levelOfRun(float64(e.Comparison.MSDDB), float64(e.Comparison.MSDErrorDB)*math.Ln10/10)
}

// measuredWorstNode goes by each node's sums in the steady state if those are sound, and otherwise by the last round.
func (e *Experiment) measuredWorstNode(m *record.Measurement) require.Figure {
	p, a := e.Prediction, m.Average
	if a != nil && a.Jumps != nil || e.Last == nil {
		return e.levelOfRun(math.NaN(), 0)
	}
	if a != nil && len(a.Variances) == e.Plan.Graph.Len() && e.steadyCurve(m) != nil && e.sumsGiveVariance(m) {
		bias, levels := PerNode{Names: p.Bias.Names, Values: p.fromReference(m.Estimates)}, slices.Clone(a.Variances)
		for k := range levels {
			levels[k] += floats.Dot(bias.At(k), bias.At(k))
		}
		worst := slices.Index(levels, p.worstOf(levels))
		if worst >= 0 && !p.trialsEndApart(e.Plan) {
			// A node's error is no more skewed than one normal coordinate, and no slower than the slowest mode.
			samples := float64((m.Rounds-a.From+1)*e.Trials) / e.correlationTime(m)
			variance, mean := a.Variances[worst], norm(bias.At(worst))
			spread := math.Sqrt((2*variance*variance + 8*mean*mean*variance) / samples)
			return e.levelOfRun(float64(powerDB(levels[worst])), spread/levels[worst])
		}
	}
	last, relativeError := e.Last.MSD, math.NaN()
	level := p.worstOf(last.Nodes.Values)
	if worst := slices.Index(last.Nodes.Values, level); worst >= 0 && last.NodeStandardErrors.Values != nil {
		relativeError = last.NodeStandardErrors.Values[worst] / level
	}
	return e.levelOfRun(float64(powerDB(level)), relativeError)
}

// measuredRounds takes the theory's count for a run that was accelerated, since a deployment is not.
func (e *Experiment) measuredRounds() require.Figure {
	rounds := float64(e.Rounds)
	switch {
	case e.Accelerated && !e.Plan.Stop.Exact:
		predicted := e.predictedRounds()
		predicted.Why = "the run was accelerated, and the theory cannot tell that of a plain one; try accelerate: false"
		return predicted
	case e.Status == record.RoundLimit:
		return require.Figure{Value: rounds, Low: rounds + 1, High: math.Inf(1), Why: "the run had not converged at its cap"}
	}
	return require.Sharp(rounds)
}

// settled reports whether a run that does not fluctuate has come to rest.
func (e *Experiment) settled(m *record.Measurement) bool {
	near := float64(m.Distance) <= e.Plan.Stop.Tolerance && !m.Unconfirmed
	return m.Average == nil && (e.Status == record.Converged || near)
}

// measuredStability goes by the theory where that knows, since a run may not have left an unstable point yet.
func (e *Experiment) measuredStability(m *record.Measurement) require.Fact {
	fact := e.predictedStability()
	if fact.Holds == nil && e.settled(m) {
		return require.Fact{Holds: new(true)}
	}
	if fact.Holds == nil {
		fact.Why += ", and the run did not come to rest"
	}
	return fact
}

// offOptimumBy returns how far a run has ended from the optimum, in the mean or in its trials, as a multiple of its resolution.
func (e *Experiment) offOptimumBy(m *record.Measurement) float64 {
	p := e.Prediction
	distance := amplitude(record.Float(p.countedLevel(p.offOptimum(p.fromReference(m.Estimates)))))
	if e.settled(m) && e.Last != nil && e.Plan.Reference.IsOptimum() {
		distance = max(distance, math.Sqrt(float64(e.Last.MSD.Mean)*float64(e.Counted())))
	}
	return float64(relative(distance, amplitude(e.Comparison.ResolutionDB)))
}

// settledAstray reports whether a run has settled clearly away from the optimum.
func (e *Experiment) settledAstray(m *record.Measurement) bool {
	const clearly = 10
	return (e.settled(m) || e.Status == record.Converged) && e.offOptimumBy(m) > clearly
}

// measuredExactness goes by the theory where the run cannot tell.
func (e *Experiment) measuredExactness(m *record.Measurement) require.Fact {
	switch predicted := e.predictedExactness(); {
	case e.settledAstray(m):
		return require.Fact{Holds: new(false)}
	case e.settled(m) && e.offOptimumBy(m) <= 1 && !require.Fails(predicted.Holds):
		return require.Fact{Holds: new(true)}
	case predicted.Holds != nil && e.Verdict != Disagrees:
		return predicted
	}
	return require.Fact{Why: "neither the run nor the theory can tell"}
}
