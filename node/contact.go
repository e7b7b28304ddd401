package node

import (
	"slices"

	"github.com/diffnet/diffnet/msg"
)

// Under a deadline a node does not wait for a slow link, so it could fill that link's queue without end, and
// hold up the coordinator's messages behind it. So each frame goes to one neighbour and says what has come
// from that one, and a node keeps its values back while too many of its frames are unconfirmed.

const (
	// lately is for how many exchanges one late frame is remembered.
	lately = 200
	// A link may have mostUnconfirmed frames under way, or fewestUnconfirmed if they have lately been stuck. Keeping step takes two.
	mostUnconfirmed, fewestUnconfirmed = 12, 2
	// confirmEvery is how many frames a node lets pass before it confirms them in a frame of its own.
	confirmEvery = 4
)

// contact is what a node under a deadline knows of one neighbour. Apart from its lateness, it is of this leg.
type contact struct {
	lateness
	// ours is the news for the neighbour, told the last that it was sent, and theirs the latest from it.
	ours, told, theirs msg.News
	// unconfirmed lists the exchanges after theirs.Heard whose values it was sent. sentIn is the last of all such.
	unconfirmed []int
	sentIn      int
	// untold counts its frames that have come since it was last sent any.
	untold int
	// waitingIn is the last exchange in which it said that it was held up.
	waitingIn int
}

// lateness counts down the exchanges for which a neighbour's frames count as lately late, and those for which this node's to it count as stuck.
type lateness struct{ suspect, congested int }

func (c *contact) backedUp() bool {
	return len(c.unconfirmed) >= mostUnconfirmed || c.congested > 0 && len(c.unconfirmed) >= fewestUnconfirmed
}

// hear takes note of any frame from neighbour j but a greeting.
func (d *deadline) hear(j, exchange int, h msg.Header) {
	c, news := &d.contacts[j], h.News
	c.theirs = msg.News{Heard: max(c.theirs.Heard, news.Heard), GaveUp: max(c.theirs.GaveUp, news.GaveUp), Skipped: max(c.theirs.Skipped, news.Skipped)}
	c.unconfirmed = slices.DeleteFunc(c.unconfirmed, func(sent int) bool { return sent <= c.theirs.Heard })
	d.missed = max(d.missed, news.GaveUp)
	if len(c.unconfirmed) > 0 && c.unconfirmed[0] <= news.GaveUp { // a frame that was sent did not come in time
		d.lateOnResuming = d.lateOnResuming || d.skipped > 0 && c.unconfirmed[0] == d.skipped+1
	}
	// A frame that only just missed its exchange may have been sent late. One that missed the next too is stuck on the link.
	if len(c.unconfirmed) > 0 && c.unconfirmed[0] < news.GaveUp {
		c.congested = lately
	}
	switch h.Kind {
	case msg.Waiting:
		c.waitingIn = max(c.waitingIn, exchange)
	case msg.Data:
		c.ours.Heard = max(c.ours.Heard, exchange)
		c.untold++
	default:
	}
	if d.current > 0 && !d.done() && !d.working {
		d.sendValues(j) // they may have been kept back
	}
	if c.untold >= confirmEvery || c.untold > 0 && c.suspect > 0 {
		d.tell(j, msg.Reached)
	}
}

// offerTo sends neighbour j what it needs of the current exchange: values if its link is in use, or else any news.
func (d *deadline) offerTo(j int) {
	c := &d.contacts[j]
	d.sendValues(j)
	due := c.ours.GaveUp != c.told.GaveUp || c.ours.Skipped != c.told.Skipped || d.current-d.peers[j].told >= longestSilence
	if due && !d.down[j] && !c.backedUp() && !d.sendsValuesTo(j) {
		d.tell(j, msg.Reached)
	}
}

func (d *deadline) sendsValuesTo(j int) bool {
	_, slot := d.place(d.current)
	return !d.down[j] && d.sendsTo(j, slot)
}

// sendValues sends those of the current exchange, unless they are not wanted, have been sent or must be kept back.
func (d *deadline) sendValues(j int) {
	c := &d.contacts[j]
	if c.sentIn == d.current || c.backedUp() || !d.sendsValuesTo(j) {
		return
	}
	c.sentIn = d.current
	c.unconfirmed = append(c.unconfirmed, d.current)
	d.outbound = d.encode(d.outbound, d.headerFor(j, msg.Data), j)
	d.send(j, d.outbound)
}

// tell sends neighbour j the news without values.
func (d *deadline) tell(j int, kind msg.Kind) { d.signal(j, d.headerFor(j, kind)) }

// headerFor returns the header of a frame that is about to be sent, and takes note that its news has been told.
func (d *deadline) headerFor(j int, kind msg.Kind) msg.Header {
	c := &d.contacts[j]
	round, slot := d.place(min(max(d.current, 1), d.last))
	h := d.header(kind, round, slot, j)
	h.News = c.ours
	c.told, c.untold = c.ours, 0
	d.peers[j].told = d.current
	return h
}
