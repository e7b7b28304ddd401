package node

import (
	"slices"
	"time"

	"github.com/diffnet/diffnet/internal/network/late"
	"github.com/diffnet/diffnet/msg"
)

// deadline bounds a lockstep's waits, and lets a node that has fallen behind catch up.
//
// A node that waits out the whole deadline would be late for its own neighbours, and they for theirs.
// So it waits only three quarters for a neighbour that has lately been late, unless that one is itself held up.
type deadline struct {
	*lockstep
	limit    time.Duration
	contacts []contact
	// began is when the current exchange did, and quarters how much of the limit has passed since: 0, 2, 3 or 4.
	began    time.Time
	quarters int
	// armed says that the alarm is set, for no later than the next of those times.
	armed bool
	// missed is the last exchange that a neighbour has ended without this node, and skipped the last that this node has skipped.
	missed, skipped int
	// lateOnResuming says that the first exchange after skipped was late even so.
	lateOnResuming bool
	// pattern is that of the leg so far.
	pattern late.Pattern
}

func (d *deadline) start() {
	d.armed, d.lateOnResuming = false, false
	d.missed, d.skipped = 0, 0
	d.pattern = late.Pattern{}
	for j, c := range d.contacts {
		d.contacts[j] = contact{lateness: c.lateness, unconfirmed: c.unconfirmed[:0]}
	}
}

// givesUpOn reports whether the current exchange no longer waits for neighbour j.
func (d *deadline) givesUpOn(j int) bool {
	c := &d.contacts[j]
	heldUp := c.waitingIn >= max(d.current-1, 1)
	return d.quarters == 4 || d.quarters == 3 && c.suspect > 0 && !heldUp || c.theirs.Skipped >= d.current
}

// beginExchange sends the current exchange's frames, and begins to wait for those of the neighbours.
func (d *deadline) beginExchange() {
	_, slot := d.place(d.current)
	d.slots[slot].offer()
	for j := range d.contacts {
		d.offerTo(j)
	}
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
		for j := 0; quarters == 2 && j < len(d.contacts); j++ {
			if d.shouldHearOfWait(j) {
				d.tell(j, msg.Waiting)
			}
		}
	}
	d.advance()
	if d.current == exchange {
		d.arm()
	}
}

// shouldHearOfWait reports whether to ask neighbour j to wait out the whole deadline for this node. One that is only
// a little late is not asked, or two nodes would wait for each other. One that is far behind may be so in one direction only.
func (d *deadline) shouldHearOfWait(j int) bool {
	c := &d.contacts[j]
	farBehind := c.ours.Heard < d.current-1
	return !d.down[j] && !c.backedUp() && (!d.holdsUp(j) || farBehind)
}

// endWait records the frames that have not come.
func (d *deadline) endWait() {
	_, slot := d.place(d.current)
	for j := range d.contacts {
		c, isLate := &d.contacts[j], d.lacks(j)
		c.suspect = max(c.suspect-1, 0)
		c.congested = max(c.congested-1, 0)
		if isLate {
			d.pattern.AddLate(d.seed.Neighbours[j], d.seed.Node, d.current-1)
			for _, part := range d.slots[slot].parts {
				part.group.inlets[j].participation.overdue = true
			}
		}
		if (isLate || d.lags(j)) && c.theirs.Skipped < d.current {
			c.suspect = lately
			c.ours.GaveUp = d.current
		}
	}
}

// catchUp skips the rounds that a neighbour has gone through without this node. If that was not enough
// the last time, its work takes too long to be on time, and it skips as many again to get ahead.
func (d *deadline) catchUp() {
	if d.missed < d.current {
		return
	}
	next, _ := d.place(d.current)
	through, _ := d.place(min(d.missed, d.last))
	if d.lateOnResuming {
		through = min(through+min(through+2-next, maxLead/len(d.slots)), d.leg.Through)
	}
	for round := next; round <= through; round++ {
		clear(d.frames)
		d.skipRound(round, d.frames[:d.degree])
		d.finishRound(round)
		d.pattern.AddSkipped(d.seed.Node, round-d.leg.After-1)
		d.current += len(d.slots)
		d.exchanges += int64(len(d.slots))
	}
	d.skipped = d.current - 1
	d.lateOnResuming = false
	for j := range d.peers {
		p := &d.peers[j]
		p.waiting = slices.DeleteFunc(p.waiting, func(a arrival) bool { return a.exchange < d.current })
		d.contacts[j].ours.Skipped = d.skipped
		if d.done() && !d.down[j] {
			d.tell(j, msg.Reached)
		}
	}
}
