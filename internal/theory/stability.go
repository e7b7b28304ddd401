package theory

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/numeric/linear"
)

const (
	// The relative accuracy of a decay that is reported, and of one whose sign is all that matters.
	rateAccuracy = 0.01
	signAccuracy = 0.2
	// unresolved is the decay below which an eigenvalue cannot be told from the unit circle.
	unresolved = 1e-12
	// fastest caps a decay: a run is never credited with losing over 99% of its error in a round.
	fastest = 4.6
)

var undecided = linear.Decay{Rate: math.NaN()}

// Decay returns the decay of T at a point, leaving out conserved modes.
// The point holds the estimates, and may go on with each node's memory.
func (s *System) Decay(point []float64, budget *linear.Budget) linear.Decay {
	return s.linearise(point).decay(1, rateAccuracy, budget)
}

// DecayByIteration is Decay without factorising T. Runs are steered by it, so that stored ones resume as they began.
func (s *System) DecayByIteration(point []float64, budget *linear.Budget) linear.Decay {
	at := s.linearise(point)
	at.iterates = true
	return at.decay(1, rateAccuracy, budget)
}

// Conserved describes quantities that the round keeps as they are, about a point. It need not find all.
func (s *System) Conserved(point []float64) []string {
	f := s.form()
	if f == nil {
		return nil
	}
	f.StepScale = 1
	if s.Compresses() {
		f.Compressor = Uneven
		defer func() { f.Compressor = Lossless }()
	}
	f.Advance(f.StateAt(point))
	return f.conserved()
}

// linearisation is a system at a point. The zero value stands for one whose T cannot be had.
type linearisation struct {
	system *System
	point  []float64
	// slowRate is the scale of the slowest decay in a period, at the system's own steps.
	slowRate float64
	// iterates keeps T from being factorised.
	iterates bool
}

func (s *System) linearise(point []float64) *linearisation {
	if s.WhyNoTheory() != "" || s.form() == nil || !(floats.Norm(point, 1) < 1e100) {
		return &linearisation{}
	}
	slowRate := min(1, float64(s.Period())*s.GradientRate(point[:s.Dimension()]))
	return &linearisation{system: s, point: point, slowRate: slowRate}
}

// tangent returns T with all steps multiplied by a factor, or nil.
func (l *linearisation) tangent(factor float64, budget *linear.Budget) *Tangent {
	s, f := l.system, l.system.form()
	f.StepScale = factor
	state := f.StateAt(l.point)
	if !s.Derived() && !s.LinearText() && len(s.Faults) == 0 { // T is that of the shares at which pushing ends
		if !f.settleAutonomous(state, budget) {
			return nil
		}
		l.point = f.Point(state)
	}
	f.Advance(state)
	if !f.smooth() || math.IsNaN(floats.Sum(state)) {
		return nil
	}
	return f.Tangent()
}

// decay returns that of T for each round, with all steps multiplied by a factor.
func (l *linearisation) decay(factor, accuracy float64, budget *linear.Budget) linear.Decay {
	s, slow := l.system, l.slowRate*factor
	if s == nil {
		return undecided
	}
	if s.Derived() && (slow < 100*unresolved && s.Algorithm.HasStep() || !budget.Take(50*s.form().work)) {
		return undecided
	}
	tangent := l.tangent(factor, budget)
	if tangent == nil {
		return undecided
	}
	decay := l.byFactorising(tangent, factor, accuracy, budget)
	if !decay.Decided {
		decay = l.byIteration(tangent, factor, accuracy, budget)
	}
	decay.Rate = min(decay.Rate, fastest) / float64(s.Period())
	// A flat direction is no sum that faults could move.
	decay.Conserves = (decay.Conserves || tangent.conserves()) && (s.Derived() || s.Exact())
	// Values on links may swing for ever while the estimates rest, as in ADMM that is not relaxed.
	if s.form().Program.KeepsLinkValues() && decay.Unstable() && (decay.Rate > -1e-7 || s.Exact()) {
		return undecided
	}
	return decay
}

// byFactorising is for a network that may mix too slowly for iterations. Those are tried first, for as long
// as the factors would take, since they show a strong instability or a fast decay at once.
func (l *linearisation) byFactorising(tangent *Tangent, factor, accuracy float64, budget *linear.Budget) linear.Decay {
	const factorisations = 12
	if l.iterates {
		return undecided
	}
	band := tangent.Band(factorisations, budget)
	if band == nil {
		return undecided
	}
	factorising := factorisations * linear.BandWork(tangent.form.Length, tangent.form.banding.half)
	share := min(*budget/8, linear.Budget(factorising))
	left := share
	decay := l.byIteration(tangent, factor, accuracy, &left)
	*budget -= share - left
	if decay.Decided {
		return decay
	}
	return band.Slowest(tangent.Map(1, nil), accuracy, budget)
}

func (l *linearisation) byIteration(tangent *Tangent, factor, accuracy float64, budget *linear.Budget) linear.Decay {
	t, slow := tangent.Map(1, nil), l.slowRate*factor
	if !l.system.Derived() && tangent.confinesAll() {
		if decay, found := l.withoutModesAtOne(t, factor, accuracy, budget); found {
			return decay
		}
	}
	if slow < 1e-3 {
		t.DoubtfulGrowth = 30 * slow
	}
	t.AtOne = atOne(slow)
	decay := linear.Slowest(t, accuracy, budget)
	if math.Abs(decay.Rate) <= unresolved { // a mode that swings for ever
		decay.Rate = 0
	}
	return decay
}

// atOne returns the distance from 1 within which a mode is taken to be conserved, given the scale of the slowest.
func atOne(slow float64) float64 { return min(max(1e-3*slow, 1e-13), 1e-9) }

// withoutModesAtOne is for a T that should have no eigenvalue at 1, whose slowest mode can then be found on
// larger networks and at smaller steps. found is false if it has one after all, as along a flat direction.
func (l *linearisation) withoutModesAtOne(
	t linear.Map, factor, accuracy float64, budget *linear.Budget,
) (decay linear.Decay, found bool) {
	decay = linear.Slowest(t, accuracy, budget)
	if !decay.Decided || math.Abs(decay.Rate) > unresolved {
		return decay, true
	}
	// The radius is 1 to working precision. That may be the consensus moving very slowly.
	s, rate := l.system, math.Inf(1)
	for _, chain := range s.Chains {
		for _, c := range s.consensusOf(chain) {
			if rates := Rates(c.hessian(l.point, s.Dimension())); len(rates) > 0 {
				rate = min(rate, factor*rates[0])
			}
		}
	}
	return linear.Decay{Rate: rate, Decided: true}, rate < 100*unresolved
}
