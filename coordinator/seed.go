package coordinator

import (
	"slices"

	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/theory"
	"github.com/diffnet/diffnet/model/cost"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/model/weights"
	"github.com/diffnet/diffnet/msg"
)

// seed returns what node k needs for some experiments, and nothing that is not local to it.
func seed(k int, tracks []*track) msg.Seed {
	first := tracks[0].plan
	s := msg.Seed{Node: k, Neighbours: first.Graph.Neighbours(k), Deadline: deadlineOf(first)}
	if first.Periods != nil {
		s.Period = first.Periods[k]
		s.RoundTime = slices.Max(first.Periods)
	}
	// Experiments that share a cost share its entry.
	entries := map[*cost.Spec]int{}
	entry := func(spec *cost.Spec) int {
		if _, ok := entries[spec]; !ok {
			entries[spec] = len(s.Costs)
			s.Costs = append(s.Costs, *spec)
		}
		return entries[spec]
	}
	for _, t := range tracks {
		e := t.plan
		setting := e.Dynamics(e.Faults)
		firstTrial, allTrials := e.TrialsAmong()
		r := msg.Recipe{
			Rival: setting.Guest.AlgorithmOf(e.Strategy), Step: e.Steps[k], C: msg.Column{Self: e.C.Self[k]}, Remote: e.Remote, Cost: entry(&e.Costs.Specs[k]),
			Batch: e.Batch, Trials: e.Trials, FirstTrial: firstTrial, Abridged: record.Abridged(allTrials),
			Seed: e.Seed, OnMissing: e.OnMissing, HoldRounds: e.HoldRounds,
			SummedDelays: setting.SummedDelays, Options: setting.Options.Local(k, e.Costs.Dimension()),
		}
		r.Own = t.pacer.stretches().Faults().At(k)
		r.Delays = t.pacer.stretches().Delays()
		r.Skipped = setting.Late.SkippedBy(k)
		if setting.Rota != nil {
			r.Rota = &t.localRotas()[k]
		}
		if setting.Guest != nil {
			r.Guest = new(setting.Guest.At(e.Graph, k))
			r.Guest.Pass = t.pass
		}
		r.A1, r.A2 = columns(setting, k)
		if e.Push.Self != nil && !setting.Algorithm.Weights().Pushes {
			r.Push = &msg.Column{Self: e.Push.Self[k], Others: e.Push.Others[k]}
		}
		if m := e.Costs.Dimension(); setting.Initial != nil {
			r.Initial = setting.Initial[k*m:][:m]
		}
		if e.Remote || slices.ContainsFunc(e.C.Others[k], func(c float64) bool { return c != 0 }) {
			r.C.Others = e.C.Others[k]
		}
		for _, l := range s.Neighbours {
			if e.Remote {
				r.Shares = append(r.Shares, e.C.At(k, l))
			} else if r.C.Others != nil {
				r.NeighbourCosts = append(r.NeighbourCosts, entry(&e.Costs.Specs[l]))
			}
			arc := fault.Arc{l, k}
			r.Faults = append(r.Faults, t.pacer.stretches().Faults().Covering(arc).On(arc))
			if setting.Late != nil {
				r.Late = append(r.Late, setting.Late.On(l, k))
			}
		}
		if !slices.ContainsFunc(r.Faults, func(s fault.Schedule) bool { return len(s) > 0 }) {
			r.Faults = nil
		}
		s.Experiments = append(s.Experiments, r)
	}
	return s
}

// columns returns node k's weights in A1 and A2. Each is nil where the whole matrix is the identity.
func columns(s theory.Setting, k int) (a1, a2 *msg.Column) {
	column := func(m weights.Matrix) *msg.Column {
		if m.Diagonal() {
			return nil
		}
		return &msg.Column{Self: m.Self[k], Others: m.Others[k]}
	}
	if s.Algorithm.Weights().Pushes {
		return column(s.Push), column(s.A2)
	}
	return column(s.A1), column(s.A2)
}
