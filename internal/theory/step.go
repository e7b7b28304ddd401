package theory

import (
	"math"
	"slices"
	"sync"

	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/internal/numeric/linear"
)

// LargestStableStep returns the largest step at which, with all steps scaled alike,
// stability is first lost: 0 if no step is stable, and NaN if that was not decided.
// The search begins at a guess. pointAt gives the estimates at which to linearise for
// a step, or nil if it has none; with quadratic costs it is asked only once.
func (s *System) LargestStableStep(guess float64, pointAt func(step float64) []float64, budget *linear.Budget) float64 {
	return s.largestStableStep(guess, func(step float64) *linearisation {
		if point := pointAt(step); point != nil {
			return s.linearise(point)
		}
		return &linearisation{}
	}, budget)
}

func (s *System) largestStableStep(
	guess float64, linearise func(step float64) *linearisation, budget *linear.Budget,
) float64 {
	const (
		// maxMoves bounds the halvings and doublings of the guess.
		maxMoves = 24
		// Further down, a derived T's slow modes cannot be told from conserved ones.
		maxDerivedHalvings = 16
		resolution         = 1e-3
	)
	largest, quadratic, failed := slices.Max(s.Steps), s.Quadratic(), false
	var at *linearisation
	decayAt := func(step float64) linear.Decay {
		if at == nil || !quadratic {
			at = linearise(step)
		}
		return at.decay(step/largest, signAccuracy, budget)
	}
	stable := func(step float64) bool {
		decay := decayAt(step)
		failed = failed || !decay.Decided
		return decay.Stable()
	}

	// Step low is stable, and step high is not.
	low, high := guess, guess
	for moves := 0; !s.contractsAt(low) && !stable(low) && !failed; moves++ {
		if moves == maxMoves || moves == maxDerivedHalvings && s.Derived() {
			low, high = s.stableRange(guess, decayAt)
			if low == 0 {
				return 0
			}
			break
		}
		high = low
		low /= 2
	}
	for moves := 0; low == high && !failed; moves++ {
		high *= 2
		if stable(high) {
			low = high
		}
		failed = failed || moves == maxMoves
	}
	for high > (1+resolution)*low && !failed {
		if middle := low * math.Sqrt(high/low); stable(middle) {
			low = middle
		} else {
			high = middle
		}
	}
	if failed {
		return math.NaN()
	}
	return low
}

// stableRange looks about a guess for a range of stable steps that halving passed over, since to find none refutes
// a claim of being exact. It returns a step in that range and an unstable one above it, or zeros.
func (s *System) stableRange(guess float64, decayAt func(step float64) linear.Decay) (low, high float64) {
	const ratio, above, below = 1.15, 64, 1024
	for step := above * guess; s.ClaimsExact && step > guess/below; step /= ratio {
		if decayAt(step).Stable() {
			return step, step * ratio
		}
	}
	return 0, 0
}

// contractsAt is Contracts with all steps scaled so that this is the largest.
func (s *System) contractsAt(step float64) bool {
	scaled, factor := s.Setting, step/slices.Max(s.Steps)
	scaled.Steps = make([]float64, len(s.Steps))
	for k, own := range s.Steps {
		scaled.Steps[k] = factor * own
	}
	return scaled.Contracts()
}

// SafeStep returns the largest step as it is, unless that is shown to be unstable at
// the estimates. Then it returns half the largest stable step, or 0 if there is none.
// Where that cannot be decided, it goes down until no instability shows, and halves that.
func (s *System) SafeStep(estimates []float64, each linear.Budget) float64 {
	// The nodes are not at rest there, so two gradients of one round would meet Hessians that differ. A sum that
	// the round conserves would then seem to grow.
	if s.Derived() && !s.Algorithm.Uses(language.Solve, language.Argmin) {
		s = s.At(s.during)
		s.form = sync.OnceValue(func() *Form { return s.Form(s.Faults, estimates) })
	}
	at, largest := s.linearise(estimates), slices.Max(s.Steps)
	at.iterates = true // the step of a scenario must not change with the means of the theory
	unstable := func(step float64) bool {
		budget := each
		return at.decay(step/largest, signAccuracy, &budget).Unstable()
	}
	if !unstable(largest) {
		return largest
	}
	budget := each
	limit := s.largestStableStep(largest, func(float64) *linearisation { return at }, &budget)
	if !math.IsNaN(limit) {
		return limit / 2
	}
	for step := largest / 4; step > 1e-9*largest; step /= 4 {
		if !unstable(step) {
			return step / 2
		}
	}
	return 0
}
