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
	live := make([]wired, 0, len(n.cores))
	for k, c := range n.cores {
		if err := c.begin(order.Leg); err != nil {
			return nil, err
		}
		if !down.Nodes(order.Leg.Down).Has(k) && !c.idle() {
			live = append(live, wired{core: c})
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

// wired is a core with views of what its neighbours offer it.
type wired struct {
	*core
	// frames has an entry for each side, slot and neighbour, in that order.
	frames [][]float64
}

// framesIn returns what each neighbour offers on one side of a slot.
func (c *wired) framesIn(side, slot int) [][]float64 {
	return c.frames[(side*len(c.slots)+slot)*len(c.down):][:len(c.down)]
}

// wire points c at the neighbours that have something to offer.
func (n *Memory) wire(c *wired, offers func(node int) bool) {
	c.frames = make([][]float64, 2*len(c.slots)*len(c.down))
	for j, l := range c.seed.Neighbours {
		if !offers(l) {
			continue
		}
		back, _ := slices.BinarySearch(n.cores[l].seed.Neighbours, c.seed.Node)
		for slot := range c.slots {
			for side := range 2 {
				c.framesIn(side, slot)[j] = n.cores[l].slots[slot].offered(side, back)
			}
		}
	}
}

// runLockstep visits each node once an exchange, which a large network needs to stay fast. A visit ends
// one exchange and offers the values of the next. Odd and even rounds use different sides.
func (n *Memory) runLockstep(live []wired, leg msg.Leg) {
	slots := len(live[0].slots)
	for i := range live {
		c := &live[i]
		n.wire(c, func(l int) bool { return !down.Nodes(leg.Down).Has(l) })
		if slots == 0 {
			c.runAlone()
		} else if leg.After < leg.Through {
			c.beginRound()
			c.slots[0].offer((leg.After + 1) % 2)
		}
	}
	for round := leg.After + 1; round <= leg.Through; round++ {
		side := round % 2
		for slot := range slots {
			for i := range live {
				c := &live[i]
				c.absorb(round, slot, c.framesIn(side, slot))
				if slot+1 < slots {
					c.slots[slot+1].offer(side)
					continue
				}
				c.endRound(round)
				if round < leg.Through {
					c.beginRound()
					c.slots[0].offer(1 - side)
				}
			}
		}
	}
}

// runFree steps the nodes in the order of their periods' ticks in simulated time.
func (n *Memory) runFree(live []wired, leg msg.Leg) {
	type tick struct {
		time float64
		*wired
	}
	var ticks []tick
	stepped := make([]bool, len(n.cores))
	for round := leg.After + 1; round <= leg.Through; round++ {
		ticks = ticks[:0]
		for i := range live {
			c := &live[i]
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
				c.slots[slot].offer(0)
				c.absorb(round, slot, c.framesIn(0, slot))
			}
			stepped[c.seed.Node] = true
		}
		for _, c := range live {
			c.endRound(round)
		}
	}
}
