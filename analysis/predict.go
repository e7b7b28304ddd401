// Package analysis predicts the asymptotic bias by equations (8) and (24) of the
// paper, and judges measurements against it. docs/theory.md gives the method.
package analysis

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/diffnet/diffnet/model/cost"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/scenarios"
)

// Prediction is what the theory says of one experiment. Bias is optimum minus
// estimate. A node that is down, or has no unique fixed point, has no bias.
type Prediction struct {
	Optimum record.Vector `json:"optimum"`
	// Bias is (8), exact at the step-sizes used. BiasLimit is (24), its limit for small steps.
	Bias      PerNode `json:"bias"`
	BiasLimit PerNode `json:"bias_limit"`
	// BiasLimitExact is the true limit, towards which (24) is one Newton step.
	// It is given only for costs that are not quadratic.
	BiasLimitExact PerNode `json:"bias_limit_exact,omitzero"`
	// The square-norms, summed over nodes. BiasLimitDB is -Inf where (24) is zero.
	BiasDB      record.Float `json:"bias_db"`
	BiasLimitDB record.Float `json:"bias_limit_db"`
	// DistanceFromLimit is |(8) - (24)| / |(24)|: how far from (24) a correct run ends.
	DistanceFromLimit record.Float `json:"distance_from_limit"`
	// VarianceDB is each node's variance under mini-batches, by the small-step formula.
	VarianceDB record.Float `json:"variance_db"`
	// Residual estimates the error in solving (8), relative to the norm of the estimates.
	Residual record.Float `json:"residual"`

	Theta PerNode `json:"theta"`
	Z     PerNode `json:"z"`
	// Q is C z: the weight that each node's cost has in what the network minimises.
	Q          PerNode `json:"q"`
	Steps      PerNode `json:"steps"`
	StepBounds PerNode `json:"step_bounds"`

	Assumptions []Assumption `json:"assumptions"`
	// RoundsPerEFold and RoundsNeeded concern a plain run. They are +Inf if it is unstable.
	RoundsPerEFold record.Float `json:"rounds_per_e_fold"`
	RoundsNeeded   record.Float `json:"rounds_needed"`
	// Approximate says why Bias is not exact, and Notes why some nodes have none.
	Approximate string   `json:"approximate,omitempty"`
	Notes       []string `json:"notes,omitempty"`
	// Advice is given where Assumption 3 fails or there is a budget; in a sweep, only to some experiments.
	Advice *Advice `json:"advice,omitempty"`

	regime fault.Regime
	// uncertainty bounds the absolute error of Bias. scale is the size of the
	// quantities that went into it, against which "zero" is judged.
	uncertainty, scale float64
	decay              float64
}

// question says what to predict.
type question struct {
	*scenarios.Experiment
	// faults replaces the experiment's own. Those that hold in round are taken to last.
	faults  fault.Schedule
	round   int
	optimum []float64
	// denseUpTo is the most unknowns for which a system is factorised.
	denseUpTo int
	// biasOnly leaves out the rate of convergence, which costs the most.
	biasOnly bool
}

// ask returns the question of where an experiment ends up.
func ask(e *scenarios.Experiment, faults fault.Schedule, optimum []float64) question {
	return question{Experiment: e, faults: faults, round: e.Stop.Horizon(), optimum: optimum, denseUpTo: denseLimit}
}

func (e question) predict() *Prediction {
	names, m := e.Graph.Names(), len(e.optimum)
	regime := e.faults.Regime(e.Network, e.round)
	p := &Prediction{
		Optimum: e.optimum, Approximate: regime.Approximate, regime: regime, decay: math.Inf(1),
		Bias: unknown(names, m), BiasLimit: unknown(names, m),
		Theta: scalars(names, nil), Z: scalars(names, nil),
		Steps: scalars(names, e.Steps), StepBounds: scalars(names, e.Bounds(regime.C)),
	}
	if !e.Costs.Quadratic() {
		if p.BiasLimitExact = unknown(names, m); regime.Restless {
			p.Approximate = cmp.Or(p.Approximate, "under random faults the mean obeys (8) exactly only for quadratic costs")
		}
	}
	components := chains(regime)
	for _, c := range components {
		if err := p.solve(e, c); err != nil && len(p.Notes) < 10 {
			p.Notes = append(p.Notes, fmt.Sprintf("no prediction for %s: %v", input.List(e.Names(c.nodes), 5), err))
		}
	}
	p.Q = scalars(names, regime.C.Times(p.Z.Values))
	p.Assumptions = assumptions(e.Experiment, p, components)
	if e.Exact() {
		e.makeExact(p)
	}
	p.measure(e)
	p.VarianceDB = record.Float(10 * math.Log10(e.variance(p)))
	return p
}

// solve fills in the prediction for one component.
func (p *Prediction) solve(e question, c *chain) error {
	n, m := len(c.nodes), len(p.Optimum)
	c.solveTheta(n <= e.denseUpTo)
	c.solveReach(n <= e.denseUpTo)
	blends := make([]*cost.Blend, len(c.classes))
	for i, class := range c.classes {
		blends[i] = p.weigh(e, c, class)
	}
	quadratic := e.Costs.Quadratic()
	written, exact, scale := make([]float64, n*m), make([]float64, n*m), norm(p.Optimum)
	for i, class := range c.classes {
		limit, err := smallStepBias(blends[i], p.Optimum, quadratic)
		if err != nil {
			return err
		}
		scale = max(scale, limit.scale)
		for k, h := range class.reach {
			floats.AddScaled(written[k*m:(k+1)*m], h, limit.written)
			floats.AddScaled(exact[k*m:(k+1)*m], h, limit.exact)
		}
	}
	scale *= math.Sqrt(float64(n))
	p.scale = math.Hypot(p.scale, scale)

	s := &system{chain: c, m: m, optimum: p.Optimum, pulls: make([]cost.Blend, n), quadratic: quadratic, dgd: e.Rival() != nil && !e.Exact(), dense: n*m <= e.denseUpTo}
	largeSteps, bounded := false, true
	for i, k := range c.nodes {
		if copy(p.BiasLimit.At(k), written[i*m:]); !quadratic {
			copy(p.BiasLimitExact.At(k), exact[i*m:])
		}
		for l, weight := range p.regime.C.Column(k) {
			s.pulls[i].Add(e.Costs.Functions[l], e.Steps[k]*weight)
		}
		bound := p.StepBounds.Values[k]
		largeSteps, bounded = largeSteps || e.Steps[k] > bound/2 && !e.Exact(), bounded && e.Steps[k] < bound
	}
	bias, uncertainty, err := s.exactBias(exact, scale)
	if err != nil {
		return err
	}
	for i, k := range c.nodes {
		copy(p.Bias.At(k), bias[i*m:])
	}
	if p.uncertainty = math.Hypot(p.uncertainty, uncertainty); e.biasOnly {
		return nil
	}
	decay := s.decay(largeSteps)
	if decay <= 0 && bounded { // (7) proves stability, so power iteration has met a transient
		decay = s.decay(false)
	}
	p.decay = min(p.decay, decay)
	return nil
}

// weigh records a class's theta and z = Omega_0 A2 theta, by (23), and returns
// the cost that it minimises in the limit: sum_l q_l J_l, q = C z.
func (p *Prediction) weigh(e question, c *chain, class class) *cost.Blend {
	largest, q := slices.Max(e.Steps), map[int]float64{}
	for i, weight := range c.a2.times(class.theta) {
		k := c.nodes[i]
		z := e.Steps[k] / largest * weight
		p.Theta.Values[k] += class.theta[i]
		p.Z.Values[k] += z
		for l, share := range p.regime.C.Column(k) {
			q[l] += share * z
		}
	}
	return cost.Weigh(e.Costs.Functions, q)
}

// measure derives the summary figures from the vectors.
func (p *Prediction) measure(e question) {
	limit := p.over(p.BiasLimit.Values)
	if norm(limit) <= 1e-10*p.scale { // rounding is all that is left of it
		clear(limit)
	}
	bias := p.over(p.Bias.Values)
	p.BiasDB, p.BiasLimitDB = decibels(bias), decibels(limit)
	p.DistanceFromLimit = p.distanceFromLimit(bias)
	p.Residual = record.Float(p.uncertainty / norm(p.over(p.estimates())))

	efold := math.Inf(1)
	if p.decay > 0 {
		efold = p.regime.Slowdown / p.decay
	}
	settled := 0
	if changes := e.Changes(e.faults); len(changes) > 0 {
		settled = changes[len(changes)-1]
	}
	p.RoundsPerEFold = record.Float(efold)
	needed := efold * -math.Log(e.Stop.Tolerance)
	if p.regime.Restless {
		needed = p.regime.AveragingRounds(efold+p.regime.Burst, e.Trials)
	}
	p.RoundsNeeded = record.Float(float64(settled) + math.Ceil(needed))
}

// estimates returns the predicted estimates: optimum minus bias.
func (p *Prediction) estimates() []float64 { return p.fromOptimum(p.Bias.Values) }

// fromOptimum returns the optimum minus each node's vector. It turns estimates into bias, and back.
func (p *Prediction) fromOptimum(values []float64) []float64 {
	result := slices.Repeat(p.Optimum, len(p.Bias.Names))
	floats.Sub(result, values)
	return result
}

// over returns the values of the nodes that have a prediction.
func (p *Prediction) over(values []float64) []float64 {
	var kept []float64
	for i, bias := range p.Bias.Values {
		if !math.IsNaN(bias) {
			kept = append(kept, values[i])
		}
	}
	return kept
}

func (p *Prediction) distanceFromLimit(bias []float64) record.Float {
	if !p.BiasLimitDB.Finite() {
		return record.Float(math.NaN())
	}
	limit := p.over(p.BiasLimit.Values)
	return record.Float(floats.Distance(bias, limit, 2) / norm(limit))
}

func decibels(x []float64) record.Float {
	if x == nil {
		return record.Float(math.NaN())
	}
	return record.Float(20 * math.Log10(norm(x)))
}

// Caveats returns sentences on where the prediction is approximate or missing.
func (p *Prediction) Caveats() []string {
	var caveats []string
	if p.Approximate != "" {
		caveats = append(caveats, "The prediction is approximate: "+p.Approximate+".")
	}
	for _, note := range p.Notes {
		caveats = append(caveats, "There is "+note+".")
	}
	return caveats
}
