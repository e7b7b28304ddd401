package node

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/diffnet/diffnet/model/cost"
	"github.com/diffnet/diffnet/msg"
)

// maxEarly bounds the frames kept for a leg whose order has not come yet.
// Any more are dropped, and asked for again.
const maxEarly = 1 << 16

// host holds the machines of one process and routes frames to them. Like them,
// it reads no clock, and does no I/O but with a user's programs.
type host struct {
	session msg.Session
	send    func(subject string, data []byte)
	timers  timers
	guests  guests

	machines []*machine
	byNode   map[int]*machine
	// listeners lists, for each node, the machines here that are its neighbours.
	listeners map[int][]listener

	leg msg.Leg
	// running counts the machines that have not finished the leg.
	running int
	// began is when the leg did. reached holds how long after that each of its sampled rounds was last ended.
	began   time.Time
	reached []time.Duration
	// ended is the time from then until the latest node ended the leg.
	ended   time.Duration
	early   []msg.Frame
	ignored int
}

// listener is a machine, and the position of a sender among its neighbours.
type listener struct {
	machine *machine
	sender  int
}

// replaceMachines makes a machine from each seed, and returns the subjects that they listen on.
func (h *host) replaceMachines(seeds []msg.Seed) ([]string, error) {
	h.machines = nil
	h.byNode = map[int]*machine{}
	h.listeners = map[int][]listener{}
	space, newCost := newWorkspace(seeds), cost.New
	if len(seeds) > 1 {
		newCost = costsSharedByContent()
	}
	var subjects []string
	for _, seed := range seeds {
		m, err := newMachine(seed, h.session.Tag(), h.outlet(seed), newCost, space)
		if err != nil {
			return nil, fmt.Errorf("node number %d: %w", seed.Node, err)
		}
		h.guests.seat(m.core)
		m.alarm = machineAlarm{h, m}
		h.machines = append(h.machines, m)
		h.byNode[seed.Node] = m
		subjects = append(subjects, h.session.Inbox(seed.Node))
		for j, l := range seed.Neighbours {
			if h.listeners[l] == nil {
				subjects = append(subjects, h.session.Neighbourhood(l))
			}
			h.listeners[l] = append(h.listeners[l], listener{m, j})
		}
	}
	h.guests.awaitStart()
	return subjects, nil
}

func (h *host) outlet(seed msg.Seed) outlet {
	everyone, direct := h.session.Neighbourhood(seed.Node), make([]string, len(seed.Neighbours))
	return func(to int, frame []byte) {
		if to == msg.Everyone {
			h.send(everyone, frame)
			return
		}
		if direct[to] == "" {
			direct[to] = h.session.Direct(seed.Node, seed.Neighbours[to])
		}
		h.send(direct[to], frame)
	}
}

// start begins a leg, abandoning any that is under way.
func (h *host) start(order msg.Order) error {
	for _, snapshot := range order.Starts {
		m := h.byNode[snapshot.Node]
		if m == nil {
			return fmt.Errorf("node number %d is not in this process", snapshot.Node)
		}
		if err := m.restore(snapshot); err != nil {
			return err
		}
	}
	if order.Leg.EndsGuests {
		h.guests.end()
	}
	h.leg, h.running = order.Leg, 0
	h.timers.clear()
	h.began = h.timers.read()
	h.ended = 0
	h.reached = make([]time.Duration, len(h.leg.Sampled))
	for _, m := range h.machines {
		if err := m.start(order.Leg); err != nil {
			return err
		}
		if !m.clock.done() {
			h.running++
			if free, ok := m.clock.(*freeClock); ok {
				free.keepStepping()
			}
		}
	}
	early := h.early
	h.early = nil
	for _, f := range early {
		h.route(f)
	}
	return nil
}

// machineAlarm is one machine's alarm.
type machineAlarm struct {
	host    *host
	machine *machine
}

func (a machineAlarm) now() time.Time { return a.host.timers.read() }

func (a machineAlarm) after(wait time.Duration, work func()) {
	a.host.timers.after(wait, func() { a.host.drive(a.machine, work) })
}

// drive lets a machine do some work, and notes how far that takes it.
func (h *host) drive(m *machine, work func()) {
	wasDone, sampledRounds := m.clock.done(), m.sampledRounds
	work()
	if !wasDone && m.clock.done() {
		h.running--
		h.ended = h.timers.now.Sub(h.began)
	}
	for i := sampledRounds; i < m.sampledRounds; i++ {
		h.reached[i] = h.timers.now.Sub(h.began)
	}
}

// receive takes the bytes of what should be a frame, and keeps them.
func (h *host) receive(data []byte) {
	if f, err := msg.DecodeFrame(data); err != nil || f.Session != h.session.Tag() {
		h.ignored++
	} else {
		h.route(f)
	}
}

func (h *host) route(f msg.Frame) {
	switch {
	case f.Leg < h.leg.ID: // that leg is over, or was abandoned
	case f.Leg > h.leg.ID:
		if len(h.early) < maxEarly {
			h.early = append(h.early, f)
		}
	case f.To == msg.Everyone && h.listeners[f.From] != nil:
		for _, l := range h.listeners[f.From] {
			h.deliver(l.machine, l.sender, f)
		}
	case h.byNode[f.To] != nil:
		m := h.byNode[f.To]
		if j, linked := slices.BinarySearch(m.seed.Neighbours, f.From); linked {
			h.deliver(m, j, f)
		} else {
			h.ignored++
		}
	default:
		h.ignored++
	}
}

func (h *host) deliver(m *machine, j int, f msg.Frame) {
	if m.idle() {
		return // the node is down
	}
	if !m.accepts(f) {
		h.ignored++
		return
	}
	wait, arrives := m.scripted.carry(j, f.Header, m.bytesOf(f), h.timers.now)
	switch {
	case wait > 0:
		deliverAfter(wait, m, j, f)
	case arrives:
		h.drive(m, func() { m.clock.receive(j, f) })
	}
}

// deliverAfter stands apart so that a frame is moved to the heap only when it is held back.
func deliverAfter(wait time.Duration, m *machine, j int, f msg.Frame) {
	m.alarm.after(wait, func() { m.clock.receive(j, f) })
}

func (h *host) tick(urgent bool) {
	for _, m := range h.machines {
		m.clock.tick(urgent)
	}
}

// failure returns the error of any user's cost that has failed.
func (h *host) failure() (err error) {
	for _, m := range h.machines {
		err = cmp.Or(err, cost.Err(m.costs))
	}
	return err
}

func (h *host) exchanges() (total int64) {
	for _, m := range h.machines {
		total += m.exchanges
	}
	return total
}

// outcome returns the states at the end of the leg, and the counts since the last outcome.
func (h *host) outcome() *msg.Outcome {
	outcome := &msg.Outcome{Ignored: h.ignored, Reached: h.reached, Ended: h.ended, Findings: h.guests.report()}
	h.ignored = 0
	for _, m := range h.machines {
		outcome.Snapshots = m.save(outcome.Snapshots)
		outcome.Recovered = append(outcome.Recovered, m.recovered...)
		m.recovered = nil
		if clock, inStep := m.clock.(*lockstep); inStep && clock.deadline != nil {
			outcome.Late.Merge(clock.deadline.pattern)
		}
	}
	sortSnapshots(outcome.Snapshots)
	return outcome
}
