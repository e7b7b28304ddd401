package node

import (
	"slices"

	"github.com/diffnet/diffnet/internal/algorithm"
	"github.com/diffnet/diffnet/internal/lanes"
	"github.com/diffnet/diffnet/model/fault"
)

// inlet is where one neighbour's values enter a group: faults act on them, and
// then the policy for what is missing.
type inlet struct {
	group *group
	// bundles holds the lanes that have faults on this arc, in order.
	bundles []laneBundle
	// passes says which lanes' messages no fault removes in the exchange decided.
	decided exchangeID
	passes  lanes.Mask
	// losses counts, by slot and lane, the messages that faults have removed since the group's lanes were brought up to date.
	losses [][]int64

	// recollections holds, in order, the lanes that delay or hold anything.
	recollections []recollection
	// What the algorithm is given, where that differs from what was sent.
	present lanes.Mask
	values  lanes.Block
	// awaited is working space.
	awaited lanes.Mask
}

// laneBundle holds the faults of the lanes from <= t < to. lag is theirs in the exchange decided.
type laneBundle struct {
	*fault.Bundle
	from, to, lag int
}

// exchangeID names an exchange of a run. The zero value names none, since rounds count from 1.
type exchangeID struct{ round, number int }

func (in *inlet) open(g *group, j int) error {
	in.group = g
	in.passes = make(lanes.Mask, g.lanes)
	for range g.program.Messages {
		in.losses = append(in.losses, make([]int64, g.lanes))
	}
	if err := in.openBundles(j); err != nil {
		return err
	}
	in.openRecollections(j)
	return nil
}

// openBundles makes one bundle of all adjacent members that have the same faults on the arc from neighbour j.
func (in *inlet) openBundles(j int) error {
	for members := in.group.members; len(members) > 0; {
		faults, from := members[0].faultsFrom(j), members[0].first
		var trials []fault.Trial
		for ; len(members) > 0 && members[0].faultsFrom(j).Equal(faults); members = members[1:] {
			m := members[0]
			for t := range m.Trials {
				trials = append(trials, fault.Trial{Seed: m.Seed, Number: m.FirstTrial + t, Arc: fault.Arc{m.owner(j), m.seed.Node}})
			}
		}
		if len(faults) == 0 {
			continue
		}
		bundle, err := fault.NewBundle(faults, trials)
		if err != nil {
			return err
		}
		in.bundles = append(in.bundles, laneBundle{Bundle: bundle, from: from, to: from + len(trials)})
	}
	return nil
}

// decide works out what the faults do in an exchange, unless that was the last one asked about.
func (in *inlet) decide(round int, m *algorithm.Message) {
	id := exchangeID{round, m.Number}
	if id == in.decided {
		return
	}
	in.decided = id
	copy(in.passes, in.group.allOn)
	for i := range in.bundles {
		b := &in.bundles[i]
		b.lag, _ = b.Decide(round, m.Number, in.passes[b.from:b.to])
	}
}

// passesAny reports whether any lane will use what the neighbour sends.
func (in *inlet) passesAny(round int, m *algorithm.Message) bool {
	in.decide(round, m)
	return slices.Contains(in.passes, lanes.On)
}

// hear returns the values that the lanes use for the neighbour. sent is what it sent. That is nil
// if it is down, if the loss was known beforehand, or under a free clock if nothing has come in this leg.
// up is the group's entry for it.
func (in *inlet) hear(round, slot int, sent lanes.Block, up lanes.Mask) lanes.Partial {
	m := in.group.program.Messages[slot]
	in.decide(round, m)
	if up == nil {
		lanes.CountOff(in.losses[slot], in.passes)
	}
	if up == nil && sent != nil && !m.MayWithhold && in.recollections == nil {
		return lanes.Partial{Values: in.distort(round, m, sent), Present: in.passes}
	}
	in.present = append(in.present[:0], in.passes...)
	for lane, isUp := range up {
		if isUp == 0 {
			in.present[lane] = 0 // nothing was sent, so no fault has removed anything
		} else if in.passes[lane] == 0 {
			in.losses[slot][lane]++
		}
	}
	if m.MayWithhold && sent != nil {
		for lane := range in.present {
			if algorithm.Withheld(sent, lane) {
				in.present[lane] = 0
			}
		}
	}
	if sent != nil {
		sent = in.distort(round, m, sent)
	}
	if in.recollections != nil {
		sent = in.recollect(round, slot, sent)
	}
	return lanes.Partial{Values: sent, Present: in.present}
}

// ownValues returns the inlet's block for a message.
func (in *inlet) ownValues(m *algorithm.Message) lanes.Block {
	size := m.Rows * in.group.lanes
	in.values = slices.Grow(in.values[:0], size)[:size]
	return in.values
}

// distort returns the values as noise and rounding leave them.
func (in *inlet) distort(round int, m *algorithm.Message, sent lanes.Block) lanes.Block {
	if !slices.ContainsFunc(in.bundles, func(b laneBundle) bool { return b.Distorts(round) }) {
		return sent
	}
	values := in.ownValues(m)
	copy(values, sent)
	for _, b := range in.bundles {
		b.Distort(round, m.Number, values.Span(b.from, b.to, in.group.lanes))
	}
	return values
}
