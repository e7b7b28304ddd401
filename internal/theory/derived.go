package theory

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/internal/language/algorithm"
	"github.com/diffnet/diffnet/internal/numeric/linear"
	"github.com/diffnet/diffnet/internal/theory/matrixform"
	"github.com/diffnet/diffnet/model/cost"
	"github.com/diffnet/diffnet/model/fault"
)

// This file is about the rounds whose T comes from package matrixform.

// Derived reports whether the setting's are among them.
func (s Setting) Derived() bool { return algorithm.IsDerived(s.Algorithm) || s.Branches() }

// WhyNoTheory says why the rounds have no fixed point and no T to speak of, or returns "".
func (s Setting) WhyNoTheory() string {
	code := algorithm.CodeOf(s.Algorithm)
	switch {
	case s.Irregular:
		return "the costs are not convex or not smooth"
	case s.Options.Decay.Power != 0:
		return "the step decays"
	case code != nil && code.Round.Uses(language.Time):
		return "the round depends on t"
	case s.Rota.Period() > 1 && s.turnNumbers() > mostBranchNumbers:
		return "the schedule's period is too long for a network of this size"
	}
	return ""
}

// Compresses reports whether compression changes any value.
func (s Setting) Compresses() bool { return s.Options.Compression.Lossy(s.Dimension()) }

// LinearText reports whether the algorithm is linear, as its options leave prox and compress.
func (s Setting) LinearText() bool {
	var identities []language.Kind
	if !s.Options.Penalty.Acts() {
		identities = append(identities, language.Prox)
	}
	if !s.Compresses() {
		identities = append(identities, language.Compress)
	}
	code := algorithm.CodeOf(s.Algorithm)
	return code == nil || code.Linear(identities...)
}

// LinearRound reports whether the round would be affine with quadratic costs.
func (s *System) LinearRound() bool { return s.known || s.LinearText() }

// WhyPlain says why the algorithm and its options cannot be accelerated, or returns "".
func (s Setting) WhyPlain() string {
	switch why := s.WhyNoTheory(); {
	case s.Exact() || s.ClaimsExact:
		return "which has no bias and so needs no small step"
	case why != "":
		return "since " + why
	case s.Compresses():
		return "since it compresses"
	case s.Drifts():
		return "since the model drifts"
	case !algorithm.IsBiased(s.Algorithm) && !s.Derived():
		return "of whose fixed point nothing is known"
	}
	return ""
}

// Form returns the whole network's round, or nil if there is none. It can also meet the faults of a history that leads up to this system.
func (s *System) Form(history fault.Schedule) *matrixform.Form {
	if s.WhyNoTheory() != "" {
		return nil
	}
	n, whole := len(s.Steps), s.Setting
	whole.Faults = history
	problem := matrixform.Problem{
		Algorithm: s.Algorithm, Options: s.Options, Network: s.Network, Steps: s.Steps, Specs: s.Specs, Costs: s.Costs, Faults: history,
		Phases: whole.phases(), EnumeratesSleep: s.Chance == Enumerated,
		LeastSize: s.Size().Scale(0) / math.Sqrt(float64(n*s.Dimension())),
	}
	for _, c := range s.Chains[:min(len(s.Chains), matrixform.MostParts)] {
		c.Solve(linear.DenseLimit)
		for _, class := range c.Classes[:min(len(c.Classes), matrixform.MostParts)] {
			part := matrixform.Part{Members: make([]float64, n), Theta: make([]float64, n)}
			for _, i := range class.Members {
				part.Members[c.Nodes[i]] = 1
				part.Theta[c.Nodes[i]] = class.Theta[i]
			}
			problem.Parts = append(problem.Parts, part)
		}
	}
	return matrixform.New(problem, s.during)
}

// adaptRegime adds what the algorithm makes of chance.
func (s *System) adaptRegime() {
	r := &s.Regime
	if _, waits := s.Algorithm.(algorithm.Splitting); waits && r.Distortion == 0 {
		r.Fluctuating, r.Approximate = false, ""
	}
	if s.Compresses() && s.Options.Compression.Draws() {
		r.Random = true
		r.Fluctuating = r.Fluctuating || !algorithm.CodeOf(s.Algorithm).AddsUpCompressed()
	}
}

// GradientRate returns the e-folds that a round of plain gradient descent on the mean cost,
// at the mean step, would remove near an estimate. It is the scale of a slow mode.
func (s Setting) GradientRate(estimate []float64) float64 {
	rates := Rates(cost.Sum(s.Costs).Hessian(estimate))
	if len(rates) == 0 {
		return 1
	}
	n := float64(len(s.Steps))
	return min(1, rates[0]/n*floats.Sum(s.Steps)/n)
}

// deriveAt is decayAt for a derived round. A point holds the estimates and then each node's memory.
func (s *System) deriveAt(point []float64) scaledDecay {
	form := s.Form(s.Faults)
	if form == nil || !(floats.Norm(point, 1) < 1e100) {
		return nil
	}
	period := float64(s.Rota.Period())
	gradientRate := min(1, period*s.GradientRate(point[:s.Dimension()]))
	return func(factor, accuracy float64, budget *linear.Budget) linear.Decay {
		slow := gradientRate * factor
		if slow < 100*unresolved && algorithm.HasStep(s.Algorithm) || !budget.Take(50*form.Work()) {
			return undecided
		}
		form.StepScale = factor
		state := form.StateAt(point)
		form.Advance(state)
		if !form.Smooth() || math.IsNaN(floats.Sum(state)) {
			return undecided
		}
		tangent := form.Tangent()
		t := tangent.Map(1, nil)
		if slow < 1e-3 {
			t.DoubtfulGrowth = 30 * slow
		}
		t.AtOne = min(max(1e-3*slow, 1e-13), 1e-9)
		decay := linear.Slowest(t, accuracy, budget)
		decay.Rate = min(decay.Rate, fastest) / period
		decay.Conserves = decay.Conserves || tangent.Conserves()
		if math.Abs(decay.Rate) <= unresolved { // a mode that swings for ever
			decay.Rate = 0
		}
		// Unrelaxed ADMM has such modes in its memory alone.
		if _, splits := s.Algorithm.(algorithm.Splitting); splits && decay.Unstable() {
			return undecided
		}
		return decay
	}
}

// textDrift returns the drift of a linear text, or nil.
func (s *System) textDrift(estimates []float64) *matrixform.Drift {
	if s.drift == nil {
		s.drift = sync.OnceValue(func() *matrixform.Drift {
			form := s.Form(s.Faults)
			if form == nil || !s.LinearText() {
				return nil
			}
			form.Advance(form.StateAt(estimates))
			return form.Drift()
		})
	}
	return s.drift()
}
