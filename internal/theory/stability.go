package theory

import (
	"math"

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
	// maxState bounds the numbers in a state, and maxProjection the work of leaving out conserved modes.
	maxState      = 2_000_000
	maxProjection = 1e9
)

var undecided = linear.Decay{Rate: math.NaN()}

// Decay returns the decay of T at a point, leaving out conserved modes. The point holds
// the estimates and, for a derived algorithm, then each node's memory.
func (s *System) Decay(point []float64, budget *linear.Budget) linear.Decay {
	return s.decayAt(point).with(1, rateAccuracy, budget)
}

// scaledDecay returns the decay at some point, with all steps multiplied by a factor. It is nil where T cannot be had.
type scaledDecay func(factor, accuracy float64, budget *linear.Budget) linear.Decay

func (d scaledDecay) with(factor, accuracy float64, budget *linear.Budget) linear.Decay {
	if d == nil {
		return undecided
	}
	return d(factor, accuracy, budget)
}

func (s *System) decayAt(point []float64) scaledDecay {
	if s.Derived() {
		return s.deriveAt(point)
	}
	rounds := s.linearise(point)
	return func(factor, accuracy float64, budget *linear.Budget) linear.Decay {
		return slowest(rounds, func(r *round) linear.Decay {
			r.StepScale = factor
			return r.decay(accuracy, budget)
		})
	}
}

// linearise returns T on each chain, or nil if it cannot be had.
func (s *System) linearise(estimates []float64) []*round {
	if !s.known || len(estimates)*(1+s.oldest().lag) > maxState {
		return nil
	}
	rounds := make([]*round, len(s.Chains))
	for i, c := range s.Chains {
		rounds[i] = s.newRound(c, estimates)
	}
	return rounds
}

// slowest joins the decays of the chains. One that is unstable decides the matter.
func slowest(rounds []*round, decayOf func(*round) linear.Decay) linear.Decay {
	if rounds == nil {
		return undecided
	}
	all := linear.Decay{Rate: fastest, Decided: true}
	for _, r := range rounds {
		own := decayOf(r)
		if own.Unstable() {
			return own
		}
		all.Decided = all.Decided && own.Decided
		all.Rate = min(all.Rate, own.Rate)
	}
	return all
}

func (r *round) decay(accuracy float64, budget *linear.Budget) linear.Decay {
	conserved, ok := r.conserved()
	if !ok {
		return undecided
	}
	decay := linear.Slowest(r.asMap(r.run, 1, conserved), accuracy, budget)
	if !decay.Decided || math.Abs(decay.Rate) > unresolved {
		return decay
	}
	// The radius is 1 to working precision. That is the consensus moving very slowly
	// or, along flat directions, not at all; or else it is a mode that never decays.
	rate, flat := math.Inf(1), false
	for _, c := range r.consensusOf(r.chain) {
		rates := Rates(c.hessian(r.estimates, r.Dimension()))
		flat = flat || len(rates) < r.Dimension()
		if len(rates) > 0 {
			rate = min(rate, r.StepScale*rates[0])
		}
	}
	switch {
	case rate < 100*unresolved:
		return linear.Decay{Rate: rate, Decided: true}
	case !flat:
		return linear.Decay{Decided: true}
	case r.hasMemory() || len(r.chain.Classes) > 1:
		return undecided
	}
	return linear.Slowest(r.asMap(r.run, 1, r.flatModes()), accuracy, budget)
}

// conserved returns the modes of eigenvalue 1 of an exact method: for each class, any
// consensus with the memory that holds it in place. ok is false if they are too many.
func (r *round) conserved() (modes [][]float64, ok bool) {
	if !r.hasMemory() {
		return nil, true
	}
	m := r.Dimension()
	count := float64(len(r.chain.Classes) * m)
	if count*count*float64(len(r.X)) > maxProjection {
		return nil, false
	}
	r.chain.Solve(linear.DenseLimit)
	for _, class := range r.chain.Classes {
		for j := range m {
			axis := make([]float64, m)
			axis[j] = 1
			modes = append(modes, r.consensus(class, axis))
		}
	}
	return modes, true
}

// flatModes returns the modes along which no cost of a class has any curvature.
func (r *round) flatModes() (modes [][]float64) {
	for _, c := range r.consensusOf(r.chain) {
		for _, direction := range modesOf(c.hessian(r.estimates, r.Dimension())).flat {
			modes = append(modes, r.consensus(c.Class, direction))
		}
	}
	return modes
}
