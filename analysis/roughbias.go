package analysis

import (
	"math"
	"slices"

	"github.com/diffnet/diffnet/internal/theory/moments"
	"github.com/diffnet/diffnet/model/fault"
)

// This file withholds an approximate bias, unless a check or a run shows that it is within 1 dB.

// mostRoughShare is the largest error that a check may find, as a share of the bias. It is a little under 1 dB.
const mostRoughShare = 0.1

const notChecked = "no figure for the bias, since no check shows that it is within 1 dB"

// withheldBias is what a prediction keeps to itself. A run is still tested against it.
type withheldBias struct {
	values, limit []float64
	derivedFrom   string
}

// BiasIsRough reports whether the bias comes from a mean round that is not the mean of the rounds. It is for diffnet's own packages.
func (p *Prediction) BiasIsRough() bool { return p.Approximate != "" && p.Exact != nil && !p.end.sharp }

// biasHolds checks a rough bias, for estimates that scatter about it by so much.
func (e question) biasHolds(p *Prediction, s scatter) bool {
	if p.end.beyondChecks {
		return false
	}
	// The excess cost and exactness go by the distance from the optimum, so that must hold too.
	bias := min(norm(p.atPredicted(p.Bias.Values)), norm(p.atPredicted(p.offOptimum(p.Bias.Values))))
	allowed := mostRoughShare*bias + 64*epsilon*p.end.scale + 2*p.end.uncertainty
	return e.effectOfSpells(p)+e.effectOfRounding(p, s.dither)+e.effectOfCurvature(p, s.variance) <= allowed
}

// checkBias goes by a crude scatter, and if that fails, by the steady state of the round without its quantization.
// known is that of the round itself, if it has been found.
func (e question) checkBias(p *Prediction, known *outlook) {
	if !p.BiasIsRough() || e.biasHolds(p, e.crudeScatter(p)) {
		return
	}
	p.end.failedCheck = true
	if p.end.beyondChecks || p.diverges() {
		return
	}
	if unrounded := e; len(e.faults.Only(fault.Quantize)) > 0 {
		unrounded.faults = e.faults.Without(fault.Quantize)
		known = new(unrounded.settle(p, p.modes.decay, false, p.followUpBudget()))
	}
	if known != nil && known.Short == nil && known.Stability == moments.Stable {
		p.end.failedCheck = !e.biasHolds(p, e.scatterOf(p, known.Steady))
	}
}

// withholdBias takes out a bias that has failed its check.
func (p *Prediction) withholdBias() {
	if !p.end.failedCheck || p.end.withheld != nil {
		return
	}
	p.end.withheld = &withheldBias{slices.Clone(p.Bias.Values), slices.Clone(p.BiasLimit.Values), p.DerivedFrom}
	fill(p.Bias.Values, math.NaN())
	if p.DerivedFrom != "" && !p.end.limitByFormula { // it comes from the same mean round, and is not (24) itself
		fill(p.BiasLimit.Values, math.NaN())
	}
	p.Exact = nil
	p.DerivedFrom = ""
	p.Notes = append(p.Notes, notChecked)
	p.summarise()
}

// restoreBias undoes withholdBias.
func (p *Prediction) restoreBias() {
	if p.end.withheld == nil {
		return
	}
	copy(p.Bias.Values, p.end.withheld.values)
	copy(p.BiasLimit.Values, p.end.withheld.limit)
	p.DerivedFrom = p.end.withheld.derivedFrom
	p.end.withheld = nil
	p.Notes = append([]string(nil), p.Notes[:len(p.Notes)-1]...)
	p.summarise()
}

// withholdUnconfirmedBias withholds a bias that has failed its check, unless the run bears it out.
func (e *Experiment) withholdUnconfirmedBias() {
	if e.bearsOutBias() {
		return
	}
	e.Prediction.withholdBias()
	if !e.Prediction.BiasLimitDB.Finite() {
		e.Comparison.DistanceFromLimit = notKnown
	}
}

// bearsOutBias reports whether the run has measured the bias well enough, and found it within 1 dB of the prediction.
func (e *Experiment) bearsOutBias() bool {
	const leastMarginDB = 10 // its standard error is then under 1 dB
	c := e.Comparison
	return c.Test != nil && c.BiasDB >= c.ResolutionDB+leastMarginDB &&
		math.Abs(float64(c.BiasDB-e.Prediction.BiasDB)) <= approximateSlackDB
}
