package node

import (
	"slices"

	"github.com/diffnet/diffnet/internal/language/stepper"
	"github.com/diffnet/diffnet/internal/numeric/lanes"
)

// inlet is where one neighbour's values enter a group: faults act on them, and
// then the policy for what is missing.
type inlet struct {
	group *group
	// first is the position of its first lane in the group's fates. passes and bundles are its part of them.
	first   int
	passes  lanes.Mask
	bundles []laneBundle
	// participation is nil if the group's is.
	participation *arcParticipation

	// memories holds, in order, the lanes that delay or hold anything.
	memories []linkMemory
	// What the algorithm is given, where that differs from what was sent.
	present lanes.Mask
	values  *lanes.Scratch
	// fresh has the lanes whose value, if they have one, does not stand in for a missing message.
	fresh lanes.Mask
	// awaited is working space.
	awaited lanes.Mask
}

func (in *inlet) open(g *group, j int, values *lanes.Scratch) (err error) {
	in.values = values
	in.group = g
	in.first = j * g.lanes
	in.passes = g.fates.passes[in.first:][:g.lanes]
	in.present = make(lanes.Mask, g.lanes)
	in.bundles = g.fates.within(in.first, in.first+g.lanes)
	in.openMemories(j)
	if g.participation != nil {
		in.participation, err = newArcParticipation(g.participation, j)
	}
	return err
}

// passesAny reports whether any lane will use what the neighbour sends.
func (in *inlet) passesAny(round, slot int, m *stepper.Message) bool {
	in.group.fates.decide(exchangeID{round, m.Number})
	// Only its gates tell whether a message that is lost was sent at all, and so counts.
	gated := m.Gating != nil
	if in.participation != nil {
		in.participation.decide(round, slot)
		return in.participation.awaitsAny(in.passes) || gated && in.participation.offersAny()
	}
	return gated || slices.Contains(in.passes, lanes.On)
}

// hear returns the values for the neighbour in the exchange decided, and the lanes that use them or nil for all.
// sent is what it sent. That is nil if it is down, if no lane needed the frame, if that was late,
// or under a free clock if nothing has come in this leg.
// up has the lanes in which it is not down and has something to say, or is nil for all.
func (in *inlet) hear(round, slot int, m *stepper.Message, sent lanes.Block, up lanes.Mask) (lanes.Block, lanes.Mask) {
	onlyFaultsDecide := up == nil && sent != nil && !m.Optional && in.participation == nil
	switch {
	case !onlyFaultsDecide:
	case in.memories == nil && in.group.fates.allPass:
		return in.distort(round, m, sent), nil
	case in.memories == nil:
		return in.distort(round, m, sent), in.passes
	case m.Fresh == nil:
		if k := in.onlyHolds(slot); k != nil {
			return in.hold(round, k, in.distort(round, m, sent))
		}
	}
	in.admit(round, slot, sent != nil, up)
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

// hold is the usual case of hear under on_missing: hold, in one pass. It soon gives every lane a value, and so no mask.
func (in *inlet) hold(round int, k *kept, sent lanes.Block) (lanes.Block, lanes.Mask) {
	if k.held.hold(round, round-k.holdRounds, sent, in.passes, in.present) {
		return k.held.values, nil
	}
	return k.held.values, in.present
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

// admit gives present the lanes that get their message. It counts the missing ones if there is a participation,
// and otherwise corrects the count of the group's fates.
func (in *inlet) admit(round, slot int, hasFrame bool, up lanes.Mask) {
	copy(in.present, in.passes)
	losses := in.group.fates.losses[slot][in.first:]
	if p := in.participation; p != nil {
		p.decide(round, slot)
		p.admit(in.present, up, losses, p.late[slot][in.first:])
		if !hasFrame {
			clear(in.present)
		}
		return
	}
	for lane, isUp := range up {
		if isUp == 0 { // nothing was sent, so no fault has removed anything
			losses[lane] -= int64(^in.passes[lane] & 1)
			in.present[lane] = 0
		}
	}
}

// ownValues returns the inlet's block for a message.
func (in *inlet) ownValues(m *stepper.Message) lanes.Block {
	return in.values.Numbers(m.Rows * in.group.lanes)
}

// distort returns the values as noise and rounding leave them.
func (in *inlet) distort(round int, m *stepper.Message, sent lanes.Block) lanes.Block {
	if !in.group.fates.distorts || !slices.ContainsFunc(in.bundles, func(b laneBundle) bool { return b.Distorts(round) }) {
		return sent
	}
	values := in.ownValues(m)
	copy(values, sent)
	for _, b := range in.bundles {
		from, to := max(b.from-in.first, 0), min(b.to-in.first, in.group.lanes)
		b.DistortFrom(in.first+from-b.from, round, m.Number, values[:m.ValueRows()*in.group.lanes].Span(from, to, in.group.lanes))
	}
	return values
}
