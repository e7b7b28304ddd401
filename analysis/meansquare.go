package analysis

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/numeric/linear"
	"github.com/diffnet/diffnet/internal/numeric/parallel"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/theory"
	"github.com/diffnet/diffnet/internal/theory/moments"
	"github.com/diffnet/diffnet/model/cost"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/scenarios"
)

// MeanSquare is what the theory says of single trials. Each level is per running node, and is -Inf where it is zero.
type MeanSquare struct {
	// MSDDB is the steady state of E |w - optimum|^2, and LastMSDDB its value in the run's last round.
	// The first is +Inf if it grows without bound.
	MSDDB     record.Float `json:"msd_db"`
	LastMSDDB record.Float `json:"last_msd_db"`
	// These are steady states too.
	ExcessCostDB   record.Float `json:"excess_cost_db"`
	DisagreementDB record.Float `json:"disagreement_db"`
	NodeMSDDB      PerNode      `json:"node_msd_db,omitzero"`
	// MeanSquareStable says whether the MSD stays bounded. It is nil if that could not be decided.
	MeanSquareStable *bool `json:"mean_square_stable"`
	// MSDNote says why MSDDB is approximate or missing, where rounds are random.
	MSDNote string `json:"msd_note,omitempty"`

	// unbounded says that noise adds up in what the algorithm conserves. feedback is that of moments.Steady, or 0.
	unbounded bool
	feedback  float64
	effort    moments.Effort
	// path has the scores of the first of pathRounds.
	path       moments.Path
	pathRounds []int
}

// effortAmong returns the work that each of so many experiments may take, for its path and again for its steady state.
func effortAmong(experiments int) moments.Effort {
	const early, late, least, inFull = 6e9, 3e8, 0.01, 12
	share := max(min(1, inFull/float64(experiments)), least)
	return moments.Effort{Early: linear.Budget(early * share), Late: linear.Budget(late * share), EarlyRounds: record.DenseRounds}
}

func powerDB(x float64) record.Float { return record.Float(10 * math.Log10(x)) }

func (e question) problem() moments.Problem {
	setting := e.Dynamics(e.faults.Untimed())
	setting.Late = e.late
	return moments.Problem{Setting: setting, Optimum: e.optimum}
}

// predictAll adds the mean square to a whole prediction.
func (e question) predictAll(effort moments.Effort) *Prediction {
	p := e.predict()
	p.effort = effort
	p.Classes = e.Costs.Classes
	if test := e.Costs.Test; test != nil {
		f, _ := cost.New(*test) // it has the kind and the shape of the nodes' costs
		loss, accuracy := cost.Assess(f, *test, e.optimum)
		p.Test = &TestScores{len(test.Targets), record.Float(loss), record.Float(accuracy)}
	}
	work := []func(){func() { e.predictSteadyState(p) }}
	if e.Stop.Exact {
		work = append(work, func() { e.follow(p, curveRounds(e.Experiment, e.faults, e.Stop.Rounds)) })
	}
	parallel.For(len(work), func(i int) { work[i]() })
	p.setLastMSD(e.Experiment)
	return p
}

// curveRounds returns the rounds of a run's curve, if it ends in a round.
func curveRounds(e *scenarios.Experiment, faults fault.Schedule, last int) []int {
	between := record.Schedule{Stride: e.CurveStride, Changes: e.Changes(faults)}.Between(0, last)
	return slices.Compact(slices.Concat([]int{0}, between, []int{last}))
}

// follow gives a prediction the path through some rounds, unless it has that already.
func (e question) follow(p *Prediction, rounds []int) {
	if !slices.Equal(rounds, p.pathRounds) {
		p.path = moments.Follow(e.problem(), rounds, p.effort)
		p.pathRounds = rounds
	}
}

// setLastMSD goes by the path. If that was too long to follow, the steady state may stand for its end.
func (p *Prediction) setLastMSD(e *scenarios.Experiment) {
	const foldsToSettle = 30
	p.LastMSDDB = notKnown
	if p.pathRounds == nil {
		return
	}
	last, changed := p.pathRounds[len(p.pathRounds)-1], slices.Max(append(e.Changes(p.network.faults), 1))
	settled := float64(last-changed)*p.modes.decay > foldsToSettle*max(1, p.feedback)
	switch {
	case p.path.Short == nil:
		p.LastMSDDB = powerDB(p.path.Scores[len(p.path.Scores)-1].MSD)
	case errors.Is(p.path.Short, moments.OutOfWork) && settled && p.MSDNote == "":
		p.LastMSDDB = p.MSDDB
	}
}

func (e question) predictSteadyState(p *Prediction) {
	setting := e.Dynamics(lasting(e.faults, e.round))
	if setting.Proven() {
		p.MeanSquareStable = new(true)
	}
	switch scattered := (p.end.conserving || p.Exact == nil) && (setting.Faults.Random() || setting.Rota.Random()); {
	case setting.WhyNoTheory() != "" || p.network.changing != "" || len(p.network.regime.Down) == e.Graph.Len():
	case p.unstable():
		p.MeanSquareStable = new(false)
		p.MSDDB = record.Float(math.Inf(1))
	case !p.network.regime.Fluctuating && !scattered: // all trials end in one place
		if !p.network.regime.Random {
			p.MeanSquareStable = p.Stable
		}
		p.adoptSteadyState(e.stateOfBias(p, 0))
	default:
		e.solveSteadyState(p, setting)
	}
}

func (e question) solveSteadyState(p *Prediction, setting theory.Setting) {
	decay := p.modes.decay
	if !(decay > 0) {
		decay = setting.GradientRate(e.optimum) / 100 // mixing may be slower than the gradients
	}
	setting.Late = nil
	steady, err := moments.Settle(moments.Problem{Setting: setting, Optimum: e.optimum}, e.round, decay, p.effort)
	if err == nil || steady.Stable {
		p.MeanSquareStable = new(steady.Stable && !steady.Unbounded)
		p.unbounded, p.feedback = steady.Unbounded, steady.Feedback
	}
	switch {
	case err != nil:
		e.fallBack(p, err)
	case *p.MeanSquareStable:
		p.adoptSteadyState(steady)
	default:
		p.MSDDB = record.Float(math.Inf(1))
	}
}

// fallBack puts the small-step formula in the place of the exact steady state, where it applies.
func (e question) fallBack(p *Prediction, why error) {
	variance := e.smallStepVariance(p)
	if math.IsNaN(variance) {
		p.MSDNote = fmt.Sprintf("the steady MSD is not predicted, since %v", why)
		return
	}
	p.adoptSteadyState(e.stateOfBias(p, variance))
	p.MSDNote = fmt.Sprintf("the steady MSD comes from the small-step formula, since %v", why)
	if p.network.regime.Rarity > 0 {
		p.MSDNote += "; that leaves out the spread that loss adds"
	}
}

// stateOfBias returns the steady state of estimates that have a variance about the predicted point.
// Only the MSD follows from that, unless it is 0. A node that is running and has no bias makes all unknown.
func (e question) stateOfBias(p *Prediction, variance float64) (steady moments.Steady) {
	m, running := len(e.optimum), float64(e.Graph.Len()-len(p.network.regime.Down))
	bias := p.Bias
	if p.Exact != nil && *p.Exact { // only rounding is left of it
		bias.Values = floats.ScaleTo(make([]float64, len(bias.Values)), 0, bias.Values)
	}
	var points [][]float64
	for k := range e.Graph.Len() {
		steady.NodeMSD = append(steady.NodeMSD, floats.Dot(bias.At(k), bias.At(k))+variance)
		if !p.network.regime.Down.Has(k) {
			points = append(points, bias.At(k))
			steady.MSD += steady.NodeMSD[k] / running
		}
	}
	steady.ExcessCost = math.NaN()
	steady.Disagreement = math.NaN()
	if variance == 0 {
		steady.Disagreement = float64(record.PointOf(0, m, points).Spread) / running
		steady.ExcessCost = moments.ExcessCost(e.problem(), points)
	}
	return steady
}

func (p *Prediction) adoptSteadyState(steady moments.Steady) {
	if steady.MSD < 1e-26*steady.Size*steady.Size { // only rounding is left, as when there is no noise
		steady.Scores = moments.Scores{}
		floats.Scale(0, steady.NodeMSD)
	}
	p.MSDDB = powerDB(steady.MSD)
	p.ExcessCostDB = powerDB(steady.ExcessCost)
	p.DisagreementDB = powerDB(steady.Disagreement)
	p.NodeMSDDB = scalars(p.Bias.Names, nil)
	for k, msd := range steady.NodeMSD {
		p.NodeMSDDB.Values[k] = float64(powerDB(msd))
	}
}

// meanSquareInstability says in words why single trials grow without bound although their mean does not, or returns "".
func (p *Prediction) meanSquareInstability() string {
	switch {
	case p.MeanSquareStable == nil || *p.MeanSquareStable || p.unstable():
		return ""
	case p.unbounded:
		return "noise keeps adding to what the algorithm conserves, so the MSD grows without bound although the mean is stable"
	}
	return "the mean is stable but the mean square is not, so the MSD grows without bound; take a smaller step"
}

func warnOfMeanSquareInstability(experiments []*Experiment) []string {
	var warnings []string
	for _, e := range experiments {
		if why := e.Prediction.meanSquareInstability(); why != "" {
			warnings = append(warnings, e.labelled(why))
		}
	}
	return firstOf(warnings)
}

// TestScores says how the optimum does on the test rows. The loss is the mean for one row.
type TestScores struct {
	Rows     int          `json:"rows"`
	Loss     record.Float `json:"loss"`
	Accuracy record.Float `json:"accuracy"`
}
