package stress

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/system/version"
	"github.com/diffnet/diffnet/scenarios"
)

// Options says what to search.
type Options struct {
	// Links and Nodes are how many fail together. With 0, none is tried.
	Links, Nodes int
	// Sets, unless it is 0, is the most sets of each to try, in the place of what is affordable.
	Sets int
	// SearchSeed, unless it is nil, takes the place of the scenario's in drawing schedules. Time bounds the drawing.
	SearchSeed *int64
	Time       time.Duration
	// Progress hears how far a phase has come. It may be nil.
	Progress func(phase string, done, total int)
	// Store writes a file into the folder of the result, and returns its path.
	Store func(name string, data []byte) (path string, err error)
	// Remember is given the findings on each experiment, with its position in the sweep. Recall returns
	// those of an earlier search, or nil. Each may be nil.
	Remember func(position int, findings []byte) error
	Recall   func(position int) []byte
}

// Check refuses options that do not suit a plan.
func (o Options) Check(plan *scenarios.Plan) error {
	for _, e := range plan.Experiments {
		if links := len(e.Graph.Edges()); o.Links > max(links, 1) {
			return input.Place{Source: "--links"}.Errorf("the network has only %s", input.Count(links, "link"))
		}
		if o.Nodes > 1 && o.Nodes >= e.Graph.Len() {
			return input.Place{Source: "--nodes"}.Errorf("the network has %s, and one must be left", input.Count(e.Graph.Len(), "node"))
		}
	}
	return nil
}

// inquiry is the work on one experiment.
type inquiry struct {
	Options
	plan *scenarios.Plan
	*Findings
	// design is the experiment, without a requirement on the verdict, which only a whole run has.
	design
	// number is its position in the plan.
	number int
}

// Run stresses each experiment of a plan. Whatever the error, the result has all that was found before it.
func Run(ctx context.Context, plan *scenarios.Plan, options Options) (*Result, error) {
	r := &Result{Format: record.Format, Version: version.String(), Scenario: plan.Name, Readings: plan.Readings, Warnings: slices.Clone(plan.Warnings)}
	r.Shard = plan.Shard()
	var err error
	for i := 0; i < len(plan.Experiments) && err == nil; i++ {
		e := plan.Experiments[i]
		s := &inquiry{Options: options, plan: plan, number: i, Findings: newFindings(e), design: newDesign(e)}
		r.Experiments = append(r.Experiments, s.Findings)
		var seconds float64
		seconds, err = s.recallOrRun(ctx)
		r.Seconds += seconds
		s.conclude()
	}
	r.Interrupted = errors.Is(err, context.Canceled)
	r.Unreached = len(plan.Experiments) - len(r.Experiments)
	r.chooseLead()
	return r, err
}

func (s *inquiry) run(ctx context.Context) error {
	s.RankedBy = s.rankedBy
	for _, phase := range []func(context.Context) error{
		s.appraiseBaseline, s.rankCuts, s.rankCrashes, s.loseMessages, s.findMargins, s.findFailure, s.findRemedies,
	} {
		if err := phase(ctx); err != nil {
			return err
		}
	}
	s.Finished = true
	return nil
}

// reporter returns a function that tells of a phase's progress.
func (s *inquiry) reporter(phase string) func(done, total int) {
	if len(s.plan.Experiments) > 1 {
		phase = fmt.Sprintf("experiment %d of %d: %s", s.number+1, len(s.plan.Experiments), phase)
	}
	tell := func(done, total int) {
		if s.Progress != nil {
			s.Progress(phase, done, total)
		}
	}
	tell(0, 0)
	return tell
}

func (s *inquiry) appraiseBaseline(ctx context.Context) error {
	s.reporter("the scenario as it is")
	baseline, err := s.appraiseOne(ctx, nil)
	if err != nil {
		return err
	}
	s.baseline = baseline
	s.Baseline = &Row{Outcome: baseline.Outcome, Connected: len(partsOf(s.Experiment, nil)) <= 1}
	return nil
}

func (s *inquiry) rankCuts(ctx context.Context) (err error) {
	s.Cuts, s.singleCuts, s.CutSearch, err = s.rank(ctx, newRanking(&s.design, cutsOf(s.Graph), s.Links), "cutting links")
	return err
}

func (s *inquiry) rankCrashes(ctx context.Context) (err error) {
	s.Crashes, s.singleCrashes, s.CrashSearch, err = s.rank(ctx, newRanking(&s.design, crashesOf(s.Graph), s.Nodes), "crashing nodes")
	return err
}

// rank returns the rows of the sets that were asked for, and those of single links or nodes.
func (s *inquiry) rank(ctx context.Context, r *ranking, phase string) (rows, singles []Row, search Search, err error) {
	const workOfARanking = 3e10
	r.tell = s.reporter(phase)
	err = r.explore(ctx, cmp.Or(s.Sets, s.affordable(workOfARanking)), nil)
	return r.rows(r.size), r.rows(1), r.search(), err
}
