package analysis

import (
	"math"
	"slices"

	"github.com/diffnet/diffnet/internal/network/meanmatrix"
	"github.com/diffnet/diffnet/model/fault"
)

// A run does not wait for a link that almost never loses, or almost never delivers. If it has met that link's events
// seldom or never, then its mean lacks what they add to the expectation, and its standard errors do not show that.
// This file bounds what is lacking.

// rareFault is a loss on one arc, or the sleep of one node, whose events a mean has not seen often.
type rareFault struct {
	fault.Fault
	// events is how many of them the mean is expected to have seen.
	events float64
}

// rareFaults divides the predicted faults, for a mean over so many rounds of all trials together.
func (j *judgement) rareFaults(rounds float64) (rare []rareFault, others fault.Schedule) {
	regime, horizon := j.scriptedRegime(), j.plan.Stop.Horizon()
	if regime.Awaited().Rarity == regime.Rarity {
		return nil, nil
	}
	if rota := j.plan.Setup.Rota; rota != nil {
		rounds /= float64(len(rota.Turns))
	}
	index := j.m.Faults.Index()
	for _, f := range j.p.network.faults {
		if f.Kind != fault.Loss && f.Kind != fault.Sleep || !f.Holds(horizon) {
			others = append(others, f)
			continue
		}
		for _, part := range j.parts(f) {
			link := meanmatrix.Link(part.Profile())
			if part.Kind == fault.Loss { // several losses together may let almost nothing through
				link = meanmatrix.Link(index.Profile(part.Arcs[0], horizon))
			}
			if events := rounds / link.Rarity(); link.AlmostSure() && events < symmetricEvents {
				rare = append(rare, rareFault{part, events})
			} else {
				others = append(others, part)
			}
		}
	}
	return rare, others
}

// parts returns a fault for each node of a sleep, or for each arc of a loss.
func (j *judgement) parts(f fault.Fault) (parts fault.Schedule) {
	part := f
	if f.Kind == fault.Sleep {
		for _, k := range f.Nodes {
			part.Nodes = []int{k}
			parts = append(parts, part)
		}
		return parts
	}
	arcs := f.Arcs
	if len(arcs) == 0 {
		for _, link := range j.plan.Graph.Edges() {
			arcs = append(arcs, fault.Arc{link[0], link[1]}, fault.Arc{link[1], link[0]})
		}
	}
	for _, arc := range arcs {
		part.Arcs = []fault.Arc{arc}
		parts = append(parts, part)
	}
	return parts
}

// usual returns what a rare fault is in nearly all rounds.
func (f rareFault) usual() fault.Schedule {
	switch {
	case f.Probability < 0.5:
		return nil
	case f.Kind == fault.Sleep:
		return fault.Schedule{{Kind: fault.Crash, Nodes: f.Nodes, From: f.From}}
	}
	return fault.Schedule{{Kind: fault.Cut, Arcs: f.Arcs, From: f.From}}
}

// unseenEffect returns how far each coordinate of the mean may be off for lack of rare events, or nil if that is not
// known. It predicts the end without the events of each of some groups of the faults, whose effects may not cancel.
func (j *judgement) unseenEffect(rare []rareFault, others fault.Schedule, groups int) []float64 {
	// A count that is expected to be n is all but sure to be within this many times the root of n.
	const deviations = 4
	effect := make([]float64, len(j.predicted))
	for group := range min(groups, len(rare)) {
		faults, events := slices.Clone(others), math.Inf(1)
		for i, f := range rare {
			if i%groups == group {
				faults = append(faults, f.usual()...)
				events = min(events, f.events)
			} else {
				faults = append(faults, f.Fault)
			}
		}
		for i, x := range j.endUnder(faults) {
			effect[i] += math.Abs(x-j.predicted[i]) * min(1, deviations/math.Sqrt(events))
		}
	}
	if slices.ContainsFunc(effect, math.IsNaN) {
		return nil
	}
	return effect
}

// allowForRareEvents widens a test by the effect of all rare faults together. If the mean then fails, it takes
// the trouble to add up their effects one by one. It reports whether the allowance is known.
func (j *judgement) allowForRareEvents(t *meanTest, rounds float64) bool {
	const mostGroups = 32
	rare, others := j.rareFaults(rounds)
	for _, groups := range []int{1, mostGroups} {
		effect := j.unseenEffect(rare, others, groups)
		if effect == nil {
			return false
		}
		t.unseen = effect
		if _, p := t.against(j.predicted); p >= falseAlarmRate || len(rare) <= 1 {
			break
		}
	}
	return true
}
