package moments

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// This file learns of the steady state by running plain rounds.

// explodes runs some periods, and reports whether they keep multiplying a covariance,
// as no stable rounds do on their way.
// That is quick where the solvers are slowest. It leaves the walk as it is.
func (s *settling) explodes(mostPeriods float64) bool {
	const leastPeriods, shareOfBudget, growth = 24, 0.15, 1e4
	x := mixture{chains: s.chains}
	for _, spell := range s.spells {
		x.spells = append(x.spells, moments{covariance: slices.Clone(spell.covariance)})
	}
	peaks := []float64{0}
	for periods := 1; periods <= int(min(mostPeriods, shareOfBudget*float64(*s.budget)/s.periodWork())); periods++ {
		for _, rounds := range s.rounds {
			s.budget.Take(x.advance(rounds, &s.space))
		}
		peaks = append(peaks, max(peaks[periods-1], floats.Norm(x.spells[0].covariance, math.Inf(1))))
		early, middle, now := peaks[periods/3], peaks[2*periods/3], peaks[periods]
		switch {
		case periods < leastPeriods+6*s.lag:
		case now > growth*middle && middle > growth*early:
			return true
		case now == middle:
			return false
		}
	}
	return false
}

// byWalking goes on until the moments rest, or for as long as they should have needed.
func (s *settling) byWalking() Steady {
	const folds, periodsBetweenLooks = 60, 64
	if s.history != nil {
		whole, err := s.history()
		if err != nil {
			return Steady{Short: err}
		}
		return whole.byWalking()
	}
	last := float64(s.number) + (folds/s.Decay+2*periodsBetweenLooks)*float64(s.period)
	for s.rest.through < math.MaxInt {
		switch err := s.walkTo(s.number + periodsBetweenLooks*s.period); {
		case errors.Is(err, Overflow):
			return Steady{Stability: Unstable}
		case err != nil:
			return Steady{Short: err}
		case float64(s.number) > last:
			return Steady{Short: ConservesInBursts}
		}
	}
	if s.multiplied {
		return Steady{Short: MultipliedOnTheWay}
	}
	var steady Steady
	s.score(&steady, s.pooled())
	steady.Rounding = roundingOfWhatIsConserved * steady.Size * steady.Size
	return steady
}
