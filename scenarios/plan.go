package scenarios

import (
	"cmp"
	"math"
	"slices"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/diffnet/diffnet/internal/language/algorithm"
	"github.com/diffnet/diffnet/internal/network/reference"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/record/presentation"
	"github.com/diffnet/diffnet/internal/record/require"
	"github.com/diffnet/diffnet/internal/theory"
	"github.com/diffnet/diffnet/model/cost"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/model/topology"
	"github.com/diffnet/diffnet/model/weights"
)

// Plan is a checked scenario with its sweep expanded.
type Plan struct {
	// Name is the built-in's name, or the file's without its folder and ending.
	Name        string
	Experiments []*Experiment
	// Warnings are things that the user should hear before a run.
	Warnings []string
	// Readings has one line for each file that was read, which says how it was understood.
	Readings []string

	document *document
	parts    map[digest]part
	// strategyFiles holds the strategies that were read from files.
	strategyFiles map[digest]ownStrategy
	scope         Scope
	sweepSize     int
	digest        func() string
}

// Experiment is one point of a sweep. Experiments share what they have in
// common, so nothing in one may be changed.
type Experiment struct {
	Parameters []Parameter
	Seed       int64
	Graph      *topology.Graph
	Costs      *Costs
	Strategy   string
	fault.Network
	// Push holds the weights of a strategy that pushes, whose rows sum to 1.
	Push weights.Matrix
	// WeightsFollowSteps says that some rule was hastings or relative-variance.
	WeightsFollowSteps bool
	// Budget is a bias square-norm in dB, or nil.
	Budget *float64
	// Require holds what the experiment must meet. Nothing that steers a run may use it.
	Require require.Limits
	// Steps holds mu_k.
	Steps []float64
	// DefaultStep says that the scenario does not give the largest step.
	DefaultStep bool
	Stop        Stop
	// Accelerate allows extrapolation. With PlainWhenRandom it is only for rounds that are not random.
	Accelerate, PlainWhenRandom bool
	Faults                      fault.Schedule
	// Trials is 1 when nothing is random.
	Trials int
	// CurveStride, if over 1, thins the learning curve of a very large sweep.
	CurveStride int
	// Reference says what the bias and the MSD are measured from. Nothing that steers a run may use it.
	Reference reference.Reference
	// Keep says in which rounds every node's estimate is kept.
	Keep record.Keeping
	// Periods holds each node's period under a free clock, and is nil in lockstep.
	Periods []time.Duration

	// Setup holds the rest of what the rounds depend on, such as the first estimates and the key schedule.
	Setup theory.Setup

	// own is the scenario's own algorithm, or nil for a built-in one.
	own *algorithm.Algorithm
	// firstTrial and otherTrials place the trials of a shard among those of the whole experiment.
	firstTrial, otherTrials int
	// initialDigest names the file that gave the first estimates, if one did.
	initialDigest digest
	// root is the scenario at this point of the sweep.
	root   *yaml.Node
	wishes presentation.Style
	// stepLimit bounds step times curvature. For diffusion it is the 2 of (7).
	stepLimit float64
	// graphDigest, dataDigest and tuningDigest name the parts of the scenario that the experiment was made from.
	graphDigest, dataDigest, tuningDigest digest
}

// Costs holds one cost for each node, as data and as a function.
type Costs struct {
	Specs     []cost.Spec
	Functions []cost.Cost
	// Classes labels those of a softmax cost, in the order of their weights.
	Classes []string
	// Test holds the rows on which no node learns, or is nil.
	Test *cost.Spec

	// optimum is nil for costs that no scenario made.
	optimum func() []float64
	// irregular says that the sum of the costs is not convex or not smooth.
	irregular bool
}

// Dimension returns M.
func (c *Costs) Dimension() int { return c.Specs[0].Dimension }

// Quadratic reports whether every Hessian is constant.
func (c *Costs) Quadratic() bool {
	return !slices.ContainsFunc(c.Functions, func(f cost.Cost) bool { return !f.Quadratic() })
}

// Err returns the failure of a user's own cost, after which nothing computed from it counts.
func (c *Costs) Err() error { return cost.Err(c.Functions) }

// Err returns the first failure of any experiment's costs.
func (p *Plan) Err() (err error) {
	for _, e := range p.Experiments {
		err = cmp.Or(err, e.Costs.Err())
	}
	return err
}

// Random reports whether two trials could differ.
func (e *Experiment) Random() bool {
	return e.Dynamics(nil).NodesDraw() || e.Faults.Random() || e.Setup.Rota.Random() || e.Setup.Options.Compression.Draws()
}

// Dynamics is an experiment as the theory takes it.
type Dynamics = theory.Setting

// Dynamics returns the experiment's, under its own faults or under others.
func (e *Experiment) Dynamics(faults fault.Schedule) Dynamics {
	setting := Dynamics{
		Algorithm: e.Algorithm(), Setup: e.Setup, Network: e.Network, Push: e.Push, Steps: e.Steps,
		Specs: e.Costs.Specs, Costs: e.Costs.Functions, Irregular: e.Costs.irregular, Faults: faults,
		FreeClock: e.Periods != nil, SummedDelays: e.PlainWhenRandom,
	}
	if setting.HasOtherSleepers(e.Faults) { // a sleep has been injected
		setting.Chance = setting.ChooseChance()
	}
	return setting
}

// Bounds returns each node's bound on its step-size: (7), 2 / sum_l c_lk lambda_l,max, or the algorithm's own.
func (e *Experiment) Bounds(gradientWeights weights.Matrix) []float64 {
	c := e.Costs
	bounds, inSomeRound := make([]float64, len(c.Functions)), e.Dynamics(e.Faults).GreatestCurvatures()
	for k := range bounds {
		var sum float64
		for l, weight := range gradientWeights.Column(k) {
			_, highest := c.Functions[l].Curvature()
			sum += float64(weight * highest)
		}
		if inSomeRound != nil {
			sum = max(sum, inSomeRound[k])
		}
		bounds[k] = e.stepLimit / math.Abs(sum)
	}
	return bounds
}

// OverBound returns the nodes whose step breaks (7) under the gradient weights.
func (e *Experiment) OverBound(gradientWeights weights.Matrix) []int {
	var over []int
	for k, bound := range e.Bounds(gradientWeights) {
		if e.Steps[k] >= bound {
			over = append(over, k)
		}
	}
	return over
}

// Stop says when an experiment ends.
type Stop struct {
	// Tolerance bounds the estimated distance to the fixed point, relative to the norm
	// of all estimates or, if that is tiny, to a thousandth of the costs' natural size.
	Tolerance float64
	// Rounds is the cap, or with Exact the number of rounds to run.
	Rounds int
	Exact  bool
	// Chosen says that Rounds is the user's, not the default cap.
	Chosen bool
	// MinRounds is the first round at which the experiment may count as converged.
	MinRounds int
}

// Horizon returns the round whose faults decide where the estimates end up.
func (s Stop) Horizon() int {
	if s.Exact {
		return s.Rounds
	}
	return math.MaxInt32
}

// Changes returns the rounds in which a schedule changes this experiment's behaviour.
func (e *Experiment) Changes(faults fault.Schedule) []int { return e.Dynamics(faults).Changes() }

// Names returns the names of some nodes.
func (e *Experiment) Names(nodes []int) []string {
	names := make([]string, len(nodes))
	for i, k := range nodes {
		names[i] = e.Graph.Names()[k]
	}
	return names
}
