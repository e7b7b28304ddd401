package analysis

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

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
	form := setting.At(e.round).Form(setting.Faults, nil)
	if form == nil {
		return search{}, false
	}
	lossless := setting
	lossless.Options.Compression = compression.Scheme{} // as it is in the form
	s := search{form: form, linear: e.Costs.Quadratic() && lossless.LinearText(), gradientRate: 1, budget: budget, unchecked: e.depth == limitOnly}
	if setting.Algorithm.HasStep() {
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
		d.followed = d.followed && arrived && !setting.Compresses()
		s.form.KeepLastFaults()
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
	var why string
	switch {
	case d.end.state == nil:
		why = "no fixed point of %s was found, with the work that a prediction may take"
	case round.Compresses() && !d.form.CompressesZero():
		why = "what %s compresses does not vanish where it would end without compression"
	case conserves && e.Periods != nil:
		why = "a free clock changes what %s conserves, and so where it ends"
	case conserves && !d.followed:
		why = "the faults change what %s conserves, and their whole course could not be followed"
	default:
		p.adopt(d)
		p.qualify(round, d, conserves)
		return ""
	}
	return theory.Reason(fmt.Sprintf(why, e.Strategy))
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
	return found && d.compare(d.end.state, other.state).uncertainty <= 1e-8*d.size(d.end.state)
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
	p.modes.point = d.form.Point(state)
	if round.Derived() && (e.depth == whole || !d.followed) {
		p.modes.atPoint = round.Decay(p.modes.point, e.budget())
	}
}

// adopt takes a fixed point for the prediction.
func (p *Prediction) adopt(d *derivation) {
	p.Notes, p.end.way = nil, d
	p.DerivedFrom = "the same text, in matrix form"
	if d.setting.Algorithm.Theorem.InPaper {
		p.DerivedFrom = "the same recursion, in matrix form"
	}
	copy(p.Bias.Values, p.fromOptimum(d.form.Estimates(d.end.state)))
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
func (p *Prediction) qualify(round *theory.System, d *derivation, conserves bool) {
	faults, linearRound := d.setting.Faults, d.setting.LinearRound()
	has := func(is func(fault.Profile) bool) bool {
		return slices.ContainsFunc(faults, func(f fault.Fault) bool { return is(f.Profile()) })
	}
	random := faults.Random() || round.Rota.Random() || len(faults.Only(fault.Quantize)) > 0
	holdsLost := round.OnMissing == fault.Hold && has(func(p fault.Profile) bool { return p.Delivery > 0 && p.Delivery < 1 })
	p.end.conserving = conserves
	p.Approximate = p.network.regime.Approximate
	switch exactMean := linearRound && round.Quadratic(); {
	case p.network.regime.Fluctuating && !exactMean:
		p.Approximate = cmp.Or(p.Approximate, "the mean of random rounds obeys the mean round exactly only for a linear text and quadratic costs")
	case conserves && random && !p.network.regime.Fluctuating:
		p.Approximate = "random faults have moved what is conserved, so each trial ends somewhere else, and this is about their mean"
	case conserves && round.Rota.Random() && round.OnMissing == fault.Hold && len(faults) > 0:
		p.Approximate = cmp.Or(p.Approximate, "under gossip, chance decides whether there is a value to hold")
	case conserves && (holdsLost || has(func(p fault.Profile) bool { return p.Burst > 0 || p.Quantized })):
		p.Approximate = cmp.Or(p.Approximate, "the faults move what is conserved in a way that depends on the estimates")
	}
	if !linearRound || conserves && !d.linear {
		p.end.doubt = "a round that is not linear may have other fixed points"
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
