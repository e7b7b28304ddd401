package node

import (
	"slices"
	"time"

	"github.com/diffnet/diffnet/internal/late"
	"github.com/diffnet/diffnet/msg"
)

// deadline bounds a lockstep's waits, and lets a node that has fallen behind catch up.
//
// A node that waits out the whole deadline would be late for its own neighbours, and they for theirs.
// So it waits only three quarters for a neighbour that has lately been late, unless that one is itself held up.
type deadline struct {
	*lockstep
	limit     time.Duration
	standings []standing
	// began is when the current exchange was published, and quarters how much of the limit has passed since: 0, 2, 3 or 4.
	began    time.Time
	quarters int
	// armed says that the alarm is set, for no later than the next of those times.
	armed bool
	// missedThrough is the last round that a neighbour has gone through without this node.
	missedThrough int
	// resumed is the round with which the node went on after it last skipped, and lateOnResuming says that it was late even so.
	resumed        int
	lateOnResuming bool
	// pattern is that of the leg so far.
	pattern late.Pattern
}

// standing is what a node knows of one neighbour's lateness.
type standing struct {
	// suspect counts down the exchanges for which it counts as lately late. It lasts from leg to leg.
	suspect int
	// waitingIn and skippedThrough are exchanges of this leg, from its signs.
	waitingIn, skippedThrough int
}

const suspectExchanges = 200

func (d *deadline) start() {
	d.armed, d.lateOnResuming = false, false
	d.missedThrough, d.resumed = 0, 0
	d.pattern = late.Pattern{}
	for j := range d.standings {
		d.standings[j].waitingIn = noExchange
		d.standings[j].skippedThrough = noExchange
	}
}

func (d *deadline) hearSign(j, exchange int, kind msg.Kind) {
	switch s := &d.standings[j]; kind {
	case msg.Waiting:
		s.waitingIn = max(s.waitingIn, exchange)
	case msg.Skipped:
		s.skippedThrough = max(s.skippedThrough, exchange)
	case msg.GaveUp:
		round, _ := d.place(exchange)
		d.missedThrough = max(d.missedThrough, round)
		d.lateOnResuming = d.lateOnResuming || round == d.resumed
	default:
	}
}

// givesUpOn reports whether the current exchange no longer waits for neighbour j.
func (d *deadline) givesUpOn(j int) bool {
	s := d.standings[j]
	heldUp := s.waitingIn >= max(d.current-1, 1)
	return d.quarters == 4 || d.quarters == 3 && s.suspect > 0 && !heldUp || s.skippedThrough >= d.current
}

func (d *deadline) beginWait() {
	d.began = d.alarm.now()
	d.quarters = 0
	d.arm()
}

func (d *deadline) arm() {
	if d.armed {
		return
	}
	d.armed = true
	due := d.began.Add(d.limit * time.Duration(max(2, d.quarters+1)) / 4)
	d.alarm.after(due.Sub(d.alarm.now()), d.ring)
}

func (d *deadline) ring() {
	d.armed = false
	if d.done() || d.working {
		return
	}
	exchange, waited := d.current, d.alarm.now().Sub(d.began)
	for quarters := max(2, d.quarters+1); quarters <= 4 && waited >= d.limit*time.Duration(quarters)/4; quarters++ {
		d.quarters = quarters
		if quarters == 2 {
			round, slot := d.place(exchange)
			d.signal(msg.Waiting, round, slot, msg.Everyone)
		}
	}
	d.advance()
	if d.current == exchange {
		d.arm()
	}
}

// endWait records the frames that have not come, and tells their senders.
func (d *deadline) endWait() {
	round, slot := d.place(d.current)
	for j := range d.standings {
		s, isLate := &d.standings[j], d.lacks(j)
		s.suspect = max(s.suspect-1, 0)
		if isLate {
			d.pattern.AddLate(d.seed.Neighbours[j], d.seed.Node, d.current-1)
			for _, part := range d.slots[slot].parts {
				part.group.inlets[j].attendance.overdue = true
			}
		}
		if (isLate || d.lags(j)) && s.skippedThrough < d.current {
			s.suspect = suspectExchanges
			d.signal(msg.GaveUp, round, slot, j)
		}
	}
}

// catchUp skips the rounds that a neighbour has gone through without this node. If that was not enough
// the last time, its work takes too long to be on time, and it skips as many again to get ahead.
func (d *deadline) catchUp() {
	next, _ := d.place(d.current)
	behind := d.missedThrough + 1 - next
	if behind <= 0 {
		return
	}
	through := d.missedThrough
	if d.lateOnResuming {
		through += min(behind+1, maxLead/len(d.slots))
	}
	through = min(through, d.leg.Through)
	for round := next; round <= through; round++ {
		clear(d.frames)
		d.skipRound(round, d.frames[:d.degree])
		d.finishRound(round)
		d.pattern.AddSkipped(d.seed.Node, round-d.leg.After-1)
		d.current += len(d.slots)
		d.exchanges += int64(len(d.slots))
	}
	for j := range d.peers {
		p := &d.peers[j]
		p.waiting = slices.DeleteFunc(p.waiting, func(a arrival) bool { return a.exchange < d.current })
	}
	d.resumed, d.lateOnResuming = through+1, false
	d.signal(msg.Skipped, through, len(d.slots)-1, msg.Everyone)
}
