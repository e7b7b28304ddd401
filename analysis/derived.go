package analysis

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/internal/language/compression"
	"github.com/diffnet/diffnet/internal/numeric/linear"
	"github.com/diffnet/diffnet/internal/theory"
	"github.com/diffnet/diffnet/model/fault"
)

// This file follows the algorithm's own program, in matrix form, to its fixed point.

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
	readsCosts := form.Program.Round.Uses(language.Gradient, language.SharedGradient, language.RowGradient, language.Solve, language.Argmin)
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
		d.drift, d.gain = d.findDrift(d.origin)
		if d.drift == memoryDrifts {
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
		return e.ledger.allow(*e.budget() / 20)
	}
	return e.ledger.allow(*e.budget() / 2)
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
