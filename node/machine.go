package node

import (
	"slices"
	"time"

	"github.com/diffnet/diffnet/internal/network/down"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/msg"
)

// outlet takes the frames that a machine sends. to is a position among the
// neighbours, or msg.Everyone. The frame is valid only during the call.
type outlet func(to int, frame []byte)

// machine is a node that talks in frames. Frames and ticks go in, frames come out.
type machine struct {
	*core
	seed    *msg.Seed
	session uint64
	send    outlet
	clock   clock
	// untouched says that no group has inlets. It spares expects a walk through memory that a large network has not cached.
	untouched bool
	// down says which neighbours take no part in the leg.
	down     []bool
	scripted scriptedTime
	// alarm is how the machine asks to be woken.
	alarm alarm

	// Counts that the process collects.
	exchanges int64
	recovered []fault.Arc
	// sampledRounds counts those of the leg that the machine has ended.
	sampledRounds int
}

// alarm lends a machine the time, which it does not read itself.
type alarm interface {
	now() time.Time
	// after calls work once a wait is over, unless the leg is over by then.
	after(wait time.Duration, work func())
}

// clock decides when a machine ends an exchange.
type clock interface {
	// start begins the core's leg.
	start()
	// receive takes a checked frame from the neighbour at position j.
	receive(j int, frame msg.Frame)
	// tick marks the passing of some time, in which a lost frame may be asked for.
	tick(urgent bool)
	done() bool
}

func newMachine(seed msg.Seed, session uint64, send outlet, newCost costMaker, space *workspace) (*machine, error) {
	c, err := newCore([]msg.Seed{seed}, newCost, space)
	if err != nil {
		return nil, err
	}
	degree := len(seed.Neighbours)
	m := &machine{core: c, seed: &c.seeds[0], session: session, send: send, down: make([]bool, degree)}
	if seed.Period > 0 {
		m.clock = &freeClock{machine: m}
	} else {
		m.clock = newLockstep(m)
	}
	m.scripted, err = newScriptedTime(m.seed)
	return m, err
}

// start begins a leg. A node that is down in it runs no round.
func (m *machine) start(leg msg.Leg) error {
	if down.Nodes(leg.Down).Has(m.seed.Node) || len(leg.Experiments) == 0 {
		leg = msg.Leg{ID: leg.ID, After: leg.After, Through: leg.After}
	}
	if err := m.begin(leg); err != nil {
		return err
	}
	for j, l := range m.seed.Neighbours {
		m.down[j] = down.Nodes(leg.Down).Has(l)
	}
	m.untouched = !slices.ContainsFunc(m.groups, func(g *group) bool { return g.inlets != nil })
	m.sampledRounds = 0
	m.scripted.emptyLines()
	m.clock.start()
	return nil
}

// accepts reports whether a neighbour's frame of the current leg fits this node.
func (m *machine) accepts(f msg.Frame) bool {
	switch {
	case f.Round < m.leg.After || f.Round > m.leg.Through:
		return false
	case f.Round == m.leg.After: // a greeting
		return f.Len() == 0 && f.Kind <= msg.Ask
	case f.Slot >= len(m.slots):
		return false
	case f.Kind >= msg.Ask:
		return f.Len() == 0
	}
	s := &m.slots[f.Slot]
	return f.Len() == s.size && (!s.perNeighbour || s.mostlyAlike || f.To != msg.Everyone)
}

// expects reports whether any lane will use neighbour j's frame.
func (m *machine) expects(j, round, slot int) bool {
	if m.down[j] {
		return false
	}
	if m.untouched {
		return true
	}
	for _, part := range m.slots[slot].parts {
		if inlets := part.group.inlets; inlets == nil || inlets[j].passesAny(round, slot, part.message) {
			return true
		}
	}
	return false
}

// sendsTo reports whether any lane has something for neighbour j in an exchange of the round in hand.
func (m *machine) sendsTo(j, slot int) bool {
	return m.untouched || slices.ContainsFunc(m.slots[slot].parts, func(p part) bool {
		return p.group.participation == nil || p.group.participation.sendsTo(j)
	})
}

// bytesOf returns the size of one trial's values in a frame. Trials are repeats, so they do not share a line.
func (m *machine) bytesOf(f msg.Frame) int {
	if f.Len() == 0 {
		return 0
	}
	first := m.slots[f.Slot].parts[0]
	if first.message.Gating == nil {
		return 8 * first.message.SentRows
	}
	return 8 * int(first.group.gates.sentOf(first.message, f.Values(nil)[first.from:first.to])[0])
}

// finishRound is endRound, and counts the sampled rounds.
func (m *machine) finishRound(round int) {
	m.endRound(round)
	if m.sampledRounds < len(m.leg.Sampled) && m.leg.Sampled[m.sampledRounds] == round {
		m.sampledRounds++
	}
}

func (m *machine) header(kind msg.Kind, round, slot, to int) msg.Header {
	if to != msg.Everyone {
		to = m.seed.Neighbours[to]
	}
	return msg.Header{Kind: kind, Slot: slot, Session: m.session, Leg: m.leg.ID, Round: round, From: m.seed.Node, To: to}
}

// use makes an accepted frame, or with the zero Frame nothing, neighbour j's part in the next absorb.
func (m *machine) use(j int, f msg.Frame) {
	if f.Len() == 0 {
		m.frames[j] = nil
		return
	}
	m.buffers[j] = f.Values(m.buffers[j][:0])
	m.frames[j] = m.buffers[j]
}
