package node

import (
	"slices"

	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/msg"
)

const (
	// lead is how many exchanges a node may run ahead of a neighbour whose
	// frames it does not need, because faults remove them.
	lead = 8
	// ring is how many of a node's frames can then be unused by a neighbour.
	ring = lead + 2
	// maxBackoff is the most ticks between two requests for the same frame.
	maxBackoff = 4
)

// lockstep ends an exchange when every frame that it needs has arrived.
//
// A leg's exchanges are numbered from 1. Exchange 0 is an empty greeting, which
// confirms each edge on its real subject.
type lockstep struct {
	*machine
	// step is the exchange in hand: published, and not yet absorbed.
	step, last int
	peers      []peer
	// ready counts the leading peers that are known not to hold up this step.
	ready int
	// sent holds the frames of recent exchanges, to send again on request.
	sent [ring][]byte
	// idle counts the ticks since the last progress.
	idle int
}

type peer struct {
	// frames[s%ring] is the frame of exchange s if steps[s%ring] is s.
	frames [ring]msg.Frame
	steps  [ring]int
	// newest is the latest exchange heard, and asked the latest asked for.
	newest, asked int
}

func (c *lockstep) start() {
	for j := range c.peers {
		c.peers[j] = peer{newest: -1, asked: -1}
		c.peers[j].steps[0] = -1
	}
	c.step, c.last, c.ready, c.idle = 0, (c.leg.Through-c.leg.After)*len(c.slots), 0, 0
	if len(c.slots) == 0 { // nothing to exchange, so nothing to wait for
		for round := c.leg.After + 1; round <= c.leg.Through; round++ {
			c.open()
			c.endRound(round)
		}
		c.step = 1
		return
	}
	c.sent[0] = c.header(msg.Data, c.leg.After, 0, msg.Everyone).Append(c.sent[0][:0], nil)
	if c.leg.Confirm {
		c.send(msg.Everyone, c.sent[0])
	}
	c.advance()
}

func (c *lockstep) done() bool { return c.step > c.last }

// place returns the round and slot of an exchange.
func (c *lockstep) place(step int) (round, slot int) {
	if step == 0 {
		return c.leg.After, 0
	}
	return c.leg.After + 1 + (step-1)/len(c.slots), c.slots[(step-1)%len(c.slots)]
}

func (c *lockstep) receive(j int, f msg.Frame) {
	if len(c.slots) == 0 {
		return
	}
	step := 0
	if f.Round > c.leg.After {
		step = 1 + (f.Round-c.leg.After-1)*len(c.slots) + slices.Index(c.slots, f.Slot)
	}
	if f.Kind == msg.Ask {
		c.repeat(j, step)
		return
	}
	p := &c.peers[j]
	if step >= c.step+ring || p.steps[step%ring] >= step {
		return // impossible, or a duplicate
	}
	if f.Kind == msg.Repeat && step == p.asked {
		c.recovered = append(c.recovered, fault.Arc{f.From, c.seed.Node})
	}
	p.frames[step%ring], p.steps[step%ring], p.newest = f, step, max(p.newest, step)
	c.advance()
	// One publisher's frames keep their order, so a later one shows a loss.
	if p.newest > c.step && p.asked < c.step && !c.done() && c.needs(j) {
		c.ask(j, c.step)
	}
}

// needs reports whether the exchange in hand lacks a frame that it will use.
func (c *lockstep) needs(j int) bool {
	if c.peers[j].steps[c.step%ring] == c.step {
		return false
	}
	if c.step == 0 {
		return c.leg.Confirm && !c.down[j]
	}
	round, slot := c.place(c.step)
	return c.expects(j, round, slot)
}

// lags reports whether a neighbour is too far behind for this node to go on.
func (c *lockstep) lags(j int) bool {
	return max(c.peers[j].newest, 0) < c.step-lead && !c.down[j]
}

// advance ends every exchange that can be ended.
func (c *lockstep) advance() {
	for !c.done() {
		for ; c.ready < len(c.peers); c.ready++ {
			if c.needs(c.ready) || c.lags(c.ready) {
				return
			}
		}
		if c.step > 0 {
			c.finish()
		}
		c.step, c.ready, c.idle = c.step+1, 0, 0
		if c.done() {
			return
		}
		round, slot := c.place(c.step)
		if slot == c.slots[0] {
			c.open()
		}
		c.sent[c.step%ring] = c.publish(round, slot, c.sent[c.step%ring])
	}
}

func (c *lockstep) finish() {
	round, slot := c.place(c.step)
	for j := range c.peers {
		var frame msg.Frame
		if p := &c.peers[j]; p.steps[c.step%ring] == c.step {
			frame, p.frames[c.step%ring] = p.frames[c.step%ring], frame
		}
		c.use(j, frame)
	}
	c.absorb(round, slot, c.frames)
	if slot == c.slots[len(c.slots)-1] {
		c.endRound(round)
	}
	c.exchanges++
}

// tick asks for what has been awaited for a whole tick, or with urgent at once.
func (c *lockstep) tick(urgent bool) {
	c.idle++
	if c.done() || !urgent && c.idle != 2 && c.idle%maxBackoff != 0 {
		return
	}
	for j := range c.peers {
		if c.needs(j) {
			c.ask(j, c.step)
		} else if c.lags(j) {
			c.ask(j, c.step-lead)
		}
	}
}

func (c *lockstep) ask(j, step int) {
	c.peers[j].asked = step
	round, slot := c.place(step)
	c.send(j, c.header(msg.Ask, round, slot, j).Append(nil, nil))
}

// repeat sends a frame again, on the subject that it first took.
func (c *lockstep) repeat(j, step int) {
	newest := min(c.step, c.last)
	if step > newest {
		return // not lost, just not sent yet
	}
	if step <= newest-ring {
		step = newest // the asker only needs to learn how far this node has come
	}
	frame, to := c.sent[step%ring], msg.Everyone
	if _, slot := c.place(step); slot == replySlot {
		size := len(frame) / len(c.peers)
		frame, to = frame[j*size:(j+1)*size], j
	}
	msg.MarkRepeat(frame)
	c.send(to, frame)
}
