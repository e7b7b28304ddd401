package stress

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/internal/record/require"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/scenarios"
)

// This file finds a schedule that breaks the experiment, shrinks it, writes it down and confirms it.

const (
	mostSchedules = 20 * mostFaults * 9
	// shrinkingTime and confirmingTime bound those phases.
	shrinkingTime, confirmingTime = time.Minute, time.Minute
	// mostProcesses is how many a larger network is packed into.
	mostProcesses = 32
)

// findFailure holds a program to its like, then an algorithm to its claim, and then the experiment to its requirements.
func (s *inquiry) findFailure(ctx context.Context) error {
	for _, search := range []func(context.Context) (trial, *breakage, error){s.breakProgram, s.breakClaim, s.breakRequirements} {
		t, b, err := search(ctx)
		if err != nil {
			return err
		}
		if b != nil {
			return s.settle(ctx, t, b)
		}
	}
	return nil
}

func (s *inquiry) breakProgram(ctx context.Context) (t trial, b *breakage, err error) {
	if s.Setup.Guest == nil || s.Setup.Guest.Like == "" {
		return t, nil, nil
	}
	if t, err = s.trialOfProgram(); err != nil {
		return t, nil, err
	}
	return s.breakTrial(ctx, t, nil, min(lastStart, max(t.experiment.Stop.Rounds/2, 1)))
}

// breakClaim takes require.exact for one too. Only faults that end are drawn, since no algorithm outlasts a node that is gone.
func (s *inquiry) breakClaim(ctx context.Context) (t trial, b *breakage, err error) {
	if !s.Setup.ClaimsExact && !s.Require.Has(require.Exact) {
		return t, nil, nil
	}
	if t, err = s.trialOfClaim(); err != nil {
		return t, nil, err
	}
	return s.breakTrial(ctx, t, s.LostMessage.worst, lastStart)
}

// breakTrial draws schedules, unless the scenario fails as it is. Then it is the scenario's own faults that are to be shrunk.
func (s *inquiry) breakTrial(ctx context.Context, t trial, suspect *fault.Fault, lastStart int) (trial, *breakage, error) {
	s.reporter("running the scenario as it is")
	b, err := t.under(ctx, nil)
	if b == nil && err == nil {
		b, err = s.drawUntilBroken(ctx, t, suspect, lastStart)
		return t, b, err
	}
	if err != nil || len(s.Faults) == 0 {
		return t, b, err
	}
	faultless, err := s.trialWith(append(slices.Clip(t.settings), "faults=null"), t.judge)
	if err != nil {
		return t, nil, err
	}
	faultless.replacesFaults = true
	for _, faults := range []fault.Schedule{nil, s.Faults} {
		if own, err := faultless.under(ctx, faults); own != nil || err != nil {
			return faultless, own, err
		}
	}
	return t, b, nil
}

// drawUntilBroken tries a suspect if there is one, and then schedules from the seed.
func (s *inquiry) drawUntilBroken(ctx context.Context, t trial, suspect *fault.Fault, lastStart int) (b *breakage, err error) {
	tell := s.reporter("drawing schedules of faults")
	if s.Schedules == nil {
		s.Schedules = &Schedules{Seed: *cmp.Or(s.SearchSeed, &s.Seed), Kinds: []fault.Kind{}}
	}
	if suspect != nil {
		s.Schedules.add(fault.Schedule{*suspect})
		b, err = t.under(ctx, fault.Schedule{*suspect})
	}
	deadline := time.Now().Add(s.Time)
	for i := 0; i < mostSchedules && b == nil && err == nil; i++ {
		if time.Now().After(deadline) {
			s.Schedules.OutOfTime = true
			break
		}
		tell(i, mostSchedules)
		if faults := drawSchedule(t.experiment, s.Schedules.Seed, i, lastStart); len(faults) > 0 {
			b, err = t.under(ctx, faults)
			s.Schedules.add(faults)
		}
	}
	return b, err
}

func (s *Schedules) add(faults fault.Schedule) {
	s.Tried++
	for _, f := range faults {
		s.Kinds = slices.Compact(slices.Sorted(slices.Values(append(s.Kinds, f.Kind))))
		s.Rounds = max(s.Rounds, f.Until-1)
	}
}

// breakRequirements takes the mildest failure that has been seen to miss one.
func (s *inquiry) breakRequirements(ctx context.Context) (t trial, b *breakage, err error) {
	t = s.trialOfRequirements()
	if len(s.Require) == 0 {
		return t, nil, nil
	}
	if require.Fails(s.Baseline.Met) {
		return t, &breakage{reason: s.Baseline.Unmet[0]}, nil
	}
	if worst := s.LostMessage.worst; worst != nil {
		if b, err = t.under(ctx, fault.Schedule{*worst}); b != nil || err != nil {
			return t, b, err
		}
	}
	for _, rows := range [][]Row{s.singleCuts, s.singleCrashes, s.Cuts, s.Crashes} {
		if len(rows) > 0 && require.Fails(rows[0].Met) {
			return t, &breakage{faults: rows[0].set.faults(), reason: rows[0].Unmet[0]}, nil
		}
	}
	return t, nil, nil
}

// settle shrinks a breakage, stores its scenario and confirms it. After an error the scenario is stored all the same.
func (s *inquiry) settle(ctx context.Context, t trial, b *breakage) error {
	b, smallest, err := shrink(ctx, t, b, time.Now().Add(shrinkingTime), s.reporter("shrinking the failure"))
	failure := &Failure{Faults: []json.RawMessage{}, Reason: b.reason, Smallest: smallest, ReplacesFaults: t.replacesFaults, faults: b.faults}
	for _, f := range b.faults {
		failure.Faults = append(failure.Faults, s.FaultAsJSON(f))
	}
	failure.settings = t.settings
	s.SmallestFailure = failure
	if storeErr := s.storeScenario(failure); storeErr != nil || err != nil {
		failure.Note = "the search was stopped before that"
		return cmp.Or(storeErr, err)
	}
	return s.confirm(ctx, failure, t)
}

func (s *inquiry) storeScenario(failure *Failure) error {
	name := "failure.yaml"
	if s.plan.SweepSize() > 1 {
		name = fmt.Sprintf("failure-%d.yaml", s.plan.Shard().Position(s.number))
	}
	source, err := s.plan.SourceWith(s.experiment, failure.faults, failure.settings...)
	if err == nil {
		failure.Scenario, err = s.Store(name, source)
	}
	return err
}

// confirm runs the file that was stored, so that it also shows the file to be right.
func (s *inquiry) confirm(ctx context.Context, failure *Failure, t trial) error {
	s.reporter("confirming the failure on real processes")
	failure.Note = "the search was stopped before that"
	plan, err := one(ctx, func() (*scenarios.Plan, error) { return scenarios.Load(failure.Scenario) })
	if err != nil {
		return err
	}
	e := plan.Experiments[0]
	limited, cancel := context.WithTimeout(ctx, confirmingTime)
	defer cancel()
	m, err := measure(limited, e, coordinator.Options{Processes: min(e.Graph.Len(), mostProcesses)})
	if ctx.Err() != nil {
		return ctx.Err()
	}
	switch b, open := t.judge(e, m, err); {
	case b != nil || !open:
		failure.Confirmed = new(b != nil)
		failure.Note = ""
	case limited.Err() != nil:
		failure.Note = fmt.Sprint("the run takes over ", confirmingTime)
	case err != nil:
		failure.Note = "the run failed: " + err.Error()
	default:
		failure.Note = "the run has too few trials or rounds to tell"
	}
	return nil
}
