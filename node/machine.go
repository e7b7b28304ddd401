package node

import (
	"slices"
	"time"

	"github.com/diffnet/diffnet/model/cost"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/msg"
)

// outlet takes the frames that a machine sends. to is a position among the
// neighbours, or msg.Everyone. The frame is valid only during the call.
type outlet func(to int, frame []byte)

// machine is a node that talks in frames. Frames and ticks go in, frames come out.
type machine struct {
	*core
	session uint64
	send    outlet
	clock   clock
	// frames holds each neighbour's decoded values for the exchange in hand.
	frames  [][]float64
	buffers [][]float64

	// Counts that the process collects.
	exchanges int64
	recovered []fault.Arc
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

func newMachine(seed msg.Seed, session uint64, send outlet) (*machine, error) {
	c, err := newCore(seed, cost.New)
	if err != nil {
		return nil, err
	}
	degree := len(seed.Neighbours)
	m := &machine{core: c, session: session, send: send, frames: make([][]float64, degree), buffers: make([][]float64, degree)}
	if seed.Period > 0 {
		m.clock = &freeClock{machine: m, latest: make([][msg.Slots]msg.Frame, degree)}
	} else {
		m.clock = &lockstep{machine: m, peers: make([]peer, degree)}
	}
	return m, nil
}

// start begins a leg. A node that is down in it runs no experiment.
func (m *machine) start(leg msg.Leg) error {
	if isDown(leg, m.seed.Node) {
		leg = msg.Leg{ID: leg.ID, After: leg.After, Through: leg.After}
	}
	if err := m.begin(leg); err != nil {
		return err
	}
	m.clock.start()
	return nil
}

// accepts returns the sender's position if a frame of the current leg fits this node.
func (m *machine) accepts(f msg.Frame) (int, bool) {
	j, ok := slices.BinarySearch(m.seed.Neighbours, f.From)
	if !ok || f.Round < m.leg.After || f.Round > m.leg.Through {
		return 0, false
	}
	if f.Round == m.leg.After { // a greeting
		return j, f.Len() == 0
	}
	size := m.width[f.Slot]
	if f.Kind == msg.Ask {
		return j, size > 0 && f.Len() == 0
	}
	return j, size > 0 && f.Len() == size && (f.Slot == replySlot) == (f.To != msg.Everyone)
}

// holdFor returns how long scripted latency keeps a frame from arriving.
func (m *machine) holdFor(j int, f msg.Frame) time.Duration {
	if m.untouched || f.Kind == msg.Ask {
		return 0
	}
	return m.latency(j, f.Round, f.Slot)
}

func (m *machine) header(kind msg.Kind, round, slot, to int) msg.Header {
	if to != msg.Everyone {
		to = m.seed.Neighbours[to]
	}
	return msg.Header{Kind: kind, Slot: slot, Session: m.session, Leg: m.leg.ID, Round: round, From: m.seed.Node, To: to}
}

// publish offers a slot's values and sends them. It returns the encoded frames,
// one after another, in buffer's storage.
func (m *machine) publish(round, slot int, buffer []byte) []byte {
	m.offer(slot)
	if slot != replySlot {
		buffer = m.header(msg.Data, round, slot, msg.Everyone).Append(buffer[:0], m.out[slot])
		m.send(msg.Everyone, buffer)
		return buffer
	}
	buffer = buffer[:0]
	for j, down := range m.down {
		at := len(buffer)
		buffer = m.header(msg.Data, round, slot, j).Append(buffer, m.offered(slot, j))
		if !down {
			m.send(j, buffer[at:])
		}
	}
	return buffer
}

// use makes a frame, or with the zero Frame nothing, neighbour j's part in the next absorb.
func (m *machine) use(j int, f msg.Frame) {
	m.frames[j] = nil
	if f.Len() > 0 {
		m.buffers[j] = f.Values(m.buffers[j][:0])
		m.frames[j] = m.buffers[j]
	}
}
