package analysis

//go:generate go test -run TheManualSays -update

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/network/down"
	"github.com/diffnet/diffnet/internal/network/fastmix"
	"github.com/diffnet/diffnet/internal/network/late"
	"github.com/diffnet/diffnet/internal/network/meanmatrix"
	"github.com/diffnet/diffnet/internal/numeric/linear"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/theory"
	"github.com/diffnet/diffnet/model/cost"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/scenarios"
)

// Prediction is what the theory says of one experiment. Bias is reference minus
// estimate. A node that is down, or has no unique fixed point, has no bias.
type Prediction struct {
	// Optimum minimises the sum of all nodes' costs.
	Optimum record.Vector `json:"optimum"`
	// Reference is optimum, own, running or vector. Unless it is the optimum, ReferencePoints holds each node's point: for
	// the crashes that hold in the end, and under drift for round 0.
	Reference       string  `json:"reference"`
	ReferencePoints PerNode `json:"reference_points,omitzero"`
	// Bias is (8), or the bias at another algorithm's fixed point. BiasLimit is (24), or that algorithm's limit for small
	// steps.
	Bias      PerNode `json:"bias"`
	BiasLimit PerNode `json:"bias_limit"`
	// BiasLimitExact is the true limit, towards which (24) is one Newton step.
	// It is given only for costs that are not quadratic.
	BiasLimitExact PerNode `json:"bias_limit_exact,omitzero"`
	// BiasDB and BiasLimitDB are their square-norms. Each is -Inf if it is zero to rounding.
	BiasDB      record.Float `json:"bias_db"`
	BiasLimitDB record.Float `json:"bias_limit_db"`
	// FaultFreeLimitDB is BiasLimitDB for the same experiment without its faults.
	FaultFreeLimitDB record.Float `json:"bias_limit_fault_free_db"`
	// Exact says whether the estimates end at the optimum, whatever the reference. It is nil without a prediction.
	Exact *bool `json:"exact"`
	// DistanceFromLimit is |(8) - (24)| / |(24)|: how far from (24) a correct run ends.
	DistanceFromLimit record.Float `json:"distance_from_limit"`
	// VarianceDB is each node's variance under mini-batches, by the small-step formula.
	VarianceDB record.Float `json:"variance_db"`
	MeanSquare
	// Test is given if there are test rows. Classes labels those of a softmax cost, in the order of their weights.
	Test    *TestScores `json:"test,omitempty"`
	Classes []string    `json:"classes,omitempty"`
	// Residual estimates the error in solving (8), relative to the scale of the estimates.
	Residual record.Float `json:"residual"`

	// Q is the weight that each node's cost has in what the network minimises. It follows from Z, and that from the Perron
	// vector Theta. Other algorithms report those of diffusion with the same weights.
	Theta PerNode `json:"theta"`
	Z     PerNode `json:"z"`
	Q     PerNode `json:"q"`
	// Steps holds each node's step-size, and StepBounds its bound, which for diffusion is (7).
	Steps      PerNode `json:"steps"`
	StepBounds PerNode `json:"step_bounds"`

	// Mixing is given for the weights fastest-mixing.
	Mixing *fastmix.Quality `json:"mixing,omitempty"`

	// Assumptions holds the paper's three, and the bound on the step.
	Assumptions []Assumption `json:"assumptions"`
	// Stable says whether every disturbance of the fixed point dies away, or under
	// random faults its mean. It is nil if that could not be decided.
	Stable *bool `json:"stable"`
	// StableNote says why Stable is nil.
	StableNote string `json:"stable_note,omitempty"`
	// LargestStableStep is the step.max at which stability is first lost, to 0.1%, or 0 if no small step is stable.
	LargestStableStep record.Float `json:"largest_stable_step"`
	// RoundsPerEFold and RoundsNeeded concern a plain run. The second is meant to be within a factor of 3, and is NaN for
	// the kinds of run in which it would not be.
	RoundsPerEFold record.Float `json:"rounds_per_e_fold"`
	RoundsNeeded   record.Float `json:"rounds_needed"`
	// DerivedFrom is given where Bias comes from the algorithm's own round and not from a theorem.
	DerivedFrom string `json:"derived_from,omitempty"`
	// Conserves describes the quantities that no round changes, or under random faults none on average.
	Conserves []string `json:"conserves,omitempty"`

	// Approximate says why Bias is not exact, and Notes why some nodes have none.
	Approximate string   `json:"approximate,omitempty"`
	Notes       []string `json:"notes,omitempty"`
	// Advice is given where Assumption 3 fails or there is a budget, if the reference is the optimum.
	Advice *Advice `json:"advice,omitempty"`

	network networkFacts
	end     endFacts
	modes   modeFacts
}

// networkFacts says what a prediction is for.
type networkFacts struct {
	// faults is the schedule that was predicted, and regime what it ends in.
	faults fault.Schedule
	regime meanmatrix.Regime
	size   theory.Size
	// leftOut lists the nodes that count in no score, and lies says that some node does at the end.
	leftOut down.Nodes
	lies    bool
	// fromLateShares says that some of the faults stand for the messages that a run had late.
	fromLateShares bool
	// changing says why the prediction was withdrawn, or is empty.
	changing theory.Reason
}

// endFacts says how far Bias can be trusted.
type endFacts struct {
	// uncertainty bounds its absolute error. scale is the size of the
	// quantities that went into it, against which "zero" is judged.
	uncertainty, scale float64
	// conserving says that it depends on the path, and doubt why a correct run might rest elsewhere.
	conserving bool
	doubt      string
	// scatters says that chance on the network moves it, so that each trial ends somewhere else.
	scatters bool
	// stills says that the rounds are random, and that all trials come to rest in one place even so.
	stills bool
	// followed says that it comes from the true round, with its compressor and its quantization.
	followed bool
	// sharp says that what Approximate names leaves it exact, and beyondChecks that no check knows its effect.
	sharp, beyondChecks bool
	// failedCheck says that it is rough, and may be over 1 dB out. withheld then holds it, while Bias does not.
	failedCheck bool
	withheld    *withheldBias
	// limitByFormula says that BiasLimit is (24), although Bias comes from a matrix form.
	limitByFormula bool
	// equations holds (8) for each component that has it.
	equations []*system
	// way is that of a search for the end, if one was made.
	way *derivation
}

// modeFacts holds what is known of T.
type modeFacts struct {
	// point holds the estimates and the memory at which it is taken. It is nil unless a search has given them.
	point []float64
	// atPoint is its decay there, for an algorithm whose modes no theorem knows.
	atPoint linear.Decay
	// whyNotLinearised is given if T would mislead, and drift if there is no fixed point.
	whyNotLinearised theory.Reason
	drift            drift
	// stepLeftOut says that the search for the largest stable step gave none.
	stepLeftOut bool
	// compressorDiverges says that the true round was followed, and grew without bound.
	compressorDiverges bool
	// decay is the e-folds of the slowest error that a round removes, or NaN.
	decay float64
	// unstableStretch says which rounds before the last change are unstable, or is empty.
	unstableStretch string
}

// depth says how much of a prediction is wanted.
type depth int

const (
	whole depth = iota
	// biasOnly leaves out stability and the rounds needed, and limitOnly (8) as well.
	biasOnly
	limitOnly
)

// question says what to predict.
type question struct {
	*scenarios.Experiment
	// faults replaces the experiment's own. Those that hold in round are taken to last.
	faults  fault.Schedule
	round   int
	optimum []float64
	// late, unless it is nil, is what a deadline did. Only the path goes by it.
	late *late.Pattern
	// denseUpTo is the most unknowns for which a system is factorised.
	denseUpTo int
	depth     depth
	// ledger, unless it is nil, adds up the work.
	ledger *ledger
}

// ask returns the question of where an experiment ends up.
func ask(e *scenarios.Experiment, faults fault.Schedule, optimum []float64) question {
	return question{Experiment: e, faults: faults, round: e.Stop.Horizon(), optimum: optimum, late: e.Setup.Late, denseUpTo: linear.DenseLimit}
}

func (e question) predict() *Prediction {
	names, m := e.Graph.Names(), len(e.optimum)
	round := e.Dynamics(e.faults).At(e.round)
	regime := round.Regime
	p := &Prediction{
		Optimum: e.optimum, Mixing: e.Setup.Mixing, Approximate: regime.Approximate, Bias: unknown(names, m), BiasLimit: unknown(names, m),
		Theta: scalars(names, nil), Z: scalars(names, nil), Q: scalars(names, nil), Steps: scalars(names, e.Steps), StepBounds: scalars(names, e.Bounds(regime.C)),
		LargestStableStep: notKnown, RoundsPerEFold: notKnown, RoundsNeeded: notKnown, FaultFreeLimitDB: notKnown,
		MeanSquare: MeanSquare{MSDDB: notKnown, LastMSDDB: notKnown, ExcessCostDB: notKnown, DisagreementDB: notKnown, EMSEDB: notKnown},
		network:    networkFacts{faults: e.faults, regime: regime, size: round.Size()},
		modes:      modeFacts{decay: math.NaN()}, StableNote: string(round.WhyNoTheory()),
	}
	p.network.leftOut = e.Reference.LeftOut(regime.Down, round.Faults.Lying(e.round))
	p.network.lies = round.EndsInLies()
	p.setReference(e.Reference)
	if e.Setup.NoTheory {
		p.leaveBlank()
		return p
	}
	p.end.beyondChecks = round.WhyDrawsDepend() != ""
	if !e.Costs.Quadratic() {
		p.BiasLimitExact = unknown(names, m)
		if regime.Fluctuating {
			p.Approximate = cmp.Or(p.Approximate, "under random faults the mean obeys (8) exactly only for quadratic costs")
		}
	}
	for _, c := range round.Chains {
		s, err := p.solve(e, round, c)
		if err != nil && len(p.Notes) < 10 {
			p.Notes = append(p.Notes, fmt.Sprintf("no prediction for %s: %v", input.List(e.Names(c.Nodes), 5), err))
		}
		if s != nil {
			p.end.equations = append(p.end.equations, s)
		}
	}
	p.moveToReference()
	p.Assumptions = assumptions(e.Experiment, p, round)
	e.predictEnd(p, round)
	if why := e.whyPastLiesMatter(p); why != "" {
		p.omitBias(why)
	}
	if round.Period() > 1 && !e.Costs.Quadratic() && !round.Proven() {
		p.end.doubt = cmp.Or(p.end.doubt, "with costs that are not quadratic, a cycle may have other orbits; take a smaller step")
	}
	if e.depth == whole && round.WhyNoTheory() == "" {
		e.judgeStability(p, round)
		p.modes.unstableStretch = e.unstableStretch(p)
		if why := e.stillChanging(p); why != "" {
			p.withdraw(why)
		}
		if e.headsElsewhere(p, round) {
			p.omitEnd("the rounds from this start do not head for the fixed point, but for another orbit or for none")
		}
		e.countRounds(p, round)
		e.followTrueRound(p, round)
	}
	p.end.equations, p.end.way = nil, nil // they are large
	p.omitWithoutReference()
	p.summarise()
	if e.depth == whole {
		p.FaultFreeLimitDB = e.faultFreeLimit(p)
	}
	p.VarianceDB = record.Float(10 * math.Log10(e.variance(p)))
	return p
}

func (e question) faultFreeLimit(p *Prediction) record.Float {
	if len(e.faults) == 0 {
		return p.BiasLimitDB
	}
	e.faults, e.depth = nil, limitOnly
	return e.predict().BiasLimitDB
}

// solve fills in the prediction for one component. It returns equation (8), if it solved that.
func (p *Prediction) solve(e question, round *theory.System, c *theory.Chain) (*system, error) {
	n, m := len(c.Nodes), len(p.Optimum)
	c.Solve(e.denseUpTo)
	blends := make([]*cost.Blend, len(c.Classes))
	for i, class := range c.Classes {
		blends[i] = p.recordWeights(round, c, class)
	}
	quadratic := e.Costs.Quadratic()
	written, exact := make([]float64, n*m), make([]float64, n*m)
	scale := max(norm(p.Optimum), p.network.size.Natural/math.Sqrt(float64(e.Graph.Len())))
	if !round.Algorithm.Theorem.KnowsModes() || round.Irregular || !round.HasLimitFormula() { // (24) says nothing of them
		p.end.scale = math.Hypot(p.end.scale, scale*math.Sqrt(float64(n)))
		return nil, nil
	}
	for i, class := range c.Classes {
		limit, err := smallStepBias(blends[i], p.Optimum, quadratic)
		if err != nil {
			return nil, err
		}
		scale = max(scale, limit.scale)
		class.AddLevel(written, limit.written)
		class.AddLevel(exact, limit.exact)
	}
	scale *= math.Sqrt(float64(n))
	p.end.scale = math.Hypot(p.end.scale, scale)
	for i, k := range c.Nodes {
		copy(p.BiasLimit.At(k), written[i*m:])
		if !quadratic {
			copy(p.BiasLimitExact.At(k), exact[i*m:])
		}
	}
	theorem := round.Algorithm.Theorem
	hasEquation8 := theorem.Biased && !round.Branches() && round.WhyNoTheory() == ""
	if !hasEquation8 || e.depth == limitOnly {
		return nil, nil
	}

	s := &system{
		Chain: c, m: m, optimum: p.Optimum, descended: make([]cost.Blend, n),
		quadratic: quadratic, gradientFirst: theorem.GradientFirst, dense: n*m <= e.denseUpTo,
	}
	for i, k := range c.Nodes {
		for l, weight := range p.network.regime.C.Column(k) {
			s.descended[i].Add(e.Costs.Functions[l], e.Steps[k]*weight)
		}
	}
	bias, uncertainty, err := s.exactBias(exact, scale)
	if err != nil {
		return nil, err
	}
	for i, k := range c.Nodes {
		copy(p.Bias.At(k), bias[i*m:])
	}
	p.end.uncertainty = math.Hypot(p.end.uncertainty, uncertainty)
	return s, nil
}

// recordWeights records a class's theta and z = Omega_0 A2 theta, by (23), and returns
// the cost that it minimises in the limit: sum_l q_l J_l, q = C z.
func (p *Prediction) recordWeights(round *theory.System, c *theory.Chain, class theory.Class) *cost.Blend {
	z, q := round.Shares(c, class)
	for i, k := range c.Nodes {
		p.Theta.Values[k] += class.Theta[i]
		p.Z.Values[k] += z[k]
	}
	for l, share := range q {
		p.Q.Values[l] += share
	}
	return cost.Weigh(round.Costs, q)
}

// summarise derives the summary figures from the vectors.
func (p *Prediction) summarise() {
	limit := slices.DeleteFunc(slices.Clone(p.BiasLimit.Values), math.IsNaN)
	if len(limit) == 0 {
		limit = nil
	} else if norm(limit) <= 1e-10*p.end.scale { // rounding is all that is left of it
		clear(limit)
	}
	bias, rounding := p.atPredicted(p.Bias.Values), 64*epsilon*p.end.scale+2*p.end.uncertainty
	if norm(bias) <= rounding {
		clear(bias)
	}
	if bias != nil {
		p.Exact = new(norm(p.atPredicted(p.offOptimum(p.Bias.Values))) <= rounding)
	}
	p.BiasDB = decibels(bias)
	p.BiasLimitDB = decibels(limit)
	p.DistanceFromLimit = p.distanceFromLimit(bias)
	p.Residual = relative(p.end.uncertainty, p.network.size.Scale(norm(p.atPredicted(p.estimates()))))
}

// estimates returns the predicted estimates: reference minus bias.
func (p *Prediction) estimates() []float64 { return p.fromReference(p.Bias.Values) }

// atPredicted returns the values of the nodes that have a prediction.
func (p *Prediction) atPredicted(values []float64) []float64 {
	var kept []float64
	for i, bias := range p.Bias.Values {
		if !math.IsNaN(bias) {
			kept = append(kept, values[i])
		}
	}
	return kept
}

func (p *Prediction) distanceFromLimit(bias []float64) record.Float {
	if !p.BiasLimitDB.Finite() || bias == nil {
		return record.Float(math.NaN())
	}
	limit := p.atPredicted(p.BiasLimit.Values)
	return record.Float(floats.Distance(bias, limit, 2) / norm(limit))
}

func decibels(x []float64) record.Float {
	if x == nil {
		return record.Float(math.NaN())
	}
	return record.Float(20 * math.Log10(norm(x)))
}
