package analysis

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/numeric/linear"
	"github.com/diffnet/diffnet/internal/numeric/parallel"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/theory"
	"github.com/diffnet/diffnet/scenarios"
)

const (
	// Each search for an eigenvalue may spend fullBudget, or above largeSystem unknowns reducedBudget.
	// Over hugeNetwork nodes it gets onePass for each unknown, which shows only a strong instability.
	fullBudget    = 3e9
	reducedBudget = 1e9
	largeSystem   = 5000
	hugeNetwork   = 5000
	onePass       = 6000
	// liftedBy multiplies fullBudget under theory: full, at any size.
	liftedBy = 30
	// maxExamined bounds the stretches before the last whose stability is worked out.
	maxExamined = 24
	// harmfulFolds is the growth, a thousandfold, from which an unstable stretch matters.
	harmfulFolds = 7
)

const unresolvedMode = "the slowest mode could not be resolved, with the work that a prediction may take"

func (e question) budget() *linear.Budget {
	budget := linear.Budget(fullBudget)
	switch unknowns := e.Graph.Len() * len(e.optimum); {
	case e.Setup.FullTheory:
		budget *= liftedBy
	case e.Graph.Len() > hugeNetwork:
		budget = linear.Budget(onePass * unknowns)
	case unknowns > largeSystem:
		budget = reducedBudget
	}
	return e.ledger.allow(budget)
}

// linearisationPoint returns the predicted estimates, with the optimum for nodes that have none.
func (p *Prediction) linearisationPoint() []float64 {
	point := p.estimates()
	for i, x := range point {
		if math.IsNaN(x) {
			point[i] = p.Optimum[i%len(p.Optimum)]
		}
	}
	return point
}

// pointOfT returns the state about which the round is linearised.
func (p *Prediction) pointOfT() []float64 {
	if p.modes.point != nil {
		return p.modes.point
	}
	return p.linearisationPoint()
}

// whyNoT says why T is not known, or says nothing of a run. It returns "" if it does.
func (e question) whyNoT(p *Prediction, round *theory.System) theory.Reason {
	const noPoint = "there is no fixed point at which to linearise the round"
	switch {
	case round.Compresses():
		return theory.Compressing
	case round.WhyJumps() != "":
		return round.WhyJumps()
	case round.WhyTextDrawsDepend() != "":
		return round.WhyTextDrawsDepend()
	case p.modes.whyNotLinearised != "":
		return p.modes.whyNotLinearised
	case p.modes.point != nil:
		return ""
	case round.Derived() || math.IsNaN(p.Optimum[0]):
		return noPoint
	case !e.Costs.Quadratic() && !e.Exact() && p.atPredicted(p.Bias.Values) == nil: // an exact method aims at the optimum
		return noPoint
	}
	if whole := e.Dynamics(lasting(e.faults, e.round)); len(whole.Faults) > 0 && !whole.LinearRound() {
		return noPoint // the faults have moved the shares that are pushed
	}
	return ""
}

// judgeStability fills in Stable, the decay and what is conserved.
func (e question) judgeStability(p *Prediction, round *theory.System) {
	if p.modes.drift == estimatesDrift {
		p.Stable = new(false)
		return
	}
	why, contracts, decay := e.whyNoT(p, round), round.Contracts(), p.modes.atPoint
	if !round.Derived() {
		if why != "" {
			p.StableNote = string(why)
			return
		}
		decay.Rate = math.NaN()
		// Only a step over half its bound can make a mode near -1 the slowest.
		largeSteps := slices.Max(floats.DivTo(make([]float64, len(e.Steps)), e.Steps, p.StepBounds.Values)) > 0.5
		if !contracts || largeSteps || e.Graph.Len() <= hugeNetwork {
			decay = round.Decay(p.pointOfT(), e.budget())
		}
	}
	mayDrift := p.modes.drift != noDriftFound || p.modes.whyNotLinearised != ""
	if decay.Conserves && !mayDrift && (p.end.conserving || !round.Program().KeepsLinkValues()) {
		p.Conserves = round.Conserved(p.pointOfT())
		if p.Conserves == nil && !round.Compresses() {
			p.Conserves = []string{"a quantity that has no short name"}
		}
	}
	switch found := why == "" && decay.Decided; {
	case contracts && !round.Derived():
		p.Stable = new(true)
		p.modes.decay = decay.Rate
		if !decay.Stable() {
			p.modes.decay = roughDecay(p.end.equations, decay.Rate, p.network.regime.Slowdown)
		}
	case contracts && !found:
		p.Stable = new(true)
	case e.Periods != nil: // T is that of lockstep rounds, and only suggests a rate
		p.StableNote = string(theory.ClockIsFree)
		if decay.Stable() && round.Algorithm.Theorem.Biased {
			p.modes.decay = decay.Rate
		}
	case found:
		p.Stable = new(decay.Stable())
		p.modes.decay = decay.Rate
	default:
		p.StableNote = cmp.Or(string(why), unresolvedMode)
	}
}

// roughDecay is for a round that is proven stable, but too large for its spectrum to be resolved.
func roughDecay(equations []*system, guess, slowdown float64) float64 {
	if equations == nil {
		return math.NaN()
	}
	decay := math.Inf(1)
	if guess > 0 {
		decay = guess
	}
	for _, s := range equations {
		decay = min(decay, s.decayNearOne()/slowdown)
	}
	return decay
}

func (p *Prediction) unstable() bool { return p.Stable != nil && !*p.Stable }

// misleadsAtAnyStep reports whether the radius of T says nothing of whether a run settles.
func (p *Prediction) misleadsAtAnyStep() bool {
	return p.modes.drift == estimatesDrift || p.modes.whyNotLinearised != ""
}

// largestStableStep searches from a guess. It is the same for all experiments that differ only in step.max.
func (e question) largestStableStep(p *Prediction, guess float64) float64 {
	m, setting := len(e.optimum), e.Dynamics(e.faults)
	fixed := setting.Quadratic() || e.Exact() && !setting.Derived()
	if !setting.Algorithm.HasStep() || setting.Compresses() || setting.WhyNoTheory() != "" {
		return math.NaN()
	}
	if setting.WhyJumps() != "" || p.misleadsAtAnyStep() || setting.WhyTextDrawsDepend() != "" {
		return math.NaN()
	}
	if e.Periods != nil || math.IsNaN(e.optimum[0]) {
		return math.NaN()
	}
	if large := e.Graph.Len() > hugeNetwork || !fixed && e.Graph.Len()*m > largeSystem/2; large && !e.Setup.FullTheory {
		return math.NaN()
	}
	round := setting.At(e.round)
	if !setting.Derived() && e.Exact() && e.whyNoT(p, round) != "" {
		return math.NaN()
	}
	pointAt := func(step float64) []float64 {
		if fixed {
			estimates := slices.Repeat(e.optimum, e.Graph.Len())
			return append(estimates, p.pointOfT()[len(estimates):]...)
		}
		scaled := e
		scaled.Experiment = withLargestStep(e.Experiment, step)
		scaled.depth = biasOnly
		if p := scaled.predict(); p.Notes == nil {
			return p.linearisationPoint()
		}
		return nil
	}
	if setting.Derived() {
		pointAt = e.pointsByStep(p.modes.point)
	}
	return round.LargestStableStep(guess, pointAt, e.budget())
}

// completeSeries fills in what takes one search for all experiments that differ only in step.max.
func completeSeries(experiments []*Experiment) {
	_, groups := Series(withTheory(experiments), "step.max")
	parallel.For(len(groups), func(i int) {
		findLargestStableStep(groups[i])
		findDerivedLimit(groups[i])
	})
}

func findLargestStableStep(series []*Experiment) {
	search := func(e *Experiment, guess float64) record.Float {
		return record.Float(ask(e.Plan, e.Prediction.network.faults, e.Prediction.Optimum).largestStableStep(e.Prediction, guess))
	}
	first := series[0]
	shared := search(first, 0.99*min(first.StepBound(), math.MaxFloat32))
	for _, e := range series {
		p, step := e.Prediction, slices.Max(e.Plan.Steps)
		switch {
		case p.network.changing != "" || !e.Plan.Costs.Quadratic() && p.Stable == nil:
		case p.misleadsAtAnyStep():
		case !p.network.faults.Equal(first.Prediction.network.faults):
			p.LargestStableStep = search(e, 0.99*min(e.StepBound(), math.MaxFloat32))
		case p.unstable() && float64(shared) > step: // stability was lost further down, and came back
			p.LargestStableStep = search(e, step)
			if p.LargestStableStep == 0 && e.Plan.Setup.ClaimsExact { // a 0 would refute the claim, which holds higher up
				p.LargestStableStep = shared
			}
		case p.Stable != nil && *p.Stable && shared == 0: // the search passed over a narrow range of stable steps
			p.LargestStableStep = search(e, step)
		default:
			p.LargestStableStep = shared
		}
		searched := p.Stable != nil && e.Plan.Algorithm().HasStep() && e.Plan.Periods == nil && !p.misleadsAtAnyStep()
		p.modes.stepLeftOut = searched && !p.modes.compressorDiverges && math.IsNaN(float64(p.LargestStableStep))
	}
}

// unstableStretch returns a stretch of rounds before the last in which errors grow
// a thousandfold or more, in words, or "". It looks at the longest ones.
func (e question) unstableStretch(p *Prediction) string {
	setting := e.Dynamics(e.faults)
	starts := (&Experiment{Plan: e.Experiment}).Periods(e.faults, e.round)
	if len(starts) == 1 || e.Periods != nil || math.IsNaN(p.Optimum[0]) || setting.Contracts() {
		return ""
	}
	if p.misleadsAtAnyStep() {
		return ""
	}
	stretches := make([][2]int, len(starts)-1)
	for i := range stretches {
		stretches[i] = [2]int{starts[i], starts[i+1]}
	}
	slices.SortStableFunc(stretches, func(a, b [2]int) int { return cmp.Compare(b[1]-b[0], a[1]-a[0]) })
	budget, point := e.budget(), p.pointOfT()
	for _, stretch := range stretches[:min(len(stretches), maxExamined)] {
		decay := setting.At(stretch[0]).Decay(point, budget)
		if decay.Unstable() && -decay.Rate*float64(stretch[1]-stretch[0]) > harmfulFolds {
			return fmt.Sprintf("the recursion is unstable in rounds %d to %d", stretch[0], stretch[1]-1)
		}
	}
	return ""
}

// instability says in words that the fixed point is unstable, and what would be stable.
func (p *Prediction) instability() string {
	const opening = "the fixed point is unstable"
	switch limit := p.LargestStableStep; {
	case p.modes.drift == estimatesDrift:
		return "the round has no fixed point, since the estimates drift for ever"
	case p.modes.compressorDiverges:
		return "the round is unstable with this compressor, as following it from the start shows"
	case float64(limit) > slices.Max(p.Steps.Values):
		return fmt.Sprintf("%s at these steps, though stable at a larger step-size, just below %.3g", opening, limit)
	case limit == 0:
		return opening + ", and so is that of every smaller step that was tried"
	case limit.Finite():
		return fmt.Sprintf("%s, since the step-size is over %.3g", opening, limit)
	}
	return opening + " at these steps"
}

// warnOfInstability returns a warning for the first experiment that may not settle, or nil.
func warnOfInstability(experiments []*Experiment) []string {
	var warnings []string
	for _, e := range experiments {
		var warning string
		if p := e.Prediction; p.unstable() {
			warning = p.instability() + ", so the run will diverge or cycle"
		} else if p.modes.unstableStretch != "" {
			warning = p.modes.unstableStretch + ", so the run may diverge"
		} else {
			continue
		}
		warnings = append(warnings, e.labelled(warning))
	}
	return firstOf(warnings)
}

func (e *Experiment) labelled(warning string) string {
	if len(e.Parameters) > 0 {
		return scenarios.Label(e.Parameters) + ": " + warning
	}
	return warning
}

// firstOf keeps one of several warnings of a kind, and counts the rest.
func firstOf(warnings []string) []string {
	if len(warnings) > 1 {
		return []string{fmt.Sprintf("%s (and likewise in %s)", warnings[0], input.Count(len(warnings)-1, "more experiment"))}
	}
	return warnings
}
