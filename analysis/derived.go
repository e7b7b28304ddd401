package analysis

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/internal/language/compression"
	"github.com/diffnet/diffnet/internal/numeric/linear"
	"github.com/diffnet/diffnet/internal/theory"
	"github.com/diffnet/diffnet/model/fault"
)

// This file predicts from the algorithm's own program, in matrix form.

// derivation is the way of the mean state, from the start through the faults to where it rests.
type derivation struct {
	search
	setting theory.Setting
	// origin is the state after the last change of the network. Unless the faults were followed up to there, it is the start.
	origin   []float64
	followed bool
	// overrun is the rounds by which origin lies beyond the last change, until nearly every lossy link holds a value.
	overrun int
	// end has a nil state if no fixed point was found.
	end   rest
	drift drift
}

// lasting returns the faults that act by a round, with those that hold in it made to last.
func lasting(faults fault.Schedule, round int) (acting fault.Schedule) {
	for _, f := range faults.Untimed() {
		if f.Until > round {
			f.Until = 0
		}
		if f.From <= round {
			acting = append(acting, f)
		}
	}
	return acting
}

// newSearch returns false if the algorithm has no matrix form here.
func (e question) newSearch(setting theory.Setting, budget *linear.Budget) (search, bool) {
	form := setting.At(e.round).Form(setting.Faults, nil)
	if form == nil {
		return search{}, false
	}
	lossless := setting
	lossless.Options.Compression = compression.Scheme{} // the form has a linear one in its place
	if setting.Compresses() && setting.Options.Compression.Draws() {
		form.Compressor = theory.Actual
	}
	readsCosts := form.Program.Round.Uses(language.Gradient, language.SharedGradient, language.Solve, language.Argmin)
	s := search{form: form, gradientRate: 1, budget: budget, unchecked: e.depth == limitOnly}
	s.linear = (e.Costs.Quadratic() || !readsCosts) && lossless.LinearText()
	if setting.Algorithm.HasStep() {
		s.gradientRate = min(1, float64(form.Period())*setting.GradientRate(e.optimum))
	}
	return s, true
}

// derive returns nil if the algorithm has no matrix form here.
func (e question) derive(budget *linear.Budget) *derivation {
	return e.deriveWith(budget, func(*theory.Form) {})
}

// deriveWith is derive for a form that has been varied.
func (e question) deriveWith(budget *linear.Budget, vary func(*theory.Form)) *derivation {
	setting := e.Dynamics(lasting(e.faults, e.round))
	s, exists := e.newSearch(setting, budget)
	if !exists {
		return nil
	}
	vary(s.form)
	d := &derivation{search: s, setting: setting, origin: s.form.Start(setting.Initial), followed: e.Periods == nil}
	if len(setting.Faults) > 0 || setting.Clock().LeadIn > 0 {
		state := slices.Clone(d.origin)
		if s.form.Holds() && setting.Faults.Random() {
			d.overrun = 200
		}
		arrived := s.form.Follow(state, d.overrun, new(*budget/2))
		// An unstable period may have carried the state so far that rounding hides what it conserves.
		arrived = arrived && s.size(state) <= 1e4*max(s.size(d.origin), setting.Size().Natural, norm(e.optimum))
		if arrived {
			d.origin = state
		}
		d.followed = d.followed && arrived
		s.form.KeepLastFaults()
	}
	// The search may spend all that it is given, and whether there is anything to find takes less.
	forDrift := *budget / 8
	end, found := s.from(d.origin)
	if !found && s.linear && d.followed && !setting.Compresses() && e.depth != limitOnly {
		d.budget = &forDrift
		if d.drift, d.gain = d.findDrift(d.origin); d.drift == memoryDrifts {
			end, found = d.from(d.origin)
		}
	}
	if found {
		d.end = end
		s.form.Advance(slices.Clone(end.state))
	}
	return d
}

// endsLike reports whether another derivation, which may be nil, is known to end at the same estimates,
// to a relative tolerance and the errors of both.
func (d *derivation) endsLike(other *derivation, tolerance float64) bool {
	if other == nil || other.end.state == nil || other.followed != d.followed {
		return false
	}
	allowed := tolerance*d.size(d.end.state) + 4*(d.end.uncertainty+other.end.uncertainty)
	return d.compare(d.end.state, other.end.state).uncertainty <= allowed
}

// roundsIntoPeriod returns the rounds by which a run's last estimates lie beyond the end of a period.
// A mean is taken only at those ends.
func (e question) roundsIntoPeriod(round *theory.System) int {
	if !e.Stop.Exact || e.round != e.Stop.Rounds || round.Regime.Fluctuating {
		return 0
	}
	return e.round % round.Period()
}

// derivationBudget is smaller for the many predictions behind a figure.
func (e question) derivationBudget() *linear.Budget {
	if e.depth != whole {
		return new(*e.budget() / 20)
	}
	return new(*e.budget() / 2)
}

// bySearch looks for the fixed point that the program's mean round heads for.
func bySearch(e question, p *Prediction, round *theory.System) theory.Reason {
	if why := e.whyNoFixedPoint(round); why != "" {
		return why
	}
	if e.depth == limitOnly {
		return theory.Reason("nothing is known of where " + e.Strategy + " ends")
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
	p.modes.drift, p.end.conserving = d.drift, conserves && d.end.state != nil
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
	p.Notes, p.end.way, p.DerivedFrom = nil, d, derivedFrom(d.setting)
	last := slices.Clone(d.end.state)
	d.form.AdvanceRounds(last, rounds)
	copy(p.Bias.Values, p.fromOptimum(d.form.Estimates(last)))
	p.omitNodesDown()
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
	has := func(is func(fault.Profile) bool) bool {
		return slices.ContainsFunc(faults, func(f fault.Fault) bool { return is(f.Profile()) })
	}
	holdsLost := round.OnMissing == fault.Hold && has(func(p fault.Profile) bool { return p.Delivery > 0 && p.Delivery < 1 })
	p.Approximate = p.network.regime.Approximate
	switch exactMean := linearRound && round.Quadratic() || d.averagesCompressor(); {
	case p.network.regime.Fluctuating && !exactMean:
		p.Approximate = cmp.Or(p.Approximate, "the mean of random rounds obeys the mean round exactly only for a linear text and quadratic costs")
	case !p.end.scatters:
	case !p.network.regime.Fluctuating:
		p.Approximate = "random faults have moved what is conserved, so each trial ends somewhere else, and this is about their mean"
	case round.Rota.Random() && round.OnMissing == fault.Hold && len(faults) > 0:
		p.Approximate = cmp.Or(p.Approximate, "under gossip, chance decides whether there is a value to hold")
	case holdsLost || has(func(p fault.Profile) bool { return p.Burst > 0 || p.Quantized }):
		p.Approximate = cmp.Or(p.Approximate, "the faults move what is conserved in a way that depends on the estimates")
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

// roundsToArrive follows the mean path towards its known end for as long as that is cheap,
// and leaves the rest to the slowest mode.
func (d *derivation) roundsToArrive(decay, distance float64) float64 {
	const block = 5
	state, end, budget := slices.Clone(d.origin), d.form.Estimates(d.end.state), linear.Budget(3e7)
	left := floats.Distance(d.form.Estimates(state), end, 2)
	var rounds float64
	for (left > distance || rounds == 0) && budget.Take(block*d.form.Work()) {
		left = 0
		for range block { // a path that swings may pass close by on its way
			d.form.Advance(state)
			left = max(left, floats.Distance(d.form.Estimates(state), end, 2))
		}
		rounds += float64(block * d.form.Period())
	}
	overrun := min(float64(d.overrun), math.Log(d.size(d.end.state)/distance)/decay) // the path may have needed less
	return overrun + rounds + max(0, math.Log(left/distance)/decay)
}

// pointsByStep returns a function that gives the fixed point at another largest step, or nil. It sets out
// from the nearest that it knows, since plain rounds do not lead to one that is unstable.
func (e question) pointsByStep(known []float64) func(step float64) []float64 {
	largest, setting := slices.Max(e.Steps), e.Dynamics(lasting(e.faults, e.round))
	s, exists := e.newSearch(setting, new(*e.budget()/3))
	if known == nil || !exists || s.linear {
		return func(float64) []float64 { return known }
	}
	steps, points := []float64{largest}, [][]float64{known}
	return func(step float64) []float64 {
		nearest := slices.MinFunc(steps, func(a, b float64) int { return cmp.Compare(math.Abs(math.Log(a/step)), math.Abs(math.Log(b/step))) })
		point := points[slices.Index(steps, nearest)]
		// Newton's method must see the same coordinates held by prox, so it goes in short moves.
		moves := 1 + int(math.Abs(math.Log(step/nearest))/0.2)
		for move := 1; move <= moves; move++ {
			s.form.StepScale = nearest * math.Pow(step/nearest, float64(move)/float64(moves)) / largest
			state, solved := s.newton(s.form.StateAt(point), 1)
			if !solved {
				return nil
			}
			point = s.form.Point(state)
		}
		steps = append(steps, step)
		points = append(points, point)
		return point
	}
}
