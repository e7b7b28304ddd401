package node

import (
	"cmp"
	"slices"

	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/model/cost"
	"github.com/diffnet/diffnet/msg"
)

// Memory is a whole network in one goroutine. It runs the same cores as node
// processes do, and hands them each other's values directly.
type Memory struct {
	cores []*core
	// coreOf holds each node's core.
	coreOf []*core
	// wiring joins the cores that were running in the last leg.
	wiring *wiring
	guests guests
	saver  saver
}

// Run carries out an order for all nodes, and returns their states at the end
// of its leg. The first order must seed nodes 0 to N-1, in that order.
func (n *Memory) Run(order msg.Order) ([]msg.Snapshot, error) {
	live, err := n.run(order)
	var snapshots []msg.Snapshot
	for _, c := range live {
		snapshots = c.save(snapshots)
	}
	sortSnapshots(snapshots)
	return snapshots, err
}

// RunInto is Run that overwrites the states which roomOf gives, one for each trial, and uses their storage again.
// It is for diffnet's own packages.
func (n *Memory) RunInto(order msg.Order, roomOf func(node, experiment int) []msg.State) error {
	live, err := n.run(order)
	for _, c := range live {
		for _, g := range c.groups {
			g.saveInto(&n.saver, func(m member) []msg.State { return roomOf(m.seed.Node, m.experiment) })
		}
	}
	return err
}

// run returns the cores that have run, or none after an error.
func (n *Memory) run(order msg.Order) ([]*core, error) {
	if len(order.Seeds) > 0 {
		if err := n.replaceCores(order.Seeds); err != nil {
			return nil, err
		}
	}
	for _, start := range order.Starts {
		if err := n.coreOf[start.Node].restore(start); err != nil {
			return nil, err
		}
	}
	leg := order.Leg
	if leg.EndsGuests {
		n.guests.end()
	}
	var live []*core
	for _, c := range n.cores {
		if err := c.begin(leg); err != nil {
			return nil, err
		}
		if !c.idle() {
			live = append(live, c)
		}
	}
	if len(live) == 0 {
		return nil, nil
	}
	if n.wiring == nil || !n.wiring.serves(leg) {
		n.wiring = newWiring(live, len(n.coreOf), leg)
	}
	if n.wiring.round == nil {
		runFree(n.wiring.cores, len(n.coreOf), leg)
	} else {
		n.wiring.round.runLeg(leg)
	}
	for _, c := range live {
		if err := cost.Err(c.costs); err != nil {
			return nil, err
		}
	}
	return live, nil
}

func (n *Memory) replaceCores(seeds []msg.Seed) error {
	n.cores, n.wiring = nil, nil
	n.coreOf = make([]*core, len(seeds))
	newCost, space := costsSharedByAddress(), newWorkspace(seeds)
	for _, together := range stack(seeds) {
		c, err := newCore(together, newCost, space)
		if err != nil {
			return err
		}
		n.guests.seat(c)
		n.cores = append(n.cores, c)
		for _, seed := range together {
			n.coreOf[seed.Node] = c
		}
	}
	n.guests.awaitStart()
	return nil
}

// Findings returns what is known of the user's programs that run as nodes. It is for diffnet's own packages.
func (n *Memory) Findings() []record.Findings { return n.guests.report() }

// EndGuests ends such programs, if they are still running. It is for diffnet's own packages.
func (n *Memory) EndGuests() { n.guests.end() }

// Abort ends any wait for such a program, and may be called during Run. It is for diffnet's own packages.
func (n *Memory) Abort() { n.guests.abort() }

const (
	// A node with up to fewValues in its estimates has too little work to fill vector
	// registers, or to make up for fetching a core of its own into the cache.
	fewValues = 32
	// stackedLanes is about how many lanes such nodes are stacked to.
	stackedLanes = 128
)

// stack returns the seeds of each core. Nodes that have little work share one with others of their degree.
func stack(seeds []msg.Seed) (stacks [][]msg.Seed) {
	first, trials := seeds[0], 0
	for _, r := range first.Experiments {
		trials += r.Trials
	}
	small := trials > 0 && !slices.ContainsFunc(first.Costs, func(s cost.Spec) bool { return trials*s.Dimension > fewValues })
	height := 1
	if small && first.Period == 0 {
		height = max(stackedLanes/trials, 1)
	}
	// open holds, by degree, the position of the last stack.
	open := map[int]int{}
	for _, seed := range seeds {
		i, begun := open[len(seed.Neighbours)]
		if !begun || len(stacks[i]) == height {
			i = len(stacks)
			open[len(seed.Neighbours)] = i
			stacks = append(stacks, nil)
		}
		stacks[i] = append(stacks[i], seed)
	}
	return stacks
}

// runFree steps the nodes in the order of their periods' ticks in simulated time. Each core has one node.
func runFree(live []wired, nodes int, leg msg.Leg) {
	type tick struct {
		time float64
		*wired
	}
	var ticks []tick
	var frames [][]float64
	stepped := make([]bool, nodes)
	for round := leg.After + 1; round <= leg.Through; round++ {
		ticks = ticks[:0]
		for i := range live {
			c := &live[i]
			for step := c.stepsBy(round - 1); step < c.stepsBy(round); step++ {
				ticks = append(ticks, tick{float64(step+1) * float64(c.seeds[0].Period), c})
			}
		}
		slices.SortStableFunc(ticks, func(a, b tick) int { return cmp.Compare(a.time, b.time) })
		for _, c := range ticks {
			seed := &c.seeds[0]
			c.beginRound(round)
			for slot := range c.slots {
				c.slots[slot].offer()
				frames = append(frames[:0], c.inputs[slot].views...)
				for j, l := range seed.Neighbours {
					if !stepped[l] { // it has offered nothing in this leg
						frames[j] = nil
					}
				}
				c.absorb(round, slot, frames)
			}
			stepped[seed.Node] = true
		}
		for _, c := range live {
			c.endRound(round)
		}
	}
}
