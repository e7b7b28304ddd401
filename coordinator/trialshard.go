package coordinator

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/diffnet/diffnet/coordinator/internal/supervisor"
	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/msg"
	"github.com/diffnet/diffnet/scenarios"
)

// This file runs a shard's share of one experiment's trials. In a run of a fixed length nothing that the coordinator
// works out goes back to the nodes. So the shard works out nothing: it runs the legs of the whole experiment, and stores
// what its nodes report. trialmerge.go gives those reports to the coordinator, as if the nodes had just made them.

// StoredLeg is what a shard's nodes reported of one leg. Run directories hold it under these field names.
type StoredLeg struct {
	// FirstTrial and Through guard against a file of another shard or leg.
	FirstTrial, Through int
	Outcome             msg.Outcome
	// Took is the outcome's, which its own encoding leaves out.
	Took time.Duration
	// Run says how the shard has been run up to the end of the leg. It has no experiments.
	Run record.Run
}

// LegStore keeps a shard's legs, each under the round after which it begins.
type LegStore interface {
	// Leg returns nil if there is none.
	Leg(after int) (*StoredLeg, error)
	SaveLeg(after int, leg *StoredLeg) error
}

// trialShard is a shard of trials at work.
type trialShard struct {
	record.Shard
	// whole plans the legs, and own has the states of the shard's trials.
	whole *cohort
	own   *track
	store LegStore
}

// unlimitedLegs lets the experiment alone decide where legs end, so that all shards end them alike, and store few.
type unlimitedLegs struct{ network }

func (unlimitedLegs) maxRounds(msg.Leg) int { return math.MaxInt32 }

// RunTrials runs those of a plan that SharesTrials, after the legs that are stored already. It is for diffnet's own packages.
func RunTrials(ctx context.Context, plan *scenarios.Plan, store LegStore, options Options) error {
	state, e := NewState(plan), plan.Experiments[0]
	state.Record.Simulated = options.Simulate
	measured := &state.Record.Experiments[0]
	s := &trialShard{
		Shard: plan.Shard(),
		whole: &cohort{
			graph: e.Graph, tracks: []*track{newTrack(e, measured, &resumeState{})}, network: unlimitedLegs{},
			journal: newJournal(state, nil, nil), onProgress: options.Progress,
		},
		own:   newTrack(e.WithTrialsOf(plan.Shard()), measured, &state.Memories[0]),
		store: store,
	}
	if err := s.catchUp(ctx, &state.Record); err != nil || measured.Rounds == e.Stop.Rounds {
		return err
	}
	s.whole.journal = newJournal(state, options.Event, nil)
	network, err := openPlainNetwork(ctx, []*track{s.own}, s.whole.journal, options)
	if err != nil {
		return err
	}
	for err == nil && measured.Rounds < e.Stop.Rounds {
		err = s.runLeg(ctx, network)
		// The other shards' trials have not met a real failure, so it cannot become a crash. The leg is run again instead.
		if failure, failed := errors.AsType[*supervisor.Failure](err); failed && failure.Abandoned == nil {
			err = nil
		}
	}
	return network.close(ctx, err)
}

// catchUp goes through the stored legs, and gives the record what the last says of the run.
func (s *trialShard) catchUp(ctx context.Context, run *record.Run) error {
	for s.own.measured.Rounds < s.own.plan.Stop.Rounds && ctx.Err() == nil {
		stored, err := s.store.Leg(s.own.measured.Rounds)
		if stored == nil || err != nil {
			return err
		}
		leg := s.beginLeg()
		if !stored.fits(leg, s.own) {
			return errLegMisfit(s.Shard, leg)
		}
		s.endLeg(leg, &stored.Outcome)
		stored.Run.Experiments = run.Experiments
		*run = stored.Run
	}
	return ctx.Err()
}

func (s *trialShard) runLeg(ctx context.Context, network network) error {
	began, leg, journal := time.Now(), s.beginLeg(), s.whole.journal
	outcome, err := network.run(ctx, leg)
	if err := cmp.Or(ctx.Err(), err, s.own.plan.Costs.Err()); err != nil {
		return err
	}
	s.whole.recordFaultEvents(leg)
	for _, snapshot := range outcome.Snapshots { // samples that came packed would not be encoded
		for i := range snapshot.Trials {
			state := &snapshot.Trials[i]
			state.UnpackSamples(make([]float64, state.SampleCount()-len(state.Samples)))
		}
	}
	stored := &StoredLeg{Through: leg.Through, Outcome: *outcome, Took: outcome.Took, Run: journal.state.Record}
	stored.FirstTrial, _ = s.own.plan.TrialsAmong()
	stored.Run.Experiments = nil
	stored.Run.Seconds = time.Since(journal.began).Seconds()
	if err := s.store.SaveLeg(leg.After, stored); err != nil {
		return err
	}
	s.endLeg(leg, outcome)
	s.whole.reportProgress(leg, time.Since(began))
	return nil
}

func (s *trialShard) beginLeg() msg.Leg {
	leg, _ := s.whole.planLeg()
	s.whole.chooseSamples(&leg)
	s.own.states.forget(s.own.forgetting(leg.After + 1))
	return leg
}

func (s *trialShard) endLeg(leg msg.Leg, outcome *msg.Outcome) {
	s.own.measured.Rounds = leg.Through
	s.own.states.stale = false
	for _, snapshot := range outcome.Snapshots {
		s.own.states.store(snapshot, leg.Down)
	}
	for state := range s.own.states.live(leg.Down) {
		state.Samples, state.Moments = nil, nil
	}
}

// fits reports whether a stored leg is the one that was planned, with the trials of a track.
func (stored *StoredLeg) fits(leg msg.Leg, own *track) bool {
	first, _ := own.plan.TrialsAmong()
	return stored.FirstTrial == first && stored.Through == leg.Through && outcomeFits([]*track{own}, leg, &stored.Outcome)
}

func errLegMisfit(shard record.Shard, leg msg.Leg) error {
	return input.Place{Source: fmt.Sprint("shard ", shard)}.Errorf("what is stored from round %d on is missing, or does not fit the scenario "+
		"or this version of diffnet; remove the shard's folder, and run the shard again", leg.After+1)
}
