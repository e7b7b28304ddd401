package analysis

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/numeric/linear"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/theory"
	"github.com/diffnet/diffnet/internal/theory/moments"
	"github.com/diffnet/diffnet/model/cost"
	"github.com/diffnet/diffnet/model/fault"
)

// This file predicts where the mean square ends, and whether it is stable.

// outlook is what can be said of the mean square in the long run.
type outlook struct {
	moments.Steady
	// linearised says that it comes from the tangents of costs that are not quadratic.
	linearised bool
}

func (e question) predictSteadyState(p *Prediction) {
	if e.Setup.NoTheory {
		return
	}
	setting, formula := e.Dynamics(lasting(e.faults, e.round)), p.VarianceDB
	p.VarianceDB = notKnown
	var found *outlook
	if setting.Proven() {
		p.MeanSquareStable = new(true)
	}
	byChance := setting.Faults.Random() || setting.Rota.Random()
	scattered := (p.end.scatters || p.Exact == nil) && byChance || p.Exact == nil && setting.Compresses()
	switch regime := p.network.regime; {
	case setting.WhyNoTheory() != "" || p.network.changing != "" || len(p.network.leftOut) == e.Graph.Len():
	case p.unstable():
		p.MeanSquareStable = new(false)
		p.MSDDB = record.Float(math.Inf(1))
	case leavesNothingToChance(setting) && (setting.Compresses() || regime.Fluctuating || p.end.followed):
		e.predictDistortedRest(p, setting)
	case regime.Fluctuating || scattered:
		// The small-step formula for the variance is given only where the whole theory bears it out.
		const mostGapDB = 0.7
		found = new(e.settle(p, p.modes.decay, false, p.steadyBudget()))
		if variance := e.predictSpread(p, *found); math.Abs(float64(powerDB(variance)-formula)) <= mostGapDB {
			p.VarianceDB = formula
		}
	case regime.Random:
		e.predictRestInChance(p, setting)
	default:
		p.MeanSquareStable = p.Stable
		p.adoptSteadyState(e.stateOfBias(p))
	}
	e.checkBias(p, found)
}

// settle asks for the steady state, within a budget.
func (e question) settle(p *Prediction, decay float64, onlyStability bool, budget *linear.Budget) (o outlook) {
	problem := moments.Problem{Setting: e.Dynamics(lasting(e.faults, e.round)), Optimum: e.optimum, Reference: e.Reference}
	problem.Late = nil
	if !(decay > 0) {
		decay = problem.GradientRate(e.optimum) / 100 // mixing may be slower than the gradients
	}
	hasPoint := p.Notes == nil && !p.end.conserving && p.Stable != nil && cost.Builtin(e.Costs.Specs[0].Kind)
	o.linearised = !e.Costs.Quadratic() && problem.Faults.Only(fault.Quantize) == nil && hasPoint
	if o.linearised {
		problem.About = p.linearisationPoint()
	}
	asked := moments.Question{Round: e.round, Decay: decay, OnlyStability: onlyStability}
	o.Steady = moments.Settle(problem, asked, e.ledger.watch(budget))
	return o
}

// steadyBudget returns the work that a steady state may take.
func (p *Prediction) steadyBudget() *linear.Budget { return new(1.5 * p.effort.Early) }

// followUpBudget returns the work for further steady states, which the user waits for after the first.
func (p *Prediction) followUpBudget() *linear.Budget { return new(p.effort.Early / 2) }

// predictDistortedRest is for compression and quantization without chance,
// which need not let the estimates rest at all.
func (e question) predictDistortedRest(p *Prediction, setting theory.Setting) {
	rests := p.Notes == nil && p.Approximate == ""
	if rests && !p.end.followed {
		rests = e.followOnce(setting, setting.At(e.round), p.modes.decay, 0).rests
	}
	if rests {
		p.adoptSteadyState(e.stateOfBias(p))
	} else {
		p.MSDNote = noSteadyState(moments.NothingRandom)
	}
}

// predictRestInChance is for a point at which the network rests however the draws fall. The trials end there only if
// it is stable in the mean square.
func (e question) predictRestInChance(p *Prediction, setting theory.Setting) {
	var o outlook
	if p.MeanSquareStable == nil {
		o = e.settle(p, p.modes.decay, true, p.steadyBudget())
		p.adoptStability(o.Steady)
	}
	// The theorem of ADMM covers every trial.
	covered := setting.Exact() && !setting.Algorithm.HasStep()
	switch {
	case p.MeanSquareStable == nil && !covered:
		p.MSDNote = noSteadyState(cmp.Or[error](o.Short, moments.Unresolved))
	case p.MeanSquareStable == nil || *p.MeanSquareStable:
		p.adoptSteadyState(e.stateOfBias(p))
	}
}

// predictSpread is for trials that never come to rest, or not in one place. It returns their variance, or NaN.
func (e question) predictSpread(p *Prediction, o outlook) float64 {
	if !o.linearised { // away from the point, a tangent says nothing
		p.adoptStability(o.Steady)
	}
	switch {
	case p.MeanSquareStable != nil && !*p.MeanSquareStable:
	case o.Short != nil:
		p.MSDNote = noSteadyState(o.Short)
	case o.linearised && (o.Stability != moments.Stable || !e.tangentsHold(p, o.Steady)):
		p.MSDNote = noSteadyState(tooCurved)
	case o.Variance <= o.Rounding && p.Exact != nil && p.Approximate == "": // as when there is no noise
		p.end.stills = e.Dynamics(nil).TextDraws()
		p.end.scatters = p.end.scatters && !p.end.stills
		p.adoptSteadyState(e.stateOfBias(p))
	case o.MSD <= o.Rounding:
		p.MSDNote = noSteadyState(belowRounding)
	default:
		p.adoptSteadyState(o.Steady)
		if o.OffOptimum <= o.Rounding { // only the MSD from another reference is more than rounding
			p.ExcessCostDB, p.DisagreementDB = notKnown, notKnown
		}
		if o.linearised {
			p.MSDNote = fmt.Sprint("the steady MSD is approximate, to about 1 dB, since ", notQuadratic)
		} else {
			p.adoptExactMean(o.Estimates)
		}
		return o.Variance
	}
	return math.NaN()
}

const (
	notQuadratic  theory.Reason = "the costs are not quadratic"
	belowRounding theory.Reason = "it is too small to be told from zero"
	tooCurved     theory.Reason = "the costs are far from quadratic over the range in which the estimates move"
)

func noSteadyState(why error) string {
	return fmt.Sprint("the steady MSD is not predicted, since ", withWayOut(why))
}

// withWayOut words a reason, with the key that removes it if it is only a lack of work.
func withWayOut(why error) string {
	if errors.Is(why, theory.TooLarge) || errors.Is(why, moments.OutOfWork) {
		return why.Error() + " (theory: full allows more)"
	}
	return why.Error()
}

func (p *Prediction) adoptStability(steady moments.Steady) {
	if steady.Stability == moments.Undecided {
		return
	}
	p.MeanSquareStable = new(steady.Stability == moments.Stable)
	p.unbounded = steady.Stability == moments.Leaking
	p.feedback = steady.Feedback
	if !*p.MeanSquareStable {
		p.MSDDB = record.Float(math.Inf(1))
	}
	if *p.MeanSquareStable && p.Stable == nil { // the mean cannot be worse
		p.Stable = new(true)
		p.StableNote = ""
	}
	if steady.Stability == moments.Unstable {
		p.RoundsNeeded = notKnown
	}
}

// stateOfBias returns the steady state of estimates that rest at the predicted point.
// A node that is running and has no bias makes all unknown.
func (e question) stateOfBias(p *Prediction) (steady moments.Steady) {
	leftOut := p.network.leftOut
	m, running := len(e.optimum), float64(e.Graph.Len()-len(leftOut))
	bias, gaps := p.Bias, PerNode{Names: p.Bias.Names, Values: p.offOptimum(p.Bias.Values)}
	if p.BiasDB < -math.MaxFloat64 { // only rounding is left of it
		bias.Values = floats.ScaleTo(make([]float64, len(bias.Values)), 0, bias.Values)
	}
	if p.Exact != nil && *p.Exact {
		floats.Scale(0, gaps.Values)
	}
	var points [][]float64
	for k := range e.Graph.Len() {
		steady.NodeMSD = append(steady.NodeMSD, floats.Dot(bias.At(k), bias.At(k)))
		if !leftOut.Has(k) {
			points = append(points, gaps.At(k))
			steady.MSD += steady.NodeMSD[k] / running
			steady.EMSE += moments.EMSE(e.Costs.Specs[k], bias.At(k)) / running
		}
	}
	steady.Disagreement = float64(record.PointOf(0, m, points).Spread) / running
	steady.ExcessCost = moments.ExcessCost(e.problem(), points)
	return steady
}

func (p *Prediction) adoptSteadyState(steady moments.Steady) {
	p.MSDDB = powerDB(steady.MSD)
	p.ExcessCostDB = powerDB(steady.ExcessCost)
	p.DisagreementDB = powerDB(steady.Disagreement)
	p.EMSEDB = powerDB(steady.EMSE)
	p.NodeMSDDB = scalars(p.Bias.Names, nil)
	for k, msd := range steady.NodeMSD {
		p.NodeMSDDB.Values[k] = float64(powerDB(msd))
	}
}

// adoptExactMean replaces a rough bias by the mean that comes with exact second moments.
func (p *Prediction) adoptExactMean(estimates []float64) {
	if p.Notes != nil || !p.BiasIsRough() {
		return
	}
	p.end.sharp = true
	copy(p.Bias.Values, p.fromReference(estimates))
	p.omitNodesLeftOut()
	p.end.uncertainty = max(p.end.uncertainty, 1e-9*p.end.scale)
	if p.network.regime.Fluctuating {
		p.Approximate = "the bias is exact, but not its limit or the mean's stability, since " + p.Approximate
	}
	p.summarise()
}
