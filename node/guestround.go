package node

import (
	"errors"
	"math"
	"slices"

	"github.com/diffnet/diffnet/internal/language/stepper"
	"github.com/diffnet/diffnet/internal/numeric/lanes"
	"github.com/diffnet/diffnet/internal/system/guest/crew"
	"github.com/diffnet/diffnet/model/fault"
)

// guestRound puts a guest into a group's round.
//
// Every lane still runs the steps of the guest's like. Where a copy runs, what it sends and estimates then
// takes the place of what those steps gave. So faults, schedules and counts know nothing of guests.
type guestRound struct {
	group *group
	node  *stepper.Node
	seats []*seatedLane
	// computed holds, for each message, the blocks into which the steps write it.
	computed [][]lanes.Block
	// sampled is nil unless gradients come from mini-batches.
	sampled *sampledGradients

	// The rest is working space, for one lane.
	round         crew.Round
	own, expected []float64
}

// seatedLane is a guestLane in a group.
type seatedLane struct {
	*guestLane
	member member
	// lane is its position in the group, and twin that of the same trial of its twin, or noTwin.
	lane, twin int
	services   guestServices
	// liars says of each neighbour whether it ever lies.
	liars []bool
}

const noTwin = -1

var errTwin = errors.New("the seed's program has no twin beside it, or not the exchanges of its algorithm")

// hostGuests adds the steps for any guest. It must come after the round is laid down, and before it starts.
func (g *group) hostGuests(n *stepper.Node) error {
	h := &guestRound{group: g, node: n}
	for i, m := range g.members {
		for trial, lane := range m.guests {
			seat := &seatedLane{guestLane: lane, member: m, lane: m.first + trial, twin: noTwin}
			if m.Guest.Like != "" { // the twin is the next experiment
				seat.twin = seat.lane + m.Trials
			}
			if !g.fitsGuest(i) {
				return errTwin
			}
			seat.liars = make([]bool, g.degree)
			for j, faults := range m.Faults {
				seat.liars[j] = len(faults.Only(fault.Lie)) > 0
			}
			seat.services = guestServices{round: h, seat: seat}
			h.seats = append(h.seats, seat)
		}
	}
	if h.seats == nil {
		return nil
	}
	if h.seats[0].member.Batch > 0 {
		h.sampled = &sampledGradients{Costs: n.Costs, group: g}
		n.Costs = h.sampled
	}
	h.addSteps()
	return nil
}

// fitsGuest reports whether the member at a position has its twin and its exchanges.
func (g *group) fitsGuest(position int) bool {
	m := g.members[position]
	for i, message := range g.steps.Messages {
		if i >= len(m.Guest.Lengths) || m.Guest.Lengths[i] != message.SentRows {
			return false
		}
	}
	return m.Guest.Like == "" || position+1 < len(g.members) && g.members[position+1].Trials == m.Trials
}

func (h *guestRound) addSteps() {
	g := h.group
	stages := g.steps.Stages
	first := func(stage int, run func()) { stages[stage] = slices.Insert(stages[stage], 0, stepper.Step{Run: run}) }
	last := func(stage int, run func()) { stages[stage] = append(stages[stage], stepper.Step{Run: run}) }
	first(0, h.begin)
	for i, m := range g.steps.Messages {
		h.computed = append(h.computed, m.Sent)
		m.LeaveToGuest(g.degree, g.lanes)
		last(i, func() { h.send(i) })
		first(i+1, func() { h.hear(i) })
	}
	last(len(stages)-1, h.end)
}

// present yields the seats that take part in the round.
func (h *guestRound) present(yield func(*seatedLane) bool) {
	for _, seat := range h.seats {
		if p := h.group.participation; (p == nil || p.absent[seat.lane] == 0) && !yield(seat) {
			return
		}
	}
}

// vector returns a lane of a block, in some storage.
func (h *guestRound) vector(storage []float64, block lanes.Block, rows, lane int) []float64 {
	storage = slices.Grow(storage[:0], rows)[:rows]
	block.Get(storage, lane, h.group.lanes)
	return storage
}

func (h *guestRound) begin() {
	h.sampled.beginRound()
	mixed := h.node.A1
	if h.group.members[0].form.matrices.A2 {
		mixed = h.node.A2
	}
	for seat := range h.present {
		seat.beginRound()
		seat.services.beginRound()
		if seat.copy == nil {
			continue
		}
		if seat.forgets {
			seat.restart(seat.member.recipe, h.group.round)
		}
		h.round.Number = h.group.round
		h.round.Step = h.node.Step[seat.lane]
		h.round.Weights = h.column(h.round.Weights, mixed, seat.lane)
		h.round.Shares = h.column(h.round.Shares, h.node.Push, seat.lane)
		h.round.InUse = h.linksInUse(seat.lane)
		seat.copy.BeginRound(h.round)
	}
}

// column returns a lane's weight for itself and then those for its neighbours, in some storage.
func (h *guestRound) column(storage []float64, c stepper.Column, lane int) []float64 {
	storage = append(storage[:0], c.Self[lane])
	for j := range h.group.degree {
		storage = append(storage, c.Others.Row(j, h.group.lanes)[lane])
	}
	return storage
}

// linksInUse says which neighbours a lane listens to in this round. It lasts until the next call.
func (h *guestRound) linksInUse(lane int) []bool {
	p := h.group.participation
	h.round.InUse = h.round.InUse[:0]
	for j := range h.group.degree {
		h.round.InUse = append(h.round.InUse, p == nil || p.hears[j][lane] != 0)
	}
	return h.round.InUse
}

// send fills in a message.
func (h *guestRound) send(exchange int) {
	g, m, computed := h.group, h.group.steps.Messages[exchange], h.computed[exchange]
	for j := range m.Sent {
		copy(m.Sent[j], computed[min(j, len(computed)-1)])
	}
	for seat := range h.present {
		var said [][]float64
		if seat.copy != nil {
			if len(m.Sent) > 0 { // no copy is held to numbers that diffnet's own node could not give either
				seat.copy.RetireBeyond(crew.Largest, h.vector(h.own, m.Sent[0], m.Rows, seat.lane))
			}
			said = seat.copy.Sent(&seat.services)
		}
		for j, block := range m.Sent {
			h.own = h.vector(h.own, block, m.Rows, seat.lane)
			got := h.own
			if seat.copy != nil {
				got = h.unlessRetired(seat, said[j], m.Rows)
				if inUse := g.participation == nil || g.participation.sends[j][seat.lane] != 0; inUse {
					seat.checkSend(g.round, exchange, got, h.own)
				}
			}
			if got == nil {
				stepper.Withhold(block, seat.lane)
				continue
			}
			block.Set(got, seat.lane, g.lanes)
			h.keepTwinInStep(seat, block, got)
		}
	}
}

// unlessRetired returns what a copy has given, or NaNs. Those retire the other copies, and end the run as diverged.
func (h *guestRound) unlessRetired(seat *seatedLane, given []float64, rows int) []float64 {
	if !seat.copy.Retired() {
		return given
	}
	if seat.guests.crew.Breach() != nil {
		seat.guests.findings.Void(h.group.round)
	}
	return slices.Repeat([]float64{math.NaN()}, rows)
}

// keepTwinInStep gives the twin a lane's vector in a block, if the two differ only by rounding.
func (h *guestRound) keepTwinInStep(seat *seatedLane, block lanes.Block, got []float64) {
	if seat.twin == noTwin {
		return
	}
	h.expected = h.vector(h.expected, block, len(got), seat.twin)
	seat.noteRunaway(h.group.round, crew.Largest, h.expected)
	if seat.onlyRounding(got, h.expected) {
		block.Set(got, seat.twin, h.group.lanes)
	}
}

// hear passes on what has arrived. A held value has not: on_missing is the guest's own business.
func (h *guestRound) hear(exchange int) {
	g, m := h.group, h.group.steps.Messages[exchange]
	for seat := range h.present {
		from, inUse := seat.roomToHear(exchange, g.degree), h.linksInUse(seat.lane)
		for j, arrived := range m.Fresh {
			if arrived.Has(seat.lane) {
				from[j] = h.vector(from[j], arrived.Values, m.Rows, seat.lane)
				continue
			}
			from[j] = nil
			if inUse[j] {
				seat.noteAbsence(g.round, seat.member.owner(j), g.inlets[j].passes[seat.lane] == 0)
			}
		}
		if seat.copy != nil {
			seat.copy.Hear(from, inUse, seat.liars)
		}
	}
}

// end takes the estimates.
func (h *guestRound) end() {
	g := h.group
	dimension := len(g.w) / g.lanes
	for seat := range h.present {
		h.own = h.vector(h.own, g.w, dimension, seat.lane)
		got := h.own
		if seat.copy != nil {
			seat.copy.RetireBeyond(seat.member.Guest.Runaway(), h.own)
			h.answerIdleExchanges(seat)
			got = h.unlessRetired(seat, seat.copy.Estimate(&seat.services), dimension)
			g.w.Set(got, seat.lane, g.lanes)
		}
		if seat.twin != noTwin {
			h.expected = h.vector(h.expected, g.w, dimension, seat.twin)
			seat.checkEstimate(g.round, got, h.expected, h.own)
			h.keepTwinInStep(seat, g.w, got)
		}
		seat.rounds++
	}
}

// answerIdleExchanges is for diffusion with the identity for its weights, which leaves out the exchange that its guest has.
func (h *guestRound) answerIdleExchanges(seat *seatedLane) {
	for range len(seat.member.Guest.Lengths) - len(h.computed) {
		seat.copy.Sent(&seat.services)
		seat.copy.Hear(make([][]float64, h.group.degree), make([]bool, h.group.degree), nil)
	}
}
