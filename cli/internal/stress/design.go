package stress

import (
	"cmp"
	"context"
	"math"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/record/require"
	"github.com/diffnet/diffnet/model/cost"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/scenarios"
)

// design is an experiment to which faults are added.
type design struct {
	*scenarios.Experiment
	rankedBy require.Name
	// baseline is its appraisal as it is.
	baseline appraisal
}

func newDesign(e *scenarios.Experiment) design {
	d := design{Experiment: new(*e), rankedBy: require.Bias}
	d.Require = e.Require.Without(require.Verdict)
	if e.Random() {
		d.rankedBy = require.MSD
	}
	if len(d.Require) > 0 && d.Require[0].Name.Subject() != "" { // the upper limits come first
		d.rankedBy = d.Require[0].Name
	}
	return d
}

// appraisal is an outcome, with what the search needs besides.
type appraisal struct {
	Outcome
	// estimates holds where the nodes end, to within a resolution.
	estimates  []float64
	resolution float64
	// lacksTheory says that only a run gave its figure, and settled that its estimates are not still on their way.
	lacksTheory, settled bool
	// work counts roughly the operations that it took.
	work float64
}

// affordable returns how many appraisals like the baseline's take some work.
func (d *design) affordable(work float64) int {
	const fewest, most = 12, 100_000
	return int(max(fewest, min(work/d.baseline.work, most)))
}

// appraise goes by the theory. It runs the experiment if that lacks the figure to rank by, or leaves a requirement open.
func (d *design) appraise(ctx context.Context, faults fault.Schedule) (appraisal, error) {
	return appraise(ctx, d.WithFaults(faults), d.rankedBy, require.MSD, require.Stable)
}

// appraise asks the theory for some figures, of which the first is the one to rank by.
func appraise(ctx context.Context, e *scenarios.Experiment, wanted ...require.Name) (appraisal, error) {
	predicted := analysis.Appraise(e, wanted...)
	a := appraisal{estimates: predicted.Estimates, resolution: predicted.Resolution, work: predicted.Work, settled: true}
	a.Outcome = outcomeOf(predicted.Figures, e.Require, wanted[0], ByTheory)
	a.lacksTheory = math.IsNaN(a.harm) && wanted[0].Subject() != ""
	if a.Met != nil && !a.lacksTheory {
		return a, nil
	}
	m, err := simulate(ctx, withinReach(e))
	if err != nil {
		return a, err
	}
	measured := predicted.Measured(m)
	a.Outcome = outcomeOf(e.Require.Complete(predicted.Figures, measured.Figures), e.Require, wanted[0], ByRun)
	a.work += workOfARound(e) * float64(m.Rounds)
	if !predicted.Bias.Known() {
		a.estimates, a.resolution = measured.Estimates, measured.Resolution
		a.settled = m.Status == record.Converged || m.Status == record.Diverged || require.Holds(measured.Stable.Holds)
	}
	return a, nil
}

// appraiseOne is appraise, but returns at once when the context ends.
func (d *design) appraiseOne(ctx context.Context, faults fault.Schedule) (appraisal, error) {
	return one(ctx, func() (appraisal, error) { return d.appraise(ctx, faults) })
}

func outcomeOf(f require.Figures, limits require.Limits, rankedBy require.Name, basis Basis) Outcome {
	requirements := limits.Judge(f)
	o := Outcome{
		BiasDB: record.Float(f.Bias.Value), MSDDB: record.Float(f.MSD.Value), WorstNodeDB: record.Float(f.WorstNode.Value),
		Stable: f.Stable.Holds, Exact: f.Exact.Holds, Met: require.AllMet(requirements), Basis: basis, harm: f.Of(rankedBy).Value, rounds: f.Rounds.Value,
	}
	o.Unresolved = math.IsInf(f.Bias.Low, -1) && o.BiasDB.Finite()
	if require.Fails(o.Stable) {
		o.harm = math.Inf(1)
	}
	for _, r := range requirements {
		if r.Missed() || r.Met == nil && o.Met == nil {
			o.Unmet = append(o.Unmet, r.Text)
		}
	}
	return o
}

// compareHarm puts the worse first: what misses a requirement, and then the greater figure. One that is not known comes last.
func compareHarm(a, b Outcome) int {
	missed := func(o Outcome) int {
		if require.Fails(o.Met) {
			return 1
		}
		return 0
	}
	return cmp.Or(missed(b)-missed(a), cmp.Compare(b.harm, a.harm), cmp.Compare(b.rounds, a.rounds))
}

// workOfARound counts roughly the operations of one in memory. A program's lines take far longer.
func workOfARound(e *scenarios.Experiment) float64 {
	const ofAProgram = 3e5
	numbers := e.Graph.Len()*len(e.Costs.Specs[0].Features) + 8*len(e.Graph.Edges())*e.MessageSize()
	work := float64(numbers + 300*e.Graph.Len())
	if e.Setup.Guest != nil || !cost.Builtin(e.Costs.Specs[0].Kind) {
		work += ofAProgram * float64(e.Graph.Len())
	}
	return work * float64(e.Trials)
}

// withinReach lowers the cap of an experiment that has no fixed length, to the rounds of a few seconds.
func withinReach(e *scenarios.Experiment) *scenarios.Experiment {
	const work, leastRounds = 3e9, 2000
	capped := *e
	if !e.Stop.Exact {
		capped.Stop.Rounds = min(e.Stop.Rounds, int(max(work/workOfARound(e), leastRounds)))
	}
	return &capped
}

func simulate(ctx context.Context, e *scenarios.Experiment) (*record.Measurement, error) {
	return measure(ctx, e, coordinator.Options{Simulate: true})
}

// measure returns what was measured even after an error.
func measure(ctx context.Context, e *scenarios.Experiment, options coordinator.Options) (*record.Measurement, error) {
	plan := &scenarios.Plan{Experiments: []*scenarios.Experiment{e}}
	state := coordinator.NewState(plan)
	err := coordinator.Run(ctx, plan, state, options)
	return &state.Record.Experiments[0], err
}
