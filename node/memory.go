package node

import (
	"cmp"
	"slices"

	"github.com/diffnet/diffnet/model/cost"
	"github.com/diffnet/diffnet/msg"
)

// Memory is a whole network in one goroutine. It runs the same cores as node
// processes do, and hands them each other's values directly.
type Memory struct {
	cores []*core
}

// Run carries out an order for all nodes, and returns their states at the end
// of its leg. The first order must seed nodes 0 to N-1, in that order.
func (n *Memory) Run(order msg.Order) ([]msg.Snapshot, error) {
	if len(order.Seeds) > 0 {
		n.cores = make([]*core, len(order.Seeds))
		newCost := sharedCosts()
		for k, seed := range order.Seeds {
			var err error
			if n.cores[k], err = newCore(seed, newCost); err != nil {
				return nil, err
			}
		}
	}
	for _, start := range order.Starts {
		if err := n.cores[start.Node].restore(start); err != nil {
			return nil, err
		}
	}
	var live []*wired
	for k, c := range n.cores {
		if err := c.begin(order.Leg); err != nil {
			return nil, err
		}
		if !isDown(order.Leg, k) {
			live = append(live, &wired{core: c})
		}
	}
	if len(live) == 0 {
		return nil, nil
	}
	if live[0].seed.Period > 0 {
		n.runFree(live, order.Leg)
	} else {
		n.runLockstep(live, order.Leg)
	}
	var snapshots []msg.Snapshot
	for _, c := range live {
		if err := cost.Err(c.costs); err != nil {
			return nil, err
		}
		snapshots = c.save(snapshots)
	}
	return snapshots, nil
}

// sharedCosts makes each cost once, for all the nodes that hold the same data.
// A large network then fits the processor's cache better.
func sharedCosts() func(cost.Spec) (cost.Cost, error) {
	made := map[*float64]cost.Cost{}
	return func(spec cost.Spec) (f cost.Cost, err error) {
		if len(spec.Features) == 0 {
			return cost.New(spec)
		}
		if made[&spec.Features[0]] == nil {
			made[&spec.Features[0]], err = cost.New(spec)
		}
		return made[&spec.Features[0]], err
	}
}

// wired is a core with views of what its neighbours offer it.
type wired struct {
	*core
	frames [msg.Slots][][]float64
}

// wire points c at the neighbours that have something to offer.
func (n *Memory) wire(c *wired, offers func(node int) bool) {
	for _, slot := range c.slots {
		c.frames[slot] = slices.Grow(c.frames[slot][:0], len(c.down))[:len(c.down)]
		for j, l := range c.seed.Neighbours {
			if offers(l) {
				back, _ := slices.BinarySearch(n.cores[l].seed.Neighbours, c.seed.Node)
				c.frames[slot][j] = n.cores[l].offered(slot, back)
			}
		}
	}
}

func (n *Memory) runLockstep(live []*wired, leg msg.Leg) {
	for _, c := range live {
		n.wire(c, func(l int) bool { return !isDown(leg, l) })
	}
	for round := leg.After + 1; round <= leg.Through; round++ {
		for _, c := range live {
			c.open()
		}
		for _, slot := range live[0].slots {
			for _, c := range live {
				c.offer(slot)
			}
			for _, c := range live {
				c.absorb(round, slot, c.frames[slot])
			}
		}
		for _, c := range live {
			c.endRound(round)
		}
	}
}

// runFree steps the nodes in the order of their periods' ticks in simulated time.
func (n *Memory) runFree(live []*wired, leg msg.Leg) {
	type tick struct {
		time float64
		*wired
	}
	var ticks []tick
	stepped := make([]bool, len(n.cores))
	for round := leg.After + 1; round <= leg.Through; round++ {
		ticks = ticks[:0]
		for _, c := range live {
			for step := c.stepsBy(round - 1); step < c.stepsBy(round); step++ {
				ticks = append(ticks, tick{float64(step+1) * float64(c.seed.Period), c})
			}
		}
		slices.SortStableFunc(ticks, func(a, b tick) int { return cmp.Compare(a.time, b.time) })
		for _, c := range ticks {
			if round <= leg.After+2 { // by then every live node has stepped
				n.wire(c.wired, func(l int) bool { return stepped[l] })
			}
			c.open()
			for _, slot := range c.slots {
				c.offer(slot)
				c.absorb(round, slot, c.frames[slot])
			}
			stepped[c.seed.Node] = true
		}
		for _, c := range live {
			c.endRound(round)
		}
	}
}
