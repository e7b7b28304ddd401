package node

import (
	"slices"

	"github.com/diffnet/diffnet/internal/algorithm"
	"github.com/diffnet/diffnet/internal/lanes"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/msg"
)

// inlet is where one neighbour's values enter a group: faults act on them, and
// then the policy for what is missing.
type inlet struct {
	group *group
	// links holds the lanes that have faults on this arc.
	links []laneLink
	// passes says which lanes' messages no fault removes in the exchange decided. lost counts the others.
	decided exchangeID
	passes  lanes.Mask
	lost    int
	// losses counts, by slot and lane, the messages that faults have removed since the group's lanes were brought up to date.
	losses [][]int64

	// recollections is indexed by slot and lane. It is nil if no lane delays or holds anything.
	recollections [][]recollection
	// What the algorithm is given, where that differs from what was sent.
	present lanes.Mask
	values  lanes.Block
	vector  []float64
}

type laneLink struct {
	*fault.Link
	lane, lag int
	distorts  bool
}

// exchangeID names an exchange of a run. The zero value names none, since rounds count from 1.
type exchangeID struct{ round, number int }

// recollection is what one lane keeps of a neighbour's messages in one slot. Each history is nil where there is no need.
type recollection struct{ delayed, held *history }

func (in *inlet) open(g *group, j int, seed *msg.Seed) error {
	in.group = g
	in.passes = make(lanes.Mask, g.lanes)
	in.present = make(lanes.Mask, g.lanes)
	var rows int
	for _, message := range g.program.Messages {
		rows = max(rows, message.Rows)
		in.losses = append(in.losses, make([]int64, g.lanes))
	}
	in.vector = make([]float64, rows)
	for _, m := range g.members {
		in.openHistories(m, j, seed.Period > 0)
		faults := m.faultsFrom(j)
		for trial := 0; trial < m.Trials && len(faults) > 0; trial++ {
			link, err := fault.NewLink(faults, m.Seed, trial, fault.Arc{seed.Neighbours[j], seed.Node})
			if err != nil {
				return err
			}
			distorts := slices.ContainsFunc(faults, func(f fault.Fault) bool { return f.Profile().Distortion > 0 })
			in.links = append(in.links, laneLink{Link: link, lane: m.first + trial, distorts: distorts})
		}
	}
	return nil
}

// openHistories gives a member's lanes the histories that they need. Under a free clock
// each holds the last value, since a neighbour need not have sent a new one.
func (in *inlet) openHistories(m member, j int, freeClock bool) {
	messages, lag := in.group.program.Messages, m.faultsFrom(j).Lag()
	if m.SummedDelays {
		lag = m.faultsFrom(j).SummedLag()
	}
	for slot, message := range messages {
		holds := freeClock || m.holds(message)
		if lag == 0 && !holds {
			continue
		}
		for len(in.recollections) < len(messages) {
			in.recollections = append(in.recollections, make([]recollection, in.group.lanes))
		}
		for lane := m.first; lane < m.end(); lane++ {
			if lag > 0 {
				in.recollections[slot][lane].delayed = newHistory(lag+1, message)
			}
			if holds {
				in.recollections[slot][lane].held = newHistory(1, message)
			}
		}
	}
}

// decide works out what the faults do in an exchange, unless that was the last one asked about.
func (in *inlet) decide(round int, m *algorithm.Message) {
	id := exchangeID{round, m.Number}
	if id == in.decided {
		return
	}
	in.decided = id
	in.passes.Fill(lanes.On)
	in.lost = 0
	for i := range in.links {
		link := &in.links[i]
		fate := link.Pass(round, m.Number, nil)
		link.lag = fate.Lag
		if fate.Lost {
			in.passes[link.lane] = 0
			in.lost++
		}
	}
}

// passesAny reports whether any lane will use what the neighbour sends.
func (in *inlet) passesAny(round int, m *algorithm.Message) bool {
	in.decide(round, m)
	return in.lost < len(in.passes)
}

// hear returns the values that the lanes use for the neighbour. sent is what it sent. That is nil
// if it is down, if the loss was known beforehand, or under a free clock if nothing has come in this leg.
func (in *inlet) hear(round, slot int, sent lanes.Block, down bool) lanes.Partial {
	m := in.group.program.Messages[slot]
	in.decide(round, m)
	if down {
		sent = nil
		in.present.Fill(0)
	} else {
		copy(in.present, in.passes)
		for lane, passes := range in.passes {
			if passes == 0 {
				in.losses[slot][lane]++
			}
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
	if !slices.ContainsFunc(in.links, func(l laneLink) bool { return l.distorts }) {
		return sent
	}
	values, vector := in.ownValues(m), in.vector[:m.Rows]
	copy(values, sent)
	for _, link := range in.links {
		values.Get(vector, link.lane, in.group.lanes)
		link.Pass(round, m.Number, vector)
		values.Set(vector, link.lane, in.group.lanes)
	}
	return values
}

// recollect replaces each lane's value by the one that is delayed or held. On entry present
// clears the lanes whose message is known to be missing, and on return those that have no value.
func (in *inlet) recollect(round, slot int, sent lanes.Block) lanes.Block {
	g, m := in.group, in.group.program.Messages[slot]
	values, links := in.ownValues(m), in.links
	for _, member := range g.members {
		holdRounds := -1
		if member.holds(m) {
			holdRounds = member.HoldRounds
		}
		for lane := member.first; lane < member.end(); lane++ {
			lag := 0
			if len(links) > 0 && links[0].lane == lane {
				lag = links[0].lag
				links = links[1:]
			}
			var value []float64
			missing := in.present[lane] == 0
			if sent != nil && !missing {
				value = in.vector[:m.Rows]
				sent.Get(value, lane, g.lanes)
			}
			value = in.recollections[slot][lane].use(round, lag, holdRounds, value, missing)
			values.Set(value, lane, g.lanes)
			in.present[lane] = lanes.OnIf(value != nil)
		}
	}
	return values
}

// use records a round's value, which may be nil, and returns the one to use, or nil. A message
// that is missing is replaced by one at most holdRounds old. One that merely has not come yet is always replaced.
func (r recollection) use(round, lag, holdRounds int, value []float64, missing bool) []float64 {
	if r.delayed != nil {
		r.delayed.put(round, value)
		value = r.delayed.get(round - lag)
		missing = value == nil
	}
	switch {
	case r.held == nil:
	case value != nil:
		r.held.put(round, value)
	case !missing || round-r.held.stamps[0] <= holdRounds:
		return r.held.get(r.held.stamps[0])
	}
	return value
}
