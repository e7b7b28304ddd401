package node

import (
	"cmp"
	"slices"

	"github.com/diffnet/diffnet/internal/down"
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
		if err := n.replaceCores(order.Seeds); err != nil {
			return nil, err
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
		if !down.Nodes(order.Leg.Down).Has(k) && !c.idle() {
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
	snapshots := make([]msg.Snapshot, 0, len(live)*len(order.Leg.Experiments))
	for _, c := range live {
		if err := cost.Err(c.costs); err != nil {
			return nil, err
		}
		snapshots = c.save(snapshots)
	}
	return snapshots, nil
}

func (n *Memory) replaceCores(seeds []msg.Seed) error {
	n.cores = nil
	newCost := sharedCosts()
	for _, seed := range seeds {
		c, err := newCore(seed, newCost)
		if err != nil {
			return err
		}
		n.cores = append(n.cores, c)
	}
	return nil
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

// wired is a core with views of what its neighbours offer it, by slot and neighbour.
type wired struct {
	*core
	frames [][][]float64
}

// wire points c at the neighbours that have something to offer.
func (n *Memory) wire(c *wired, offers func(node int) bool) {
	c.frames = make([][][]float64, len(c.slots))
	for slot := range c.frames {
		c.frames[slot] = make([][]float64, len(c.down))
		for j, l := range c.seed.Neighbours {
			if offers(l) {
				back, _ := slices.BinarySearch(n.cores[l].seed.Neighbours, c.seed.Node)
				c.frames[slot][j] = n.cores[l].slots[slot].offered(back)
			}
		}
	}
}

func (n *Memory) runLockstep(live []*wired, leg msg.Leg) {
	for _, c := range live {
		n.wire(c, func(l int) bool { return !down.Nodes(leg.Down).Has(l) })
	}
	for round := leg.After + 1; round <= leg.Through; round++ {
		for _, c := range live {
			c.beginRound()
		}
		for slot := range live[0].slots {
			for _, c := range live {
				c.slots[slot].offer()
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
			c.beginRound()
			for slot := range c.slots {
				c.slots[slot].offer()
				c.absorb(round, slot, c.frames[slot])
			}
			stepped[c.seed.Node] = true
		}
		for _, c := range live {
			c.endRound(round)
		}
	}
}
