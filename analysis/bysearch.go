package analysis

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/theory"
	"github.com/diffnet/diffnet/model/fault"
)

// This file decides what the fixed point of the mean round says of a run.

// bySearch looks for the fixed point that the program's mean round heads for.
func bySearch(e question, p *Prediction, round *theory.System) theory.Reason {
	if why := e.whyNoFixedPoint(round); why != "" {
		return why
	}
	if e.depth == limitOnly {
		return theory.Reason("nothing is known of where " + e.Strategy + " ends")
	}
	if why := round.WhyJumps(); why != "" { // followTrueRound may yet find it
		return why + ", and the estimates were not seen to come to rest"
	}
	biased := round.Algorithm.Theorem.Biased
	p.end.limitByFormula = biased && round.HasLimitFormula()
	if !p.end.limitByFormula {
		p.BiasLimitExact = PerNode{}
		fill(p.BiasLimit.Values, math.NaN())
	}
	d := e.derive(e.derivationBudget())
	if d == nil {
		return theory.Reason("the matrix form of " + e.Strategy + " is too large to work with")
	}
	e.linearise(p, round, d)
	mayConserve := !round.Derived() || p.modes.atPoint.Conserves || !p.modes.atPoint.Decided
	conserves := !biased && mayConserve && !d.forgetsLinkValues()
	p.modes.drift = d.drift
	p.end.conserving = conserves && d.end.state != nil
	if why := e.whyNotTheEnd(p, round, d); why != "" {
		return theory.Reason(fmt.Sprintf(why, e.Strategy))
	}
	p.adopt(d, e.roundsIntoPeriod(round))
	p.end.scatters = conserves && e.chanceMovesEnd(d)
	p.qualify(round, d)
	return ""
}

// whyNotTheEnd says why a derivation does not show where a run ends, with %s for the strategy, or returns "".
func (e question) whyNotTheEnd(p *Prediction, round *theory.System, d *derivation) string {
	switch {
	case d.drift == estimatesDrift:
		return "%s has no fixed point, since a sum of what it keeps drifts, and the estimates with it"
	case d.end.state == nil:
		return "no fixed point of %s was found, with the work that a prediction may take"
	case p.modes.whyNotLinearised == theory.FarFromLinear:
		return "%s is far from linear where chance takes it, so its round without chance says nothing of its mean"
	case p.end.conserving && e.Periods != nil:
		return "a free clock changes what %s conserves, and so where it ends"
	case p.end.conserving && !d.followed:
		return "the faults change what %s conserves, and their whole course could not be followed"
	case p.end.conserving && d.setting.ClocksPart() && round.Clock().LeadIn > 0 && d.setting.Faults.Random():
		return "chance decides when each node of %s is through its first rounds, which changes what it conserves"
	case round.Compresses():
		return e.whyCompressorMatters(d, round)
	}
	return ""
}

// chanceMovesEnd reports whether the faults or the schedule may move what is conserved differently in each trial.
// Under loss alone that can be tried: running sums, for one, make up for every message that was lost.
func (e question) chanceMovesEnd(d *derivation) bool {
	faults := d.setting.Faults
	if d.setting.DrawnAtStart() != nil || d.setting.TextDraws() && d.form.Program.DrawsGates() {
		return true
	}
	if d.setting.Rota.Random() || faults.Without(fault.Loss).Random() || len(faults.Only(fault.Quantize)) > 0 {
		return true
	}
	if !faults.Random() || e.depth != whole {
		return faults.Random()
	}
	varied := e.deriveWith(new(*e.derivationBudget()/4), func(f *theory.Form) { f.VaryLosses = true })
	return !d.endsLike(varied, 1e-11)
}

// forgetsLinkValues reports whether a program that keeps values on links ends in the same place from any others.
// What it conserves then has no bearing on the estimates, like a flow around a cycle in ADMM.
func (d *derivation) forgetsLinkValues() bool {
	if !d.form.Program.KeepsLinkValues() || d.end.state == nil {
		return false
	}
	moved := d.form.Scatter()
	floats.Mul(moved, d.form.Sizes())
	if !d.linear { // it may have other fixed points
		floats.Scale(1e-3, moved)
	}
	floats.Add(moved, d.end.state)
	other, found := d.from(moved)
	d.form.Advance(slices.Clone(d.end.state))
	return found && d.compare(d.end.state, other.state).uncertainty <= d.acceptable()*d.size(d.end.state)
}

// linearise records the point at which to take T and, where no theorem knows its modes, T's decay there.
func (e question) linearise(p *Prediction, round *theory.System, d *derivation) {
	state := d.end.state
	if state == nil && d.linear && round.Derived() {
		state = d.form.Start(nil)
	}
	if state == nil {
		return
	}
	point := d.form.Point(state)
	if round.Regime.Fluctuating && !round.NearlyLinear(point, e.derivationBudget()) {
		p.modes.whyNotLinearised = theory.FarFromLinear
		return
	}
	p.modes.point = point
	if !round.Derived() || e.depth != whole && d.followed {
		return
	}
	p.modes.atPoint = round.Decay(point, e.budget())
	switch decay := p.modes.atPoint; {
	case decay.Conserves && !decay.Unstable() && d.end.state == nil && !round.Exact():
		p.modes.whyNotLinearised = "no fixed point was found, and what the round seems to conserve may drift"
	case decay.Unstable() && !round.LinearText() && d.end.state != nil && d.restsAllTheSame():
		p.modes.whyNotLinearised = "the estimates come to rest, though what the nodes keep beside them does not"
	}
}

// restsAllTheSame reports whether plain rounds leave the estimates at rest at the end of some period,
// as they may with a clock that passes through the network and has an unstable fixed point of its own.
func (d *derivation) restsAllTheSame() bool {
	const mostPeriods, anyShortPeriod = 20_000, 120
	state := slices.Clone(d.origin)
	periods := int(min(mostPeriods, 5e7/d.form.Work()))
	defer d.form.Advance(slices.Clone(d.end.state))
	if periods < anyShortPeriod || !d.advance(state, periods) {
		return false
	}
	before := slices.Clone(state)
	d.advance(state, anyShortPeriod)
	change, _ := d.defect(state)
	aside := norm(change[len(d.form.Estimates(change)):]) > 1e3*norm(d.form.Estimates(change))+1e-9
	return aside && d.compare(before, state).uncertainty <= 1e-9*d.size(state)
}

func derivedFrom(setting theory.Setting) string {
	if setting.Algorithm.Theorem.InPaper {
		return "the same recursion, in matrix form"
	}
	return "the same text, in matrix form"
}

// adopt takes a fixed point for the prediction, as it is some rounds into the period.
func (p *Prediction) adopt(d *derivation, rounds int) {
	p.Notes, p.end.way = nil, d
	p.DerivedFrom = derivedFrom(d.setting)
	last := slices.Clone(d.end.state)
	d.form.AdvanceRounds(last, rounds)
	copy(p.Bias.Values, p.fromReference(d.form.Estimates(last)))
	p.omitNodesLeftOut()
	rate := d.gradientRate
	if p.modes.atPoint.Stable() {
		rate = p.modes.atPoint.Rate * float64(d.form.Period())
	}
	// The slowest mode multiplies what is left of the defect.
	rounding := d.rounding(d.end.state)
	change, sizes := d.defect(d.end.state)
	p.end.uncertainty = d.end.uncertainty + (norm(change)+rounding)*sizes[0]/min(rate, 1)
}

// qualify says where the fixed point of the mean round is not exactly where the run ends.
func (p *Prediction) qualify(round *theory.System, d *derivation) {
	faults, linearRound := d.setting.Faults, d.setting.LinearRound()
	loses := slices.ContainsFunc(faults, lossy)
	p.Approximate = p.network.regime.Approximate
	exactMean := linearRound && round.Quadratic() || d.averagesCompressor()
	holdsByGossip := round.Rota.Random() && round.OnMissing == fault.Hold && len(faults) > 0
	dependent := loses && round.OnMissing == fault.Hold ||
		slices.ContainsFunc(faults, func(f fault.Fault) bool { return f.Profile().Burst > 0 || f.Profile().Quantized })
	if !exactMean && (!linearRound || p.end.scatters) || p.end.scatters && (holdsByGossip || dependent) {
		p.end.beyondChecks = true
	}
	switch {
	case p.network.regime.Fluctuating && !exactMean:
		p.Approximate = cmp.Or(p.Approximate,
			"the mean of random rounds obeys the mean round exactly only for a linear text and quadratic costs")
	case !p.end.scatters:
	case !p.network.regime.Fluctuating:
		p.Approximate = "random faults have moved what is conserved, so each trial ends somewhere else, " +
			"and this is about their mean"
	case holdsByGossip:
		p.Approximate = cmp.Or(p.Approximate, "under gossip, chance decides whether there is a value to hold")
	case dependent:
		p.Approximate = cmp.Or(p.Approximate,
			"the faults move what is conserved in a way that depends on the estimates")
	}
	switch {
	case !linearRound || p.end.conserving && !d.linear:
		p.end.doubt = "a round that is not linear may have other fixed points"
	case p.end.conserving && !p.end.scatters && faults.Random():
		p.end.doubt = "chance may have moved what is conserved by more than a trial of the mean round showed"
	case d.drift == memoryDrifts:
		p.end.doubt = "rounding errors grow with the sums that it keeps, which grow for ever"
	}
}
