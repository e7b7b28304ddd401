package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/model/cost"
)

// This file decides which figure answers a scenario's question, and writes that figure as a reader may trust it.

// isStream reports whether the nodes draw their samples, as in LMS and with mini-batches.
func isStream(e *analysis.Experiment) bool {
	return e.Plan.Batch > 0 || e.Plan.Costs.Specs[0].Kind == cost.LMS
}

// isRandom also counts the faults that a run met.
func isRandom(e *analysis.Experiment) bool {
	return e.Plan.Random() || e.Outcome != nil && (e.Faults.Random() || e.Messages.Late > 0)
}

// scatters reports whether chance keeps single trials apart, so that the MSD says more than the bias.
func scatters(e *analysis.Experiment) bool {
	atRest := e.Outcome != nil && e.Steady && e.StandardErrors.Values == nil
	return isRandom(e) && !atRest && !restsOnItsReference(e)
}

// hasEnded reports whether the estimates are where they will stay, or for a prediction would be.
func hasEnded(e *analysis.Experiment) bool {
	return e.Outcome == nil || e.Settled() || e.Status == record.Diverged
}

// showsABias reports whether the theory gives one, or else the run has measured one at its end.
func showsABias(e *analysis.Experiment) bool {
	if predicted := e.Prediction.BiasDB; !math.IsNaN(float64(predicted)) || e.Outcome == nil {
		return predicted.Finite()
	}
	return e.Settled() && !e.Comparison.Unresolved
}

// asksForMSD reports whether the bias would mislead for any of some experiments. It does for a stream,
// for a run that stopped on its way, and for trials that are right only on average.
func asksForMSD(experiments []*analysis.Experiment) bool {
	return slices.ContainsFunc(experiments, func(e *analysis.Experiment) bool {
		msd := predictedMSD(e).db
		if e.Outcome != nil {
			msd = e.Comparison.MSDDB
		}
		onlyOnAverage := scatters(e) && !showsABias(e)
		return !math.IsNaN(float64(msd)) && (isStream(e) || !hasEnded(e) || onlyOnAverage)
	})
}

// restsOnItsReference reports whether every trial ends so near to it that the run cannot tell the MSD from zero.
func restsOnItsReference(e *analysis.Experiment) bool {
	zeroByTheory := math.IsInf(float64(e.Prediction.MSDDB), -1)
	if e.Outcome == nil {
		return zeroByTheory
	}
	c := e.Comparison
	return c.Unresolved && c.MSDDB <= c.ResolutionDB-perNode(e) && (zeroByTheory || e.StandardErrors.Values == nil)
}

// perNode is the dB between a sum over the nodes that count and their mean.
func perNode(e *analysis.Experiment) record.Float {
	return record.Float(10 * math.Log10(float64(e.Counted())))
}

// reading is a level in dB, with what must be said of it. It is NaN if it is not known, and +Inf if it has no bound.
type reading struct {
	db record.Float
	// margin is its standard error, or 0.
	margin record.Float
	// bound says that the level is only known to be under db, and rough that it is approximate.
	bound, rough bool
}

func (r reading) known() bool { return !math.IsNaN(float64(r.db)) }

// cell writes it for a table.
func (r reading) cell() string {
	switch {
	case !r.known():
		return "-"
	case math.IsInf(float64(r.db), 1):
		return "unbounded"
	case math.IsInf(float64(r.db), -1):
		return "zero"
	case r.bound:
		return fmt.Sprintf("under %.0f", math.Ceil(float64(r.db)))
	case r.rough:
		return fmt.Sprintf("about %.1f", r.db)
	case r.margin >= 0.005:
		return fmt.Sprintf("%.2f ± %.2f", r.db, r.margin)
	}
	return fmt.Sprintf("%.2f", r.db)
}

// String writes it for a sentence.
func (r reading) String() string {
	if r.db.Finite() {
		return r.cell() + " dB"
	}
	return r.cell()
}

var unknown = reading{db: record.Float(math.NaN())}

func measuredBias(e *analysis.Experiment) reading {
	switch c := e.Comparison; {
	case e.Status == record.Diverged || !hasEnded(e) && asksForMSD([]*analysis.Experiment{e}):
		return unknown
	case c.Unresolved && c.ResolutionDB.Finite():
		return reading{db: c.ResolutionDB, bound: true}
	default:
		return reading{db: c.BiasDB}
	}
}

func isUnstable(p *analysis.Prediction) bool { return p.Stable != nil && !*p.Stable }

func predictedBias(e *analysis.Experiment) reading {
	if isUnstable(e.Prediction) { // no run ends at that fixed point
		return unknown
	}
	return reading{db: e.Prediction.BiasDB, rough: e.Prediction.BiasIsRough()}
}

func measuredMSD(e *analysis.Experiment) reading {
	switch c := e.Comparison; {
	case e.Status == record.Diverged:
		return unknown
	case restsOnItsReference(e) && c.ResolutionDB.Finite():
		return reading{db: c.ResolutionDB - perNode(e), bound: true}
	default:
		return reading{db: c.MSDDB, margin: c.MSDErrorDB}
	}
}

// predictedMSD goes with measuredMSD: it is that of the last round if the run has not shown a steady state.
func predictedMSD(e *analysis.Experiment) reading {
	p := e.Prediction
	if e.Outcome != nil && !e.Steady && !e.Accelerated && e.Status != record.Diverged {
		return reading{db: p.LastMSDDB}
	}
	return reading{db: p.MSDDB, rough: p.MSDNote != ""}
}
