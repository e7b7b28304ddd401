package node

import (
	"slices"

	"github.com/diffnet/diffnet/internal/language/stepper"
	"github.com/diffnet/diffnet/internal/numeric/lanes"
	"github.com/diffnet/diffnet/model/fault"
)

// participation says which of a group's lanes take part in the round in hand, and over which links.
//
// A lane that sleeps or skips a round is computed with the others, and gets its state back afterwards.
type participation struct {
	*turns
	group  *group
	sleeps []laneBundle
	// awake has the lanes that do not sleep, keepingUp those that do not skip the round, and absent those that do either.
	awake, keepingUp, absent lanes.Mask
	// skipsAll says that the whole node skips the round, to catch up.
	skipsAll bool
	// delays says that some lane may need a message after its round.
	delays bool
	// kept holds the estimate and the memory from before a round that some lane misses, and is otherwise empty.
	kept lanes.Block
	// unsent counts the rounds with nothing for neighbour j, at j*lanes + lane.
	unsent []int64
	// late counts the messages that missed the deadline, as the group's fates count losses.
	late [][]int64
}

// mayMissRounds reports whether an experiment's node, a neighbour or a link may take no part in a round.
func (r *recipe) mayMissRounds() bool {
	sleeps := func(faults fault.Schedule) bool { return len(faults.Only(fault.Sleep)) > 0 }
	return r.Rota != nil || r.seed.Deadline > 0 || r.Late != nil || sleeps(r.Own) || slices.ContainsFunc(r.Faults, sleeps)
}

func newParticipation(g *group, n *stepper.Node) (*participation, error) {
	a := &participation{
		turns: newTurns(g, n), group: g, unsent: make([]int64, g.degree*g.lanes),
		awake: g.allOn(), keepingUp: g.allOn(), absent: make(lanes.Mask, g.lanes),
		delays: slices.ContainsFunc(g.members, func(m member) bool { return m.Delays }),
	}
	for range g.steps.Messages {
		a.late = append(a.late, make([]int64, len(a.unsent)))
	}
	var err error
	a.sleeps, err = newBundles(g.members, 1, func(m member, _ int) (fault.Schedule, fault.Arc) {
		return m.Own.Only(fault.Sleep), fault.Arc{m.seed.Node, m.seed.Node}
	})
	return a, err
}

// setAwake gives a mask the lanes in which some sleeps leave their node awake in a round.
func setAwake(awake lanes.Mask, sleeps []laneBundle, round int) {
	awake.Fill(lanes.On)
	for _, b := range sleeps {
		b.Decide(round, 0, awake[b.from:b.to])
	}
}

func (a *participation) beginRound(round int) {
	g := a.group
	a.enter(round)
	setAwake(a.awake, a.sleeps, round)
	for _, m := range g.members {
		a.keepingUp[m.first:m.end()].Fill(lanes.OnIf(!a.skipsAll && !m.Skipped.Has(round-1)))
	}
	var anyAbsent uint64
	for t, awake := range a.awake {
		a.absent[t] = ^(awake & a.keepingUp[t])
		anyAbsent |= a.absent[t]
	}
	for j, sends := range a.sends {
		for t, on := range sends {
			a.unsent[j*g.lanes+t] += int64(^(on & a.awake[t]) & 1)
		}
	}
	a.kept = a.kept[:0]
	if anyAbsent != 0 {
		a.kept = append(a.kept, g.w...)
		for _, block := range g.steps.Memory {
			a.kept = append(a.kept, block...)
		}
	}
}

// endRound undoes the round in the lanes that missed it.
func (a *participation) endRound() {
	g, kept := a.group, a.kept
	if len(kept) == 0 {
		return
	}
	restore := func(block lanes.Block) {
		lanes.CopyWhere(block, a.absent, kept)
		kept = kept[len(block):]
	}
	restore(g.w)
	for _, block := range g.steps.Memory {
		restore(block)
	}
}

// sendsTo reports whether any lane has something for neighbour j in this round.
func (a *participation) sendsTo(j int) bool {
	for t, awake := range a.awake {
		if awake != 0 && (a.delays || a.sends[j][t] != 0) {
			return true
		}
	}
	return false
}

// arcParticipation is what an inlet knows of the exchange decided, beside the faults on its arc.
type arcParticipation struct {
	*participation
	neighbour int
	// sleeps are the neighbour's.
	sleeps []laneBundle
	// senderAwake, and onTime as a recorded pattern has it, are of the round in which the message is sent.
	// listens has the lanes that use whatever the link delivers now.
	senderAwake, onTime, listens lanes.Mask
	// overdue says that the deadline has passed without the frame.
	overdue bool
	// round and slot are those of the exchange decided.
	round, slot int
}

func newArcParticipation(a *participation, j int) (*arcParticipation, error) {
	g := a.group
	arc := &arcParticipation{participation: a, neighbour: j, senderAwake: g.allOn(), onTime: g.allOn(), listens: g.allOn()}
	var err error
	arc.sleeps, err = newBundles(g.members, 1, func(m member, _ int) (fault.Schedule, fault.Arc) {
		return m.faultsFrom(j).Only(fault.Sleep), fault.Arc{m.owner(j), m.owner(j)}
	})
	return arc, err
}

// decide works out an exchange, unless that was the last one asked about.
func (a *arcParticipation) decide(round, slot int) {
	if round == a.round && slot == a.slot {
		return
	}
	a.round, a.slot = round, slot
	g := a.group
	setAwake(a.senderAwake, a.sleeps, round)
	for _, m := range g.members {
		if m.Late != nil {
			a.onTime[m.first:m.end()].Fill(lanes.OnIf(!m.Late[a.neighbour].Has((round-1)*len(g.steps.Messages) + slot)))
		}
	}
	for t, hears := range a.hears[a.neighbour] {
		a.listens[t] = hears &^ a.absent[t]
	}
}

// awaitsAny reports whether any lane needs the frame, given those whose message no fault removes.
func (a *arcParticipation) awaitsAny(passes lanes.Mask) bool {
	for t, on := range passes {
		if on&a.senderAwake[t]&a.onTime[t]&a.keepingUp[t] != 0 && (a.delays || a.listens[t] != 0) {
			return true
		}
	}
	return false
}

// offersAny reports whether the neighbour sends a frame that any lane would have on time.
func (a *arcParticipation) offersAny() bool {
	for t, inUse := range a.hears[a.neighbour] {
		if inUse&a.senderAwake[t]&a.onTime[t]&a.keepingUp[t] != 0 {
			return true
		}
	}
	return false
}

// admit counts what becomes of the messages that were sent, and leaves on in present the lanes that get theirs.
// On entry, present has those whose message no fault removes. up is the group's entry for the neighbour.
func (a *arcParticipation) admit(present, up lanes.Mask, losses, late []int64) {
	for t, passes := range present {
		offered := a.senderAwake[t]
		if up != nil {
			offered &= up[t]
		}
		sent, onTime := offered&a.hears[a.neighbour][t], a.onTime[t]&lanes.OnIf(!a.overdue)
		awaited := passes &^ a.absent[t]
		losses[t] += int64(sent &^ awaited & 1)
		late[t] += int64(sent & awaited &^ onTime & 1)
		present[t] = offered & passes & onTime & a.keepingUp[t]
	}
	a.overdue = false
}

// leaveOutUnheard clears the lanes from some lane on that do not listen. A nil arcParticipation clears none.
func (a *arcParticipation) leaveOutUnheard(has lanes.Mask, from int) {
	for t := 0; a != nil && t < len(has); t++ {
		has[t] &= a.listens[from+t]
	}
}
