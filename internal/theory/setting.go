package theory

import (
	"cmp"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/internal/language/algorithm"
	"github.com/diffnet/diffnet/internal/network/fastmix"
	"github.com/diffnet/diffnet/internal/network/late"
	"github.com/diffnet/diffnet/internal/network/rota"
	"github.com/diffnet/diffnet/internal/system/guest"
	"github.com/diffnet/diffnet/model/cost"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/model/weights"
)

// Setup is what a scenario sets for an experiment, beside its algorithm, weights, steps, costs and faults.
type Setup struct {
	Options algorithm.Options
	// Initial holds the first estimates, node after node, or is nil for zero.
	Initial []float64
	// ClaimsExact says that the author of a text holds it to end at the optimum.
	ClaimsExact bool
	// FullTheory lifts the budget of the predictions, and NoTheory skips them. Neither may change a round, or when a run ends.
	FullTheory, NoTheory bool
	// Rota is nil if all links are always in use. Otherwise the experiment's matrices are the means of its turns.
	Rota   *rota.Rota
	Chance Chance
	// Deadline is 0 if there is none. Late is nil unless what it did is known beforehand.
	Deadline time.Duration
	Late     *late.Pattern
	// WrittenName is that of a user's own strategy, in the case in which the scenario has it.
	WrittenName string
	// Mixing says how near to the best the weights are, if they are fastest-mixing.
	Mixing *fastmix.Quality
	// Guest is given if a user's program runs at any node. The theory is then that of its like.
	Guest *guest.Spec
}

// Setting is what an experiment's rounds depend on.
type Setting struct {
	Algorithm algorithm.Algorithm
	Setup
	fault.Network
	// Push holds the weights of an algorithm that pushes.
	Push  weights.Matrix
	Steps []float64
	// Specs and Costs have an entry for each node.
	Specs     []cost.Spec
	Costs     []cost.Cost
	Faults    fault.Schedule
	FreeClock bool
	// SummedDelays keeps the first edition's rule, by which its stored runs stop.
	SummedDelays bool
	// Irregular says that the costs are not convex or not smooth, so that no theory applies.
	Irregular bool

	// clocksParted remembers ClocksPart where Faults has been cut down to those of one round.
	clocksParted bool
}

// Program returns what the nodes run.
func (s Setting) Program() *language.Program {
	return s.Algorithm.Program(language.Matrices{A1: !s.A1.Diagonal(), A2: !s.A2.Diagonal(), Remote: s.Remote})
}

// Lag returns the rounds that a run waits after a change, for older values to leave the links.
func (s Setting) Lag() int {
	if s.SummedDelays {
		return s.Faults.SummedLag()
	}
	return s.Faults.Lag()
}

// Changes returns, sorted, the rounds in which the faults, or the end of a long lead-in, change what the rounds do.
func (s Setting) Changes() []int {
	var rounds []int
	if s.OnMissing != fault.Hold {
		rounds = s.Faults.Changes(0)
	} else {
		rounds = s.Faults.Changes(s.HoldRounds)
	}
	for _, round := range s.RepliesMayStop() {
		rounds = append(rounds, round+s.HoldRounds)
	}
	if leadIn := s.Clock().LeadIn; leadIn > shortLeadIn {
		rounds = append(rounds, leadIn+1)
	}
	slices.Sort(rounds)
	return slices.Compact(rounds)
}

// Dimension returns M.
func (s Setting) Dimension() int { return s.Specs[0].Dimension }

// Drifts reports whether the optimum moves at random from round to round.
func (s Setting) Drifts() bool { return s.Specs[0].Drift() > 0 }

// Exact reports whether the algorithm is proven to have no bias.
func (s Setting) Exact() bool { return s.Algorithm.Theorem.Exact() && !s.EndsInLies() }

// Derived reports whether all that is known of the rounds' modes and fixed points is derived from the program.
// No theorem covers them where rounds branch, or a node lies.
func (s Setting) Derived() bool {
	return !s.Algorithm.Theorem.KnowsModes() || s.Branches() || s.EndsInLies()
}

// Forgetful returns the crashes that end, and from which the nodes come back as they were at the start.
func (s Setting) Forgetful() fault.Schedule {
	return slices.DeleteFunc(s.Faults.Only(fault.Crash), func(f fault.Fault) bool { return !f.Forgets() || f.Until == 0 })
}

// Compresses reports whether compression changes any value.
func (s Setting) Compresses() bool { return s.Options.Compression.Lossy(s.Dimension()) }

// LinearText reports whether the program is linear, as its options leave prox and compress.
func (s Setting) LinearText() bool {
	var identities []language.Kind
	if !s.Options.Penalty.Acts() {
		identities = append(identities, language.Prox)
	}
	if !s.Compresses() {
		identities = append(identities, language.Compress)
	}
	return s.Program().Linear(identities...) && !s.endsInLie(Bends)
}

// LinearRound reports whether the round would be affine with quadratic costs. A program that divides
// by pushed shares is so too, if doubly stochastic weights and true values keep those at 1.
func (s Setting) LinearRound() bool {
	if s.Derived() || !s.Algorithm.Weights().Pushes {
		return s.LinearText()
	}
	ones := slices.Repeat([]float64{1}, len(s.Steps))
	distorts := func(f fault.Fault) bool { return f.Profile().Distortion > 0 || f.Kind == fault.Lie }
	return floats.EqualApprox(s.Push.Transpose().Times(ones), ones, 1e-12) && !slices.ContainsFunc(s.Faults, distorts)
}

// Quadratic reports whether T has the same eigenvalues at all estimates.
func (s Setting) Quadratic() bool {
	constantHessians := !slices.ContainsFunc(s.Costs, func(f cost.Cost) bool { return !f.Quadratic() })
	return constantHessians && (!s.Derived() || s.LinearText())
}

// WhyNoTheory says why the rounds have no fixed point and no T to speak of, or returns "".
func (s Setting) WhyNoTheory() Reason { return cmp.Or(s.whyNoForm(), s.whyClockDoesNotRepeat()) }

// whyNoForm says why a period is not one map of the state, or returns "".
func (s Setting) whyNoForm() Reason {
	switch {
	case s.Options.Opaque != nil:
		return RoundIsOpaque
	case s.Irregular:
		return CostsNotSmooth
	case s.Options.Decay.Power != 0:
		return StepDecays
	case s.Clock().ReadsTime:
		return RoundReadsTime
	case s.endsInLie(ReadsTime):
		return LieReadsTime
	case s.Rota.Period() > 1 && s.turnNumbers() > mostBranchNumbers:
		return PeriodTooLong
	case s.Clock().Period > 1 && s.turnNumbers()*float64(s.Period()/s.Rota.Period()) > mostBranchNumbers:
		return ClockTooLong
	case s.jumpsAtRandom() && s.endsInLie(Bends):
		return LieBends
	case s.jumpsAtRandom():
		return DrawsNotLinear
	}
	return s.whyDrawsHaveNoMean()
}

// WhyJumps says how the round has jumps in what the nodes keep, or returns "". Such a round is followed, and not linearised.
func (s Setting) WhyJumps() Reason {
	switch _, jumps := s.Program().Jumps(); {
	case !jumps && s.endsInLie(Bends):
		return LieNotAffine
	case !jumps:
		return ""
	case s.Options.Missing.HoldRounds > 0:
		return HeldValuesAge
	}
	return RoundJumps
}

// jumpsAtRandom reports whether chance takes the round across its jumps, so that no T describes it.
func (s Setting) jumpsAtRandom() bool {
	return s.WhyJumps() != "" && (s.NodesDraw() || s.Rota.Random() || s.Faults.Random())
}

// RateUnknown reports whether a random text may forget its start at any rate, whatever its steps and costs.
func (s Setting) RateUnknown() bool { return s.jumpsAtRandom() || s.whyDrawsHaveNoMean() != "" }

// WhyPlain says why the algorithm and its options cannot be accelerated, or returns "".
func (s Setting) WhyPlain() string {
	s.Faults = s.Faults.Without(fault.Lie) // only the rounds in which one is told run plain
	jumps, _ := s.Program().Jumps()
	switch why := s.WhyNoTheory(); {
	case s.Guest != nil:
		return "since a program's state cannot be moved"
	case s.Exact() || s.ClaimsExact:
		return "which has no bias and so needs no small step"
	case why != "":
		return "since " + string(why)
	case s.Compresses():
		return "since it compresses"
	case s.TextDraws():
		return "since its text draws at random"
	case s.Program().Uses(language.Gate):
		return "since it does not always send"
	case jumps:
		return "since " + string(RoundJumps)
	case s.Program().Has(func(op language.Op) bool { return op.Square }):
		return "since it has matrices"
	case s.Drifts():
		return "since the model drifts"
	case s.Clock().Endless || s.Clock().LeadIn > shortLeadIn:
		return "since it counts rounds"
	}
	return ""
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
