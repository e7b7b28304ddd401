package coordinator

import (
	"context"

	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/msg"
	"github.com/diffnet/diffnet/scenarios"
)

// MergeTrials returns the state of a plan's one experiment, from the legs that RunTrials stored in all its shards.
// It scores, checks and averages them with the code of an unsharded run. It is for diffnet's own packages.
func MergeTrials(ctx context.Context, plan *scenarios.Plan, shards []LegStore, progress func(Progress)) (*State, error) {
	state := NewState(plan)
	whole := newTrack(plan.Experiments[0], &state.Record.Experiments[0], &state.Memories[0])
	replay := &storedNetwork{}
	for i, store := range shards {
		shard := record.Shard{Index: i + 1, Count: len(shards)}
		if own := whole.plan.WithTrialsOf(shard); own.Trials > 0 {
			replay.shards = append(replay.shards, storedShard{shard, store, &track{plan: own, measured: whole.measured}})
		}
	}
	replay.runs = make([]*record.Run, len(replay.shards))
	c := &cohort{
		graph: whole.plan.Graph, tracks: []*track{whole}, network: replay,
		journal: newJournal(state, nil, nil), steering: &steering{}, onProgress: progress,
	}
	if err := c.run(ctx); err != nil {
		return nil, err
	}
	whole.completeMeasurement()
	sumUpShards(&state.Record, replay.runs)
	return state, nil
}

// storedNetwork answers each leg with what the shards' nodes reported of it.
type storedNetwork struct {
	// unlimitedLegs has no network within. With no commands and no failures, nothing calls the other methods.
	unlimitedLegs
	shards []storedShard
	// runs holds what each shard's last leg says of how it was run.
	runs []*record.Run
}

type storedShard struct {
	record.Shard
	store LegStore
	own   *track
}

func (n *storedNetwork) run(_ context.Context, leg msg.Leg) (*msg.Outcome, error) {
	joined := &msg.Outcome{}
	byNode := make([][]msg.State, n.shards[0].own.plan.Graph.Len())
	for i, shard := range n.shards {
		stored, err := shard.store.Leg(leg.After)
		if err != nil {
			return nil, err
		}
		if stored == nil || !stored.fits(leg, shard.own) {
			return nil, errLegMisfit(shard.Shard, leg)
		}
		n.runs[i] = &stored.Run
		first, all := shard.own.plan.TrialsAmong()
		for _, snapshot := range stored.Outcome.Snapshots {
			if byNode[snapshot.Node] == nil {
				byNode[snapshot.Node] = make([]msg.State, all)
				joined.Snapshots = append(joined.Snapshots, msg.Snapshot{Node: snapshot.Node, Trials: byNode[snapshot.Node]})
			}
			copy(byNode[snapshot.Node][first:], snapshot.Trials)
		}
		for _, arc := range stored.Outcome.Recovered {
			shard.own.countLostFrame(arc)
		}
		joined.Ignored += stored.Outcome.Ignored
		joined.Overflows += stored.Outcome.Overflows
		joined.Reconnects += stored.Outcome.Reconnects
		if stored.Took > joined.Took { // the slowest shard gives the curve its times
			joined.Took = stored.Took
			joined.Ended, joined.Reached = stored.Outcome.Ended, stored.Outcome.Reached
		}
	}
	return joined, nil
}
