package coordinator

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/msg"
	"github.com/diffnet/diffnet/scenarios"
)

// This file joins the states of shards that have run whole experiments.

// MergeExperiments returns the state of a whole plan, from those of all its shards in order.
// If any has left its Memories out, so does the result, which then cannot go on. It is for diffnet's own packages.
func MergeExperiments(plan *scenarios.Plan, shards []*State) (*State, error) {
	measurements, memories := make([][]record.Measurement, len(shards)), make([][]resumeState, len(shards))
	merged, remembered := &State{Record: newRecord(plan)}, true
	var runs []*record.Run
	for i, shard := range shards {
		measurements[i], memories[i] = shard.Record.Experiments, shard.Memories
		remembered = remembered && len(memories[i]) == len(measurements[i])
		runs = append(runs, &shard.Record)
	}
	merged.Record.Experiments = record.Interleave(measurements)
	if remembered {
		merged.Memories = record.Interleave(memories)
	}
	if !merged.recordFits(plan) {
		return nil, errMisfit
	}
	merged.retellFaults(plan)
	sumUpShards(&merged.Record, runs)
	return merged, nil
}

// retellFaults gives the record the events of the faults, in the order of an unsharded run.
func (s *State) retellFaults(plan *scenarios.Plan) {
	tracks := make([]*track, len(plan.Experiments))
	for i, e := range plan.Experiments {
		measured := &s.Record.Experiments[i]
		tracks[i] = newTrack(e.WithLengths(measured.Lengths), measured, &resumeState{})
	}
	for _, tracks := range splitIntoCohorts(tracks) {
		c := &cohort{graph: tracks[0].plan.Graph, tracks: tracks, journal: newJournal(s, nil, nil)}
		changing := map[int][]int{}
		for i, t := range tracks {
			for _, round := range slices.Compact(slices.Concat([]int{1}, t.plan.Changes(t.measured.Faults))) {
				if len(t.measured.Faults) > 0 && round <= t.measured.Rounds {
					changing[round] = append(changing[round], i)
				}
			}
		}
		for _, round := range slices.Sorted(maps.Keys(changing)) {
			c.journal.round = round
			c.recordFaultEvents(msg.Leg{After: round - 1, Experiments: changing[round]})
		}
	}
}

// sumUpShards gives a merged run what its shards say of how they were run. It has the events of the faults already.
func sumUpShards(merged *record.Run, shards []*record.Run) {
	type occasion struct {
		round int
		text  string
	}
	seconds := map[occasion]float64{}
	var incidents []record.Event
	merged.Simulated = shards[0].Simulated
	merged.Seconds = 0
	for i, shard := range shards {
		if shard.Started.Before(merged.Started) {
			merged.Started = shard.Started.UTC()
		}
		merged.Seconds += shard.Seconds
		merged.Processes = max(merged.Processes, shard.Processes)
		merged.Health.IgnoredMessages += shard.Health.IgnoredMessages
		merged.Health.InboxOverflows += shard.Health.InboxOverflows
		merged.Health.Reconnects += shard.Health.Reconnects
		merged.Health.Restarts += shard.Health.Restarts
		for _, host := range shard.Hosts {
			merged.Hosts = withHost(merged.Hosts, host)
		}
		for _, event := range shard.Events {
			switch at := (occasion{event.Round, event.Text}); event.Kind {
			case record.FaultStart, record.FaultEnd:
				seconds[at] = cmp.Or(seconds[at], event.Seconds)
			case record.Resumed: // that left no mark on the measurements
			default:
				event.Text = fmt.Sprintf("shard %d: %s", i+1, event.Text)
				incidents = append(incidents, event)
			}
		}
	}
	for i, event := range merged.Events {
		merged.Events[i].Seconds = seconds[occasion{event.Round, event.Text}]
	}
	merged.Events = append(merged.Events, incidents[:min(len(incidents), maxEvents)]...)
}

// withHost adds an agent's nodes to a list, in which each agent stands once.
func withHost(hosts []record.Host, host record.Host) []record.Host {
	i := slices.IndexFunc(hosts, func(h record.Host) bool { return h.Agent == host.Agent })
	if i < 0 {
		return append(hosts, host)
	}
	for _, node := range host.Nodes {
		if !slices.Contains(hosts[i].Nodes, node) {
			hosts[i].Nodes = append(hosts[i].Nodes, node)
		}
	}
	return hosts
}
