package node

import (
	"slices"

	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/msg"
)

const (
	// maxLead is how many exchanges a node may run ahead of a neighbour whose
	// frames it does not need, because faults remove them.
	maxLead = 8
	// window is how many frames each ring holds. A node ends exchange s only when every live
	// neighbour has published s - maxLead, and then publishes s + 1. So the frames
	// of one node that a neighbour has yet to use number at most maxLead + 2.
	window = maxLead + 2
	// maxBackoff is the most ticks between two requests for the same frame.
	maxBackoff = 4
	// longestSilence is the most exchanges between two frames on a link that is not in use. It keeps the neighbour within maxLead.
	longestSilence = maxLead - 2
)

// lockstep ends an exchange when every frame that it needs has arrived.
//
// A leg's exchanges are numbered from 1 to last, round by round and slot by slot.
// Exchange 0 is an empty greeting, which confirms each edge on its real subject.
type lockstep struct {
	*machine
	// current is the exchange in hand. All before it have been absorbed or skipped, it has been
	// published unless working is set, and none after it has. 0 <= current <= last + 1, where last + 1 ends the leg.
	current, last int
	peers         []peer
	// cleared says that none of peers[:cleared] holds up the current exchange.
	cleared int
	// sent[s%window] holds the frames of exchange s, for current - window < s <= min(current, last).
	sent [window]outgoing
	// idleTicks counts the ticks since current last rose.
	idleTicks int
	// working says that current is the first of a round whose work has yet to end.
	working bool
	// deadline is nil if the node waits for as long as it takes.
	deadline *deadline
}

func newLockstep(m *machine) *lockstep {
	c := &lockstep{machine: m, peers: make([]peer, len(m.down))}
	if m.seed.Deadline > 0 {
		c.deadline = &deadline{lockstep: c, limit: m.seed.Deadline, contacts: make([]contact, len(c.peers))}
	}
	return c
}

// peer is what has come from one neighbour in this leg.
type peer struct {
	// newest is the latest exchange that the neighbour is known to have reached.
	newest int
	// told is the latest exchange that this node has let it know of.
	told int
	// asked is the exchange whose frame was last asked for again. asked <= current.
	asked int
	// exchanges[i] is the latest exchange s with s%window == i whose frame has come, and s < current + window.
	exchanges [window]int
	// waiting holds the frames that have come for exchanges from current on, in any order. It is
	// no ring, because there are seldom more than two, and a large network should fit the cache.
	waiting []arrival
}

// take removes an exchange's frame from those waiting. It returns the zero Frame if there is none.
func (p *peer) take(exchange int) msg.Frame {
	for i := range p.waiting {
		if p.waiting[i].exchange == exchange {
			frame := p.waiting[i].frame
			p.waiting = slices.Delete(p.waiting, i, i+1)
			return frame
		}
	}
	return msg.Frame{}
}

// arrival is a frame and its exchange.
type arrival struct {
	exchange int
	frame    msg.Frame
}

// noExchange stands in a peer's fields until there is an exchange to name.
const noExchange = -1

func (c *lockstep) start() {
	for j := range c.peers {
		waiting := c.peers[j].waiting
		clear(waiting)
		c.peers[j] = peer{newest: noExchange, asked: noExchange, waiting: waiting[:0]}
		for i := range window {
			c.peers[j].exchanges[i] = noExchange
		}
	}
	c.current = 0
	c.last = (c.leg.Through - c.leg.After) * len(c.slots)
	c.cleared = 0
	c.idleTicks = 0
	c.working = false
	if c.deadline != nil {
		c.deadline.start()
	}
	if c.idle() || len(c.slots) == 0 { // nothing to exchange, so nothing to wait for
		c.runAlone()
		c.current = c.last + 1
		return
	}
	greeting := &c.sent[0]
	greeting.perNeighbour = false
	greeting.forAll = c.header(msg.Data, c.leg.After, 0, msg.Everyone).Append(greeting.forAll[:0], nil)
	if c.leg.Confirm {
		c.send(msg.Everyone, greeting.forAll)
	}
	c.advance()
}

func (c *lockstep) done() bool { return c.current > c.last }

// place returns the round and slot of an exchange.
func (c *lockstep) place(exchange int) (round, slot int) {
	if exchange == 0 {
		return c.leg.After, 0
	}
	return c.leg.After + 1 + (exchange-1)/len(c.slots), (exchange - 1) % len(c.slots)
}

// exchangeOf is the inverse of place.
func (c *lockstep) exchangeOf(f msg.Header) int {
	if f.Round == c.leg.After {
		return 0
	}
	return 1 + (f.Round-c.leg.After-1)*len(c.slots) + f.Slot
}

func (c *lockstep) receive(j int, f msg.Frame) {
	if len(c.slots) == 0 {
		return
	}
	exchange := c.exchangeOf(f.Header)
	if c.deadline != nil && exchange > 0 && f.Kind != msg.Ask {
		c.deadline.hear(j, exchange, f.Header)
	}
	switch f.Kind {
	case msg.Ask:
		c.repeat(j, exchange)
	case msg.Data, msg.Repeat:
		c.receiveValues(j, exchange, f)
	default:
		c.peers[j].newest = max(c.peers[j].newest, exchange)
		c.advance()
	}
}

func (c *lockstep) receiveValues(j, exchange int, f msg.Frame) {
	p, i := &c.peers[j], exchange%window
	tooFarAhead, duplicate := exchange >= c.current+window, p.exchanges[i] >= exchange
	if tooFarAhead || duplicate {
		return
	}
	if f.Kind == msg.Repeat && exchange == p.asked {
		c.recovered = append(c.recovered, fault.Arc{f.From, c.seed.Node})
	}
	p.exchanges[i] = exchange
	if exchange >= max(c.current, 1) { // neither a greeting nor a past exchange is absorbed
		p.waiting = append(p.waiting, arrival{exchange, f})
	}
	p.newest = max(p.newest, exchange)
	c.advance()
	// One publisher's frames keep their order, so a later one shows that the current one was lost.
	if p.newest > c.current && p.asked < c.current && c.recovers() && c.lacks(j) {
		c.ask(j, c.current)
	}
}

// recovers reports whether a lost frame of the current exchange is asked for. Under a deadline it is only late, unless it is a greeting.
func (c *lockstep) recovers() bool {
	return !c.done() && !c.working && (c.deadline == nil || c.current == 0)
}

// lacks reports whether the current exchange will use a frame from neighbour j that has not come.
func (c *lockstep) lacks(j int) bool {
	if c.peers[j].exchanges[c.current%window] == c.current {
		return false
	}
	if c.current == 0 {
		return c.leg.Confirm && !c.down[j]
	}
	round, slot := c.place(c.current)
	return c.expects(j, round, slot)
}

// lags reports whether a neighbour is too far behind for this node to go on.
func (c *lockstep) lags(j int) bool {
	return max(c.peers[j].newest, 0) < c.current-maxLead && !c.down[j]
}

// holdsUp reports whether the current exchange must wait for neighbour j.
func (c *lockstep) holdsUp(j int) bool {
	return (c.lacks(j) || c.lags(j)) && (c.deadline == nil || c.current == 0 || !c.deadline.givesUpOn(j))
}

// advance ends every exchange that can be ended.
func (c *lockstep) advance() {
	for !c.done() && !c.working {
		for ; c.cleared < len(c.peers); c.cleared++ {
			if c.holdsUp(c.cleared) {
				return
			}
		}
		if c.current > 0 {
			c.absorbCurrent()
		}
		c.current++
		c.cleared, c.idleTicks = 0, 0
		if c.done() {
			return
		}
		round, slot := c.place(c.current)
		// Under a deadline the node first takes in all that has come, which may show that it is behind.
		if slot == 0 && (c.deadline != nil || c.scripted.workTime(round) > 0) {
			c.working = true
			c.alarm.after(c.scripted.workTime(round), c.endWork)
			return
		}
		c.beginExchange()
	}
}

func (c *lockstep) endWork() {
	c.working = false
	if c.deadline != nil {
		c.deadline.catchUp()
	}
	if !c.done() {
		c.beginExchange()
		c.advance()
	}
}

func (c *lockstep) beginExchange() {
	round, slot := c.place(c.current)
	if slot == 0 {
		c.beginRound(round)
	}
	if c.deadline != nil {
		c.deadline.beginExchange()
		return
	}
	c.publish(round, slot, &c.sent[c.current%window])
	for j := 0; j < len(c.peers) && !c.untouched; j++ {
		if p := &c.peers[j]; c.down[j] || c.sendsTo(j, slot) {
			p.told = c.current
		} else if c.current-p.told >= longestSilence {
			c.signal(j, c.header(msg.Reached, round, slot, j))
			p.told = c.current
		}
	}
}

func (c *lockstep) absorbCurrent() {
	if c.deadline != nil {
		c.deadline.endWait()
	}
	for j := range c.peers {
		c.use(j, c.peers[j].take(c.current))
	}
	round, slot := c.place(c.current)
	c.absorb(round, slot, c.frames[:c.degree])
	if slot == len(c.slots)-1 {
		c.finishRound(round)
	}
	c.exchanges++
}

// tick asks for what has been awaited for a whole tick, or with urgent at once.
func (c *lockstep) tick(urgent bool) {
	c.idleTicks++
	due := urgent || c.idleTicks == 2 || c.idleTicks%maxBackoff == 0
	if !c.recovers() || !due {
		return
	}
	for j := range c.peers {
		if c.lacks(j) {
			c.ask(j, c.current)
		} else if c.lags(j) {
			c.ask(j, c.current-maxLead)
		}
	}
}

func (c *lockstep) ask(j, exchange int) {
	c.peers[j].asked = exchange
	round, slot := c.place(exchange)
	c.signal(j, c.header(msg.Ask, round, slot, j))
}

// repeat sends a frame again, on the subject that it first took.
func (c *lockstep) repeat(j, exchange int) {
	newest := min(c.current, c.last)
	if c.working {
		newest--
	}
	if exchange > newest {
		return // it is not lost, only not sent yet
	}
	if c.deadline != nil { // only a greeting is asked for, and no other frame is kept
		c.signal(j, c.header(msg.Repeat, c.leg.After, 0, j))
		return
	}
	if exchange <= newest-window {
		exchange = newest // the neighbour only needs to learn how far this node has come
	}
	frame, to := c.sent[exchange%window].frameFor(j)
	msg.MarkRepeat(frame)
	c.send(to, frame)
}
