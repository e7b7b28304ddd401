package analysis

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/diffnet/diffnet/internal/numeric/linear"
	"github.com/diffnet/diffnet/internal/numeric/parallel"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/theory/moments"
	"github.com/diffnet/diffnet/model/cost"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/scenarios"
)

// MeanSquare is what the theory says of single trials. Each level is per running node, and is -Inf where it is zero.
type MeanSquare struct {
	// MSDDB is the steady MSD, and is +Inf if that has no bound. LastMSDDB is the MSD in the last round, unless that is
	// only rounding, or rare trials would make it up.
	MSDDB     record.Float `json:"msd_db"`
	LastMSDDB record.Float `json:"last_msd_db"`
	// ExcessCostDB, DisagreementDB, EMSEDB and NodeMSDDB are steady states too.
	ExcessCostDB   record.Float `json:"excess_cost_db"`
	DisagreementDB record.Float `json:"disagreement_db"`
	EMSEDB         record.Float `json:"emse_db"`
	NodeMSDDB      PerNode      `json:"node_msd_db,omitzero"`
	// MeanSquareStable says whether the MSD stays bounded. It is nil if that could not be decided.
	MeanSquareStable *bool `json:"mean_square_stable"`
	// MSDNote says why MSDDB is approximate or missing, where rounds are random.
	MSDNote string `json:"msd_note,omitempty"`
	// CurveNote says why the learning curve is not predicted to its end, or what it is given.
	CurveNote string `json:"curve_note,omitempty"`

	// unbounded says that noise adds up in what the algorithm conserves. feedback is that of moments.Steady, or 0.
	unbounded bool
	feedback  float64
	// remedy says in words what would make the mean square stable, where it is not.
	remedy string
	effort moments.Effort
	// path has the scores of the first of pathRounds.
	path       moments.Path
	pathRounds []int
}

// effortAmong returns the work that each of so many experiments may take for its path.
func effortAmong(experiments int) moments.Effort {
	const early, late, least, inFull = 6e9, 3e8, 0.01, 12
	share := max(min(1, inFull/float64(experiments)), least)
	return moments.Effort{Early: linear.Budget(early * share), Late: linear.Budget(late * share), EarlyRounds: record.DenseRounds}
}

// fullEffort is the work that an experiment may take under theory: full.
var fullEffort = moments.Effort{Early: 2e11, Late: 6e10, EarlyRounds: record.DenseRounds}

func powerDB(x float64) record.Float { return record.Float(10 * math.Log10(x)) }

func (e question) problem() moments.Problem {
	setting := e.Dynamics(e.faults.Untimed())
	setting.Late = e.late
	return moments.Problem{Setting: setting, Optimum: e.optimum, Reference: e.Reference, Seed: e.Seed, Trials: e.Trials}
}

// predictAll adds the mean square to a whole prediction.
func (e question) predictAll(effort moments.Effort) *Prediction {
	p := e.predict()
	p.effort = effort
	if e.Setup.FullTheory {
		p.effort = fullEffort
	}
	p.Classes = e.Costs.Classes
	if test := e.Costs.Test; test != nil {
		f, _ := cost.New(*test) // it has the kind and the shape of the nodes' costs
		loss, accuracy := cost.Assess(f, *test, e.optimum)
		p.Test = &TestScores{len(test.Targets), record.Float(loss), record.Float(accuracy)}
	}
	work := []func(){func() { e.predictSteadyState(p); e.findRemedy(p) }}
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
		effort := p.effort
		if e.Stop.Exact { // the verdict may rest on the whole path
			effort.Late = max(effort.Late, effort.Early/2)
		}
		p.adoptPath(e.path(rounds, effort), rounds)
	}
}

func (p *Prediction) adoptPath(path moments.Path, rounds []int) {
	p.path, p.pathRounds = path, rounds
	p.CurveNote = curveNote(path, rounds)
}

// path predicts the scores in some rounds.
func (e question) path(rounds []int, effort moments.Effort) moments.Path {
	if e.Setup.NoTheory {
		return moments.Path{Short: skipped}
	}
	return moments.Follow(e.problem(), rounds, effort)
}

func curveNote(path moments.Path, rounds []int) string {
	switch {
	case path.Short != nil && len(path.Scores) > 1:
		return fmt.Sprintf("the learning curve is predicted only through round %d, since %s",
			rounds[len(path.Scores)-1], withWayOut(path.Short))
	case path.Short != nil:
		return "the learning curve is not predicted, since " + withWayOut(path.Short)
	case path.GivenFirstArrivals:
		return "the learning curve is predicted given the round in which each lossy link of each trial first delivers"
	}
	return ""
}

// setLastMSD goes by the path. If that was too long to follow, the steady state may stand for its end.
func (p *Prediction) setLastMSD(e *scenarios.Experiment) {
	p.LastMSDDB = notKnown
	if p.pathRounds == nil {
		return
	}
	settled := p.settlesBy(e, p.pathRounds[len(p.pathRounds)-1])
	switch {
	case p.path.GivenFirstArrivals && (!settled || p.end.conserving): // other trials would give another figure
	case p.path.Random && !chanceOnlyAdds(e, p.network.faults) && (p.outrunsItsTrials(e) || p.pathMultiplies(e)):
	case p.path.Short == nil:
		if end := p.path.Scores[len(p.path.Scores)-1]; end.MSD > end.Rounding {
			p.LastMSDDB = powerDB(end.MSD)
		}
	case errors.Is(p.path.Short, moments.OutOfWork) && settled && p.MSDNote == "":
		p.LastMSDDB = p.MSDDB
	}
}

// settlesBy reports whether a round is so long after the last change that the steady state stands for it.
func (p *Prediction) settlesBy(e *scenarios.Experiment, round int) bool {
	const foldsToSettle = 30
	changed := slices.Max(append(e.Changes(p.network.faults), 1))
	return float64(round-changed)*p.modes.decay > foldsToSettle*max(1, p.feedback)
}

// outrunsItsTrials reports whether the MSD of a random path multiplies, so that trials too rare to be seen make it up.
func (p *Prediction) outrunsItsTrials(e *scenarios.Experiment) bool {
	// Noise that only adds up doubles the MSD while the rounds double.
	const mostGrowth = 2.2
	if p.MeanSquareStable != nil && *p.MeanSquareStable {
		return false
	}
	last := len(p.path.Scores) - 1
	half, _ := slices.BinarySearch(p.pathRounds, p.pathRounds[last]/2)
	multiplies := p.path.Scores[last].Variance > mostGrowth*p.path.Scores[half].Variance &&
		p.path.Scores[last].MSD > mostGrowth*p.path.Scores[half].MSD
	return multiplies || p.feedsOnItself(e) || p.diverges() && !p.unstable()
}

// TestScores says how the optimum does on the test rows. The loss is the mean for one row.
type TestScores struct {
	Rows     int          `json:"rows"`
	Loss     record.Float `json:"loss"`
	Accuracy record.Float `json:"accuracy"`
}
