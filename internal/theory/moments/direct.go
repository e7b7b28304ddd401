package moments

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/diffnet/diffnet/internal/numeric/linear"
	"github.com/diffnet/diffnet/internal/theory"
)

// This file finds the steady state from the Schur form of a period's T, which keeps apart what is conserved.

// direct is a settling without spells.
type direct struct {
	*settling
	stein *linear.Stein
	// conservedWeight is what the conserved part of a covariance of I adds to the MSD.
	conservedWeight float64
	// scales holds the size of each entry of Q, once that is known.
	scales []float64
}

func (s *settling) directly() Steady {
	// typicalSolves is about the fewest solutions of Stein's equation that a steady state takes.
	const typicalSolves = 14
	n := s.Length
	d := &direct{settling: s}
	if linear.SchurWork(n)+typicalSolves*d.echoWork() > float64(*s.budget) {
		return Steady{Short: theory.TooLarge}
	}
	s.budget.Take(linear.SchurWork(n))
	t := s.identity()
	s.transformColumns(t)
	d.stein = linear.NewStein(t, n, min(1e-2*s.Decay, 1e-8))
	switch {
	case d.stein != nil && d.stein.Radius() > 1+1e-6:
		return Steady{Stability: Unstable}
	// A mode that is far slower than the slowest may be a conserved one that rounding has moved.
	case d.stein == nil || !d.stein.Stable() || 1-d.stein.Radius() < min(s.Decay, 1)/20:
		return Steady{Short: Unresolved}
	case d.stein.Conserves():
		d.conservedWeight = d.conservedVariance(s.identity())
	}
	if d.remembers() && (s.Decay < leastConservingDecay || math.Sqrt(d.conservedWeight) > mostSensitivity*s.Decay) {
		return Steady{Short: Unresolved}
	}
	var steady Steady
	if d.remembers() && s.history != nil && !s.OnlyStability {
		whole, err := s.history()
		if err == nil {
			return whole.solve()
		}
		steady.Short, s.OnlyStability = err, true
	}
	steady.Short = cmp.Or(steady.Short, d.fillIn(&steady))
	return steady
}

// remembers reports whether the running nodes' errors depend on anything that the round conserves.
func (s *direct) remembers() bool { return s.conservedWeight > 1e-12 }

// conservedVariance returns what the conserved part of a covariance adds to the MSD.
func (s *direct) conservedVariance(p []float64) float64 {
	scores, _ := s.scorer.score(make([]float64, s.Length), s.stein.ConservedCovariance(p), s.links.leftOut())
	return scores.Variance
}

func (s *direct) trace(p []float64) float64 { return mat.Trace(mat.NewDense(s.Length, s.Length, p)) }

// lasting returns the steady noise and the covariance that it builds up,
// about a mean and a covariance of what is conserved.
func (s *direct) lasting(mean, conserved []float64) (q, p []float64, err error) {
	direct := s.noise(mean, conserved)
	// Where all nodes of an exact method agree, a loss changes nothing but for rounding.
	if s.remembers() && s.trace(s.injected(direct)) <= 1e-24*dot(mean, mean)+1e-13*s.trace(conserved) {
		return make([]float64, len(direct)), make([]float64, len(conserved)), nil
	}
	s.setScales(direct)
	if q, err = s.withEchoes(direct, 1e-9); err != nil {
		return nil, nil, err
	}
	return q, s.stein.Solve(s.injected(q)), nil
}

// leaks reports whether a noise adds to what is conserved,
// by more than the rounding of what a white noise of its size would.
func (s *direct) leaks(q []float64) bool {
	const aboveRounding = 1e-10
	injected := s.injected(q)
	return s.conservedVariance(injected) > aboveRounding*s.conservedWeight*s.trace(injected)/float64(s.Length)
}

// gained returns the covariance that all later noise adds to what is conserved, if the steady noise adds none.
// The sum Z of the second moments of the transient solves Z = T Z T' + K Q(Z) K' + their value now.
func (s *direct) gained(mean, lasting []float64) ([]float64, error) {
	gap := floats.SubTo(make([]float64, s.Length), s.spells[0].mean, mean)
	now := floats.SubTo(make([]float64, len(lasting)), s.spells[0].covariance, lasting)
	for i, x := range gap {
		floats.AddScaled(now[i*s.Length:][:s.Length], x, gap)
	}
	direct := s.noise(nil, s.stein.Solve(now))
	s.setScales(direct)
	total, err := s.withEchoes(direct, 1e-9)
	if err != nil {
		return nil, err
	}
	if !s.leaks(total) {
		clear(total)
	}
	return s.stein.ConservedCovariance(s.injected(total)), nil
}

// fillIn returns why it could not find all, or nil.
func (s *direct) fillIn(steady *Steady) (err error) {
	if steady.Feedback, err = s.feedback(); err != nil {
		return err
	}
	if math.IsInf(steady.Feedback, 1) {
		steady.Stability = Unstable
		return nil
	}
	if !s.remembers() {
		steady.Stability = Stable
	}
	if !s.remembers() && s.OnlyStability {
		return nil
	}
	constant := make([]float64, s.Length)
	for _, rounds := range s.rounds {
		rounds[0].advanceMean(constant, slices.Clone(constant))
	}
	mean, rests := s.stein.Limit(s.spells[0].mean, constant)
	if !rests {
		return Unresolved
	}
	conserved := s.stein.ConservedCovariance(s.spells[0].covariance)
	q, p, err := s.lasting(mean, conserved)
	if err != nil {
		return err
	}
	if s.remembers() {
		if s.leaks(q) {
			steady.Stability = Leaking
			return nil
		}
		steady.Stability = Stable
		if s.OnlyStability {
			return nil
		}
		if s.multiplied {
			return MultipliedOnTheWay
		}
		gain, err := s.gained(mean, p)
		if err != nil {
			return err
		}
		floats.Add(conserved, gain)
		if q, p, err = s.lasting(mean, conserved); err != nil {
			return err
		}
		if s.leaks(q) { // the noise goes with how far the trials have come apart
			steady.Stability = Leaking
			return nil
		}
	}
	floats.Add(p, conserved)
	s.score(steady, moments{mean, p})
	if s.remembers() {
		steady.Rounding = roundingOfWhatIsConserved * steady.Size * steady.Size
	}
	return nil
}
