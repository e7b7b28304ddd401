package node

import "github.com/diffnet/diffnet/msg"

// freeClock never waits: each step uses the latest frames that have come.
type freeClock struct {
	*machine
	// latest is indexed by slot and neighbour.
	latest [][]msg.Frame
	// round is the round in hand, and steps the steps taken since the run began.
	round, steps int
	sent         outgoing
}

func (c *freeClock) start() {
	c.latest = make([][]msg.Frame, len(c.slots))
	for slot := range c.latest {
		c.latest[slot] = make([]msg.Frame, len(c.down))
	}
	c.round = c.leg.After + 1
	c.steps = c.stepsBy(c.leg.After)
}

func (c *freeClock) done() bool { return c.round > c.leg.Through }

func (c *freeClock) receive(j int, f msg.Frame) {
	if f.Kind == msg.Data && f.Round > c.leg.After && f.Round >= c.latest[f.Slot][j].Round {
		c.latest[f.Slot][j] = f
	}
}

// A lost frame is simply overtaken by the next.
func (c *freeClock) tick(bool) {}

// keepStepping steps once a period until the leg is over.
func (c *freeClock) keepStepping() {
	c.alarm.after(c.seed.Period, func() {
		c.step()
		if !c.done() {
			c.keepStepping()
		}
	})
}

// step runs the recursion once.
func (c *freeClock) step() {
	c.beginRound(c.round)
	for slot, latest := range c.latest {
		c.publish(c.round, slot, &c.sent)
		for j, frame := range latest {
			c.use(j, frame)
		}
		c.absorb(c.round, slot, c.frames[:c.degree])
		c.exchanges++
	}
	c.steps++
	if c.steps >= c.stepsBy(c.round) {
		c.finishRound(c.round)
		c.round++
	}
}
