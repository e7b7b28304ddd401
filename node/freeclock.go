package node

import "github.com/diffnet/diffnet/msg"

// freeClock never waits: each step uses the latest frames that have come.
type freeClock struct {
	*machine
	latest [][msg.Slots]msg.Frame
	// round is the round in hand, and steps the steps taken since the run began.
	round, steps int
	buffer       []byte
}

func (c *freeClock) start() {
	clear(c.latest)
	c.round, c.steps = c.leg.After+1, c.stepsBy(c.leg.After)
}

func (c *freeClock) done() bool { return c.round > c.leg.Through }

func (c *freeClock) receive(j int, f msg.Frame) {
	if f.Kind == msg.Data && f.Round >= c.latest[j][f.Slot].Round {
		c.latest[j][f.Slot] = f
	}
}

// A lost frame is simply overtaken by the next.
func (c *freeClock) tick(bool) {}

// step runs the recursion once. It is called once a period.
func (c *freeClock) step() {
	c.open()
	for _, slot := range c.slots {
		c.buffer = c.publish(c.round, slot, c.buffer)
		for j := range c.latest {
			c.use(j, c.latest[j][slot])
		}
		c.absorb(c.round, slot, c.frames)
		c.exchanges++
	}
	if c.steps++; c.steps >= c.stepsBy(c.round) {
		c.endRound(c.round)
		c.round++
	}
}
