package node

import (
	"slices"
	"sort"

	"github.com/diffnet/diffnet/internal/language/stepper"
	"github.com/diffnet/diffnet/internal/numeric/lanes"
)

// linkMemory is what the lanes from <= t < to keep of a neighbour's messages. They have the same faults and policy.
type linkMemory struct {
	from, to int
	// bundle is the position of their faults among the inlet's. Without a delay it is not used.
	bundle int
	// slots has an entry for each slot.
	slots []kept
}

// kept is a linkMemory's part in one slot. Each history is nil where there is no need.
type kept struct {
	delayed, held *history
	// holdRounds is the age up to which a held value replaces a missing one, or -1.
	holdRounds int
}

// openMemories makes one for each run of members that remember alike. It needs the bundles.
func (in *inlet) openMemories(j int) {
	for members := in.group.members; len(members) > 0; {
		first, alike := members[0], 1
		for alike < len(members) && rememberAlike(first, members[alike], j) {
			alike++
		}
		r := linkMemory{from: first.first, to: members[alike-1].end()}
		members = members[alike:]
		r.bundle = sort.Search(len(in.bundles), func(i int) bool { return in.first+r.from < in.bundles[i].to })
		for _, message := range in.group.steps.Messages {
			r.slots = append(r.slots, newKept(first, j, message, r.to-r.from))
		}
		if slices.ContainsFunc(r.slots, func(k kept) bool { return k.delayed != nil || k.held != nil }) {
			in.memories = append(in.memories, r)
		}
	}
}

// rememberAlike reports whether two members can share histories. They cannot
// if a checkpoint may give one of them another length; see sizeHistories.
func rememberAlike(a, b member, j int) bool {
	faults := a.faultsFrom(j)
	return a.OnMissing == b.OnMissing && a.HoldRounds == b.HoldRounds && faults.Equal(b.faultsFrom(j)) && faults.Lag() == faults.SummedLag()
}

// newKept makes the histories that a member needs. Under a free clock each
// lane holds the last value, since a neighbour need not have sent a new one.
func newKept(m member, j int, message *stepper.Message, laneCount int) kept {
	k, lag := kept{holdRounds: -1}, m.faultsFrom(j).Lag()
	if m.SummedDelays {
		lag = m.faultsFrom(j).SummedLag()
	}
	if lag > 0 {
		k.delayed = newHistory(lag+1, laneCount, message)
	}
	if m.holds(message) {
		k.holdRounds = m.HoldRounds
	}
	if m.holds(message) || m.seed.Period > 0 {
		k.held = newHistory(1, laneCount, message)
	}
	return k
}

// onlyHolds returns what all lanes keep in a slot, if that is a held value and nothing else. Otherwise it returns nil.
func (in *inlet) onlyHolds(slot int) *kept {
	all := &in.memories[0]
	if k := &all.slots[slot]; all.to-all.from == len(in.passes) && k.delayed == nil && k.held != nil {
		return k
	}
	return nil
}

// recall replaces each lane's value by the one that is delayed or held. sent may be nil. On entry present
// clears the lanes whose message is known to be missing, and on return those that have no value.
func (in *inlet) recall(round, slot int, sent lanes.Block) lanes.Block {
	g := in.group
	in.fresh = in.fresh[:0]
	if g.steps.Messages[slot].Fresh != nil {
		in.fresh = append(in.fresh, in.present...)
	}
	if sent == nil {
		return in.recallWithoutFrame(round, slot, in.ownValues(g.steps.Messages[slot]))
	}
	if all := &in.memories[0]; all.to-all.from == g.lanes { // the values can be read where they are kept
		return in.remember(all, round, slot, sent)
	}
	values := in.ownValues(g.steps.Messages[slot])
	copy(values, sent)
	for i := range in.memories {
		in.use(&in.memories[i], round, slot, values)
	}
	return values
}

// recallWithoutFrame is recall where nothing has come. A message that is known to be missing is
// replaced by one at most holdRounds old. One that merely has not come yet is replaced by one of any age.
func (in *inlet) recallWithoutFrame(round, slot int, values lanes.Block) lanes.Block {
	in.awaited = append(in.awaited[:0], in.present...)
	clear(in.present)
	for i := range in.memories {
		r := &in.memories[i]
		in.use(r, round, slot, values)
		if k := r.slots[slot]; k.held != nil && k.delayed == nil {
			for t, stamp := range k.held.stamps {
				in.present[r.from+t] |= in.awaited[r.from+t] & lanes.OnIf(stamp > 0)
			}
		}
	}
	return values
}

// use puts a linkMemory's lanes of a block through its histories, in place.
func (in *inlet) use(r *linkMemory, round, slot int, values lanes.Block) {
	own := values.Span(r.from, r.to, in.group.lanes)
	alone := in.group.scratch.Numbers(own.Rows * own.Lanes)
	lanes.Copy(alone.Span(0, own.Lanes, own.Lanes), own)
	lanes.Copy(own, in.remember(r, round, slot, alone).Span(0, own.Lanes, own.Lanes))
}

// remember gives a linkMemory's histories the vectors of its lanes, and returns those to use in their place.
func (in *inlet) remember(r *linkMemory, round, slot int, vectors lanes.Block) lanes.Block {
	k, has := &r.slots[slot], in.present[r.from:r.to]
	if k.delayed != nil {
		vectors = k.delayed.delay(round, in.bundles[r.bundle].lag, vectors, has)
		if len(in.fresh) > 0 {
			copy(in.fresh[r.from:], has)
		}
	}
	if k.held != nil {
		in.participation.leaveOutUnheard(has, r.from)
		if k.held.hold(round, round-k.holdRounds, vectors, has, has) {
			has.Fill(lanes.On)
		}
		vectors = k.held.values
	}
	return vectors
}
