package node

import (
	"slices"

	"github.com/diffnet/diffnet/internal/language/stepper"
	"github.com/diffnet/diffnet/internal/numeric/lanes"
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
	// allPass says that no fault decides anything in that exchange, and distorts that some fault changes values.
	allPass, distorts bool
	// losses counts, by slot and lane, the messages that faults have removed since the group's lanes were brought up to date.
	losses [][]int64

	// participation is nil if the group's is.
	participation *arcParticipation

	// memories holds, in order, the lanes that delay or hold anything.
	memories []linkMemory
	// What the algorithm is given, where that differs from what was sent.
	present lanes.Mask
	values  lanes.Block
	// fresh has the lanes whose value, if they have one, does not stand in for a missing message.
	fresh lanes.Mask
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
	for range g.steps.Messages {
		in.losses = append(in.losses, make([]int64, g.lanes))
	}
	var err error
	in.bundles, err = newBundles(g.members, func(m member) (fault.Schedule, fault.Arc) {
		return m.faultsFrom(j).Without(fault.Sleep), fault.Arc{m.owner(j), m.seed.Node}
	})
	if err != nil {
		return err
	}
	in.openMemories(j)
	if g.participation != nil {
		in.participation, err = newArcParticipation(g.participation, j)
	}
	return err
}

// newBundles makes one bundle of all adjacent members that have the same faults, each on an arc of its own.
func newBundles(members []member, faultsOf func(member) (fault.Schedule, fault.Arc)) (bundles []laneBundle, err error) {
	for len(members) > 0 {
		faults, _ := faultsOf(members[0])
		from := members[0].first
		var trials []fault.Trial
		for ; len(members) > 0; members = members[1:] {
			m := members[0]
			own, arc := faultsOf(m)
			if !own.Equal(faults) {
				break
			}
			for t := range m.Trials {
				trials = append(trials, fault.Trial{Seed: m.Seed, Number: m.FirstTrial + t, Arc: arc})
			}
		}
		if len(faults) == 0 {
			continue
		}
		bundle, err := fault.NewBundle(faults, trials)
		if err != nil {
			return nil, err
		}
		bundles = append(bundles, laneBundle{Bundle: bundle, from: from, to: from + len(trials)})
	}
	return bundles, nil
}

// decide works out what the faults do in an exchange, unless that was the last one asked about.
func (in *inlet) decide(round, slot int, m *stepper.Message) {
	id := exchangeID{round, m.Number}
	if id == in.decided {
		return
	}
	in.decided = id
	if !in.allPass {
		copy(in.passes, in.group.allOn)
	}
	in.allPass = true
	in.distorts = false
	for i := range in.bundles {
		b := &in.bundles[i]
		in.allPass = in.allPass && !b.Decides(round)
		in.distorts = in.distorts || b.Distorts(round)
		b.lag, _ = b.Decide(round, m.Number, in.passes[b.from:b.to])
	}
	if in.participation != nil {
		in.participation.decide(round, slot)
	}
}

// passesAny reports whether any lane will use what the neighbour sends.
func (in *inlet) passesAny(round, slot int, m *stepper.Message) bool {
	in.decide(round, slot, m)
	// Only its gates tell whether a message that is lost was sent at all, and so counts.
	gated := m.Gating != nil
	if in.participation != nil {
		return in.participation.awaitsAny(in.passes) || gated && in.participation.offersAny()
	}
	return gated || slices.Contains(in.passes, lanes.On)
}

// hear returns the values for the neighbour, and the lanes that use them or nil for all. sent is what it sent. That is nil if it is down,
// if no lane needed the frame, if that was late, or under a free clock if nothing has come in this leg.
// up has the lanes in which it is not down and has something to say, or is nil for all.
func (in *inlet) hear(round, slot int, m *stepper.Message, sent lanes.Block, up lanes.Mask) (lanes.Block, lanes.Mask) {
	in.decide(round, slot, m)
	if up == nil && sent != nil && !m.Optional && in.memories == nil && in.participation == nil {
		if in.allPass {
			return in.distort(round, m, sent), nil
		}
		lanes.CountOff(in.losses[slot], in.passes)
		return in.distort(round, m, sent), in.passes
	}
	in.admit(slot, sent != nil, up)
	if m.Optional && sent != nil {
		for lane := range in.present {
			if stepper.Withheld(sent, lane) {
				in.present[lane] = 0
			}
		}
	}
	if sent != nil {
		sent = in.distort(round, m, sent)
	}
	if in.memories != nil {
		sent = in.recall(round, slot, sent)
	}
	in.participation.leaveOutUnheard(in.present, 0)
	return sent, in.present
}

// withoutHeld returns those of the lanes that hear has just given a value whose value is not a held one.
func (in *inlet) withoutHeld(present lanes.Mask) lanes.Mask {
	if in.memories == nil {
		return present
	}
	for t := range in.fresh {
		in.fresh[t] &= present[t]
	}
	return in.fresh
}

// admit counts the messages that are missing, and gives present the lanes that get theirs.
func (in *inlet) admit(slot int, hasFrame bool, up lanes.Mask) {
	in.present = append(in.present[:0], in.passes...)
	switch {
	case in.participation != nil:
		in.participation.admit(in.present, up, in.losses[slot], in.participation.late[slot])
		if !hasFrame {
			clear(in.present)
		}
	case up == nil:
		lanes.CountOff(in.losses[slot], in.passes)
	default:
		for lane, isUp := range up {
			if isUp == 0 {
				in.present[lane] = 0 // nothing was sent, so no fault has removed anything
			} else if in.passes[lane] == 0 {
				in.losses[slot][lane]++
			}
		}
	}
}

// ownValues returns the inlet's block for a message.
func (in *inlet) ownValues(m *stepper.Message) lanes.Block {
	size := m.Rows * in.group.lanes
	in.values = slices.Grow(in.values[:0], size)[:size]
	return in.values
}

// distort returns the values as noise and rounding leave them.
func (in *inlet) distort(round int, m *stepper.Message, sent lanes.Block) lanes.Block {
	if !in.distorts {
		return sent
	}
	values := in.ownValues(m)
	copy(values, sent)
	for _, b := range in.bundles {
		b.Distort(round, m.Number, values[:m.ValueRows()*in.group.lanes].Span(b.from, b.to, in.group.lanes))
	}
	return values
}
