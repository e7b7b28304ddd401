// Package node is one network node: a state machine with no I/O and no clock,
// and the thin loop that drives it over NATS.
//
// The machine has two layers. The core computes a round from its neighbours'
// values. The mailbox around it turns frames that arrive early, twice or not at
// all into those values. Memory drives the same cores without frames.
package node

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/diffnet/diffnet/model/cost"
	"github.com/diffnet/diffnet/msg"
)

// core runs all of one node's experiments side by side.
type core struct {
	seed msg.Seed
	// lanes is indexed by experiment and trial.
	lanes [][]*lane

	leg    msg.Leg
	active []*lane
	// slots lists the slots that the leg's experiments use, and width the
	// number of values in each slot's frame.
	slots []int
	width [msg.Slots]int
	// down marks the neighbours that take no part in the leg.
	down []bool
	// untouched says that every neighbour's values reach every lane as sent.
	untouched bool

	// out holds what was last offered in each slot. The reply slot holds the
	// frames for all neighbours, one after another.
	out [msg.Slots][]float64

	costs []cost.Cost
	// prefetching says that some cost prefers its gradients in batches.
	prefetching bool
}

func newCore(seed msg.Seed, newCost func(cost.Spec) (cost.Cost, error)) (*core, error) {
	c := &core{seed: seed, down: make([]bool, len(seed.Neighbours))}
	costs := make([]cost.Cost, len(seed.Costs))
	for i, spec := range seed.Costs {
		var err error
		if costs[i], err = newCost(spec); err != nil {
			return nil, err
		}
		_, prefers := costs[i].(cost.Prefetcher)
		c.costs, c.prefetching = costs, c.prefetching || prefers
	}
	for _, r := range seed.Experiments {
		checked, err := newRecipe(r, &seed, costs)
		if err != nil {
			return nil, err
		}
		trials := make([]*lane, r.Trials)
		for t := range trials {
			if trials[t], err = newLane(checked, &seed, t); err != nil {
				return nil, err
			}
		}
		c.lanes = append(c.lanes, trials)
	}
	return c, nil
}

func (c *core) experiment(e int) ([]*lane, error) {
	if e < 0 || e >= len(c.lanes) {
		return nil, fmt.Errorf("no experiment %d in the seed", e)
	}
	return c.lanes[e], nil
}

func (c *core) restore(snapshot msg.Snapshot) error {
	trials, err := c.experiment(snapshot.Experiment)
	if err != nil {
		return err
	}
	for t, l := range trials {
		var state msg.State
		if t < len(snapshot.Trials) {
			state = snapshot.Trials[t]
		}
		if err := l.restore(state); err != nil {
			return err
		}
	}
	return nil
}

// save appends the states of the leg's experiments.
func (c *core) save(dst []msg.Snapshot) []msg.Snapshot {
	for _, e := range c.leg.Experiments {
		snapshot := msg.Snapshot{Node: c.seed.Node, Experiment: e, Trials: make([]msg.State, len(c.lanes[e]))}
		for t, l := range c.lanes[e] {
			snapshot.Trials[t] = l.save()
		}
		dst = append(dst, snapshot)
	}
	return dst
}

// begin lays out the frames of a leg.
func (c *core) begin(leg msg.Leg) error {
	c.leg, c.active, c.slots, c.width = leg, c.active[:0], c.slots[:0], [msg.Slots]int{}
	for j, l := range c.seed.Neighbours {
		c.down[j] = isDown(leg, l)
	}
	c.untouched = !slices.Contains(c.down, true)
	for _, e := range leg.Experiments {
		trials, err := c.experiment(e)
		if err != nil {
			return err
		}
		c.active = append(c.active, trials...)
		c.untouched = c.untouched && trials[0].inlets == nil
		for slot, x := range trials[0].exchanges {
			if x != none {
				c.width[slot] += len(trials) * trials[0].width
			}
		}
	}
	for slot, size := range c.width {
		if size > 0 {
			c.slots = append(c.slots, slot)
		}
		if slot == replySlot {
			size *= len(c.down)
		}
		c.out[slot] = slices.Grow(c.out[slot][:0], size)[:size]
	}
	return nil
}

func isDown(leg msg.Leg, node int) bool {
	_, down := slices.BinarySearch(leg.Down, node)
	return down
}

// open does a round's work up to its first exchange.
func (c *core) open() {
	if c.prefetching {
		c.prefetch(int(none))
	}
	for _, l := range c.active {
		l.proceed(none, nil)
	}
}

// offer fills out[slot]. Replies were filled when their requests came.
func (c *core) offer(slot int) {
	out := c.out[slot]
	for _, l := range c.active {
		if x := l.exchanges[slot]; x != none {
			l.sent++
			if x != replies {
				out = out[copy(out, l.offer(x)):]
			}
		}
	}
}

// offered returns the values that a slot has for neighbour j.
func (c *core) offered(slot, j int) []float64 {
	if slot == replySlot {
		return c.out[slot][j*c.width[slot] : (j+1)*c.width[slot]]
	}
	return c.out[slot]
}

// expects reports whether any lane will use neighbour j's frame.
func (c *core) expects(j, round, slot int) bool {
	if c.untouched || c.down[j] {
		return c.untouched
	}
	for _, l := range c.active {
		if x := l.exchanges[slot]; x != none && l.expects(j, x, round) {
			return true
		}
	}
	return false
}

// latency returns how long neighbour j's frame is held back. Experiments that
// share frames have the same latency faults.
func (c *core) latency(j, round, slot int) time.Duration {
	if len(c.active) == 0 || c.active[0].inlets == nil || c.active[0].inlets[j].link == nil {
		return 0
	}
	return c.active[0].inlets[j].link.Pass(round, slot, nil).Wait
}

// absorb ends an exchange. frames[j] holds neighbour j's values, or is nil.
func (c *core) absorb(round, slot int, frames [][]float64) {
	at := 0
	for _, l := range c.active {
		x := l.exchanges[slot]
		if x == none {
			continue
		}
		for j, frame := range frames {
			if frame != nil {
				frame = frame[at : at+l.width]
			}
			if !c.untouched || x == replies {
				frame = l.hear(j, x, round, frame, c.down[j])
			}
			l.heard[j] = frame
		}
		at += l.width
	}
	if c.prefetching {
		c.prefetch(slot)
	}
	at = 0
	for _, l := range c.active {
		if x := l.exchanges[slot]; x != none {
			if x == requests {
				c.answer(l, at)
			}
			l.proceed(x, l.heard)
			at += l.width
		}
	}
}

// answer evaluates the node's own gradient at each neighbour's phi. Requests
// and replies have the same layout, so at is the lane's place in both.
func (c *core) answer(l *lane, at int) {
	for j, phi := range l.heard {
		reply := c.offered(replySlot, j)[at : at+l.dimension]
		if phi == nil {
			clear(reply)
			reply[0] = math.Float64frombits(noAnswer)
		} else {
			l.gradient(reply, own, phi)
		}
	}
}

func (c *core) endRound(round int) {
	for _, l := range c.active {
		l.endRound(round)
	}
}

// stepsBy returns how many steps the node has taken by the end of a round under a free clock.
func (c *core) stepsBy(round int) int {
	return int(float64(round) * (float64(c.seed.RoundTime) / float64(c.seed.Period)))
}
