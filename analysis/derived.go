package analysis

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/language/algorithm"
	"github.com/diffnet/diffnet/internal/language/compression"
	"github.com/diffnet/diffnet/internal/numeric/linear"
	"github.com/diffnet/diffnet/internal/theory"
	"github.com/diffnet/diffnet/model/fault"
)

// This file predicts from the algorithm's own text, or from ADMM's round, in matrix form.

// derivation is the way of the mean state, from the start through the faults to where it rests.
type derivation struct {
	search
	setting theory.Setting
	// origin is the state after the last change of the network. Unless the faults were followed up to there, it is the start.
	origin   []float64
	followed bool
	// end has a nil state if no fixed point was found.
	end rest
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
	form := setting.At(e.round).Form(setting.Faults)
	if form == nil {
		return search{}, false
	}
	lossless := setting
	lossless.Options.Compression = compression.Scheme{} // as it is in the form
	s := search{form: form, linear: e.Costs.Quadratic() && lossless.LinearText(), gradientRate: 1, budget: budget, unchecked: e.depth == limitOnly}
	if algorithm.HasStep(setting.Algorithm) {
		s.gradientRate = min(1, float64(form.Period())*setting.GradientRate(e.optimum))
	}
	return s, true
}

// derive returns nil if the algorithm has no matrix form here.
func (e question) derive(budget *linear.Budget) *derivation {
	setting := e.Dynamics(lasting(e.faults, e.round))
	s, exists := e.newSearch(setting, budget)
	if !exists {
		return nil
	}
	d := &derivation{search: s, setting: setting, origin: s.form.Start(setting.Initial), followed: e.Periods == nil}
	if len(setting.Faults) > 0 {
		state := slices.Clone(d.origin)
		arrived := s.form.Follow(state, e.Changes(setting.Faults), new(*budget/2))
		// An unstable period may have carried the state so far that rounding hides what it conserves.
		arrived = arrived && s.size(state) <= 1e4*max(s.size(d.origin), setting.Size().Natural, norm(e.optimum))
		if arrived {
			d.origin = state
		}
		d.followed = d.followed && arrived && !setting.Compresses()
		s.form.KeepFaultsOf(e.round)
	}
	if end, found := s.from(d.origin); found {
		d.end = end
		s.form.Advance(slices.Clone(end.state))
	}
	return d
}

// derivationBudget is smaller for the many predictions behind a figure.
func (e question) derivationBudget() *linear.Budget {
	if e.depth != whole {
		return new(*e.budget() / 20)
	}
	return new(*e.budget() / 2)
}

// predictFromForm fills in where the algorithm ends. It returns the way there, or nil.
func (e question) predictFromForm(p *Prediction, round *theory.System) *derivation {
	limit, exactLimit := slices.Clone(p.BiasLimit.Values), slices.Clone(p.BiasLimitExact.Values)
	p.omitBias("the matrix form of " + e.Strategy + " is too large to work with")
	p.limitByFormula = algorithm.IsBiased(round.Algorithm) && round.HasLimitFormula()
	if p.limitByFormula {
		defer copy(p.BiasLimit.Values, limit)
		defer copy(p.BiasLimitExact.Values, exactLimit)
	} else {
		p.BiasLimitExact = PerNode{}
	}
	d := e.derive(e.derivationBudget())
	if d == nil {
		return nil
	}
	e.linearise(p, round, d)
	conserves := !algorithm.IsBiased(round.Algorithm) && (!round.Derived() || p.derivedDecay.Conserves || !p.derivedDecay.Decided)
	switch {
	case d.end.state == nil:
		p.omitBias("no fixed point of " + e.Strategy + " was found, with the work that a prediction may take")
	case round.Compresses() && !d.form.CompressesZero():
		p.omitBias("what " + e.Strategy + " compresses does not vanish where it would end without compression")
	case conserves && e.Periods != nil:
		p.omitBias("a free clock changes what " + e.Strategy + " conserves, and so where it ends")
	case conserves && !d.followed:
		p.omitBias("the faults change what " + e.Strategy + " conserves, and their whole course could not be followed")
	default:
		p.adopt(d)
		p.qualify(round, d, conserves)
		return d
	}
	return nil
}

// linearise records the point at which to take T and, for a derived algorithm, T's decay there.
func (e question) linearise(p *Prediction, round *theory.System, d *derivation) {
	state := d.end.state
	if state == nil && d.linear {
		state = d.form.Start(nil)
	}
	if state == nil || !round.Derived() {
		return
	}
	p.point = d.form.Point(state)
	if e.depth == whole || !d.followed {
		p.derivedDecay = round.Decay(p.point, e.budget())
	}
	if p.derivedDecay.Conserves && e.depth == whole && algorithm.CodeOf(round.Algorithm) != nil {
		d.form.Advance(slices.Clone(state))
		p.Conserves = d.form.Conserved()
		if p.Conserves == nil {
			p.Conserves = []string{"a quantity that has no short name"}
		}
	}
}

// adopt takes a fixed point for the prediction.
func (p *Prediction) adopt(d *derivation) {
	p.Notes = nil
	p.DerivedFrom = "the same text, in matrix form"
	if algorithm.CodeOf(d.setting.Algorithm) == nil {
		p.DerivedFrom = "the same recursion, in matrix form"
	}
	copy(p.Bias.Values, p.fromOptimum(d.form.Estimates(d.end.state)))
	p.omitNodesDown()
	rate := d.gradientRate
	if p.derivedDecay.Stable() {
		rate = p.derivedDecay.Rate * float64(d.form.Period())
	}
	// The slowest mode multiplies what is left of the defect.
	rounding := d.rounding(d.end.state)
	change, sizes := d.defect(d.end.state)
	p.uncertainty = d.end.uncertainty + (norm(change)+rounding)*sizes[0]/min(rate, 1)
}

// qualify says where the fixed point of the mean round is not exactly where the run ends.
func (p *Prediction) qualify(round *theory.System, d *derivation, conserves bool) {
	faults, linearRound := d.setting.Faults, round.LinearRound()
	has := func(is func(fault.Profile) bool) bool {
		return slices.ContainsFunc(faults, func(f fault.Fault) bool { return is(f.Profile()) })
	}
	random := faults.Random() || round.Rota.Random() || len(faults.Only(fault.Quantize)) > 0
	holdsLost := round.OnMissing == fault.Hold && has(func(p fault.Profile) bool { return p.Delivery > 0 && p.Delivery < 1 })
	p.conserving = conserves
	p.Approximate = p.regime.Approximate
	switch exactMean := linearRound && round.Quadratic(); {
	case p.regime.Fluctuating && !exactMean:
		p.Approximate = cmp.Or(p.Approximate, "the mean of random rounds obeys the mean round exactly only for a linear text and quadratic costs")
	case conserves && random && !p.regime.Fluctuating:
		p.Approximate = "random faults have moved what is conserved, so each trial ends somewhere else, and this is about their mean"
	case conserves && round.Rota.Random() && round.OnMissing == fault.Hold && len(faults) > 0:
		p.Approximate = cmp.Or(p.Approximate, "under gossip, chance decides whether there is a value to hold")
	case conserves && (holdsLost || has(func(p fault.Profile) bool { return p.Burst > 0 || p.Quantized })):
		p.Approximate = cmp.Or(p.Approximate, "the faults move what is conserved in a way that depends on the estimates")
	}
	if !linearRound || conserves && !d.linear {
		p.doubt = "a round that is not linear may have other fixed points"
	}
}

// roundsToSettle follows the mean path for as long as that is cheap, and leaves the rest to the slowest mode.
func (d *derivation) roundsToSettle(decay, distance float64) float64 {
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
	// The origin lies that many rounds after the last change, of which the path may have needed only some.
	overrun := min(float64(d.form.Overrun()), math.Log(d.size(d.end.state)/distance)/decay)
	return overrun + rounds + max(0, math.Log(left/distance)/decay)
}

// pointsByStep returns a function that gives the fixed point at another largest step, or nil. It sets out
// from the nearest that it knows, since plain rounds do not lead to one that is unstable.
func (e question) pointsByStep(known []float64) func(step float64) []float64 {
	largest, setting := slices.Max(e.Steps), e.Dynamics(lasting(e.faults, e.round))
	s, exists := e.newSearch(setting, e.budget())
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
