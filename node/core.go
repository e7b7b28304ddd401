package node

import (
	"cmp"
	"fmt"
	"slices"
	"sort"

	"github.com/diffnet/diffnet/internal/network/down"
	"github.com/diffnet/diffnet/model/cost"
	"github.com/diffnet/diffnet/msg"
)

// core runs all of one node's experiments side by side. In memory it may run those of several
// nodes of the same degree. Position j then stands for each one's own j-th neighbour.
type core struct {
	// groups holds the recipes that grouped lists, and slots the frames that they share.
	// Slot i carries every group's i-th message of the round.
	groups []*group
	slots  []slot
	degree int
	// prefetching says that some cost prefers to be asked for many gradients at once.
	prefetching bool

	// seeds is in the order of the nodes' numbers. recipes holds the experiments of each.
	seeds   []msg.Seed
	recipes [][]*recipe
	costs   []cost.Cost
	*workspace
	leg msg.Leg
	// running holds the leg's experiments at the nodes that are not down, node by node.
	// Unless it is empty, it equals grouped.
	running, grouped []*recipe
	// parked holds the states that no group has loaded. A recipe that is
	// neither parked nor in a group has not begun.
	parked map[*recipe][]msg.State
}

func newCore(seeds []msg.Seed, newCost costMaker, space *workspace) (*core, error) {
	c := &core{seeds: seeds, degree: len(seeds[0].Neighbours), parked: map[*recipe][]msg.State{}, workspace: space}
	for i := range seeds {
		if err := c.addNode(&seeds[i], newCost); err != nil {
			return nil, err
		}
	}
	return c, nil
}

func (c *core) addNode(seed *msg.Seed, newCost costMaker) error {
	firstCost := len(c.costs)
	for _, spec := range seed.Costs {
		f, err := newCost(spec)
		if err != nil {
			return err
		}
		c.costs = append(c.costs, f)
		if _, prefers := f.(cost.Prefetcher); prefers {
			c.prefetching = true
		}
	}
	var recipes []*recipe
	for e := range seed.Experiments {
		r, err := newRecipe(e, seed, c.costs[firstCost:])
		if err != nil {
			return err
		}
		recipes = append(recipes, r)
	}
	c.recipes = append(c.recipes, recipes)
	return nil
}

// recipeOf returns an experiment of the node at a position among the seeds.
func (c *core) recipeOf(position, experiment int) (*recipe, error) {
	if experiment < 0 || experiment >= len(c.recipes[position]) {
		return nil, fmt.Errorf("no experiment %d in the seed", experiment)
	}
	return c.recipes[position][experiment], nil
}

// restore sets the states from which an experiment begins its next leg, at one of the core's nodes.
func (c *core) restore(snapshot msg.Snapshot) error {
	position := sort.Search(len(c.seeds), func(i int) bool { return c.seeds[i].Node >= snapshot.Node })
	r, err := c.recipeOf(position, snapshot.Experiment)
	if err != nil {
		return err
	}
	c.parked[r] = snapshot.Trials
	return nil
}

// save appends the states of the running experiments, in the order of their lanes.
func (c *core) save(dst []msg.Snapshot) []msg.Snapshot {
	if c.idle() {
		return dst
	}
	for _, g := range c.groups {
		dst = g.save(dst)
	}
	return dst
}

// sortSnapshots orders them by node, and then by experiment.
func sortSnapshots(snapshots []msg.Snapshot) {
	slices.SortFunc(snapshots, func(a, b msg.Snapshot) int { return cmp.Or(a.Node-b.Node, a.Experiment-b.Experiment) })
}

// idle reports whether the leg has nothing for this core to run. Its groups then wait as they are.
func (c *core) idle() bool { return len(c.running) == 0 }

// begin prepares a leg.
func (c *core) begin(leg msg.Leg) error {
	c.leg = leg
	c.running = c.running[:0]
	for position := range c.seeds {
		if down.Nodes(leg.Down).Has(c.seeds[position].Node) {
			continue
		}
		for _, e := range leg.Experiments {
			r, err := c.recipeOf(position, e)
			if err != nil {
				return err
			}
			c.running = append(c.running, r)
		}
	}
	if c.idle() {
		return nil
	}
	if !slices.Equal(c.running, c.grouped) {
		if err := c.regroup(); err != nil {
			return err
		}
	}
	for _, g := range c.groups {
		g.markDown(leg.Down)
		g.beginSamples(leg)
		if err := g.load(c.parked); err != nil {
			return err
		}
	}
	return nil
}

// regroup parks the states that the groups hold, and lays out groups and frames for the running experiments.
func (c *core) regroup() error {
	for _, g := range c.groups {
		for i, snapshot := range g.save(nil) {
			if _, replaced := c.parked[g.members[i].recipe]; !replaced {
				c.parked[g.members[i].recipe] = snapshot.Trials
			}
		}
	}
	c.groups = nil
	c.grouped = nil

	var members [][]*recipe
	for _, r := range c.running {
		i := slices.IndexFunc(members, func(others []*recipe) bool { return others[0].form == r.form })
		if i < 0 {
			i = len(members)
			members = append(members, nil)
		}
		members[i] = append(members[i], r)
	}
	for i, recipes := range members {
		g, err := newGroup(recipes, c.workspace, i)
		if err != nil {
			return err
		}
		c.groups = append(c.groups, g)
	}
	c.grouped = slices.Clone(c.running)
	c.slots = layOutSlots(c.groups, c.degree)
	return nil
}

// beginRound does a round's work up to its first exchange.
func (c *core) beginRound(round int) {
	for _, g := range c.groups {
		g.beginRound(round)
	}
	c.runStage(0)
}

// runAlone runs the whole leg of a node that has nothing to exchange.
func (c *core) runAlone() {
	for round := c.leg.After + 1; round <= c.leg.Through; round++ {
		c.beginRound(round)
		c.endRound(round)
	}
}

// skipRound passes a round in which the node does nothing and hears nothing. All its groups must have an participation.
func (c *core) skipRound(round int, noFrames [][]float64) {
	for _, g := range c.groups {
		g.participation.skipsAll = true
	}
	c.beginRound(round)
	for slot := range c.slots {
		c.absorb(round, slot, noFrames)
	}
	for _, g := range c.groups {
		g.participation.skipsAll = false
	}
}

// absorb ends an exchange, and does the work up to the next. frames[j] holds neighbour j's values, or is nil.
func (c *core) absorb(round, slot int, frames [][]float64) {
	for _, part := range c.slots[slot].parts {
		part.group.hear(round, slot, part, frames)
	}
	c.runStage(slot + 1)
}

// runStage runs each group's steps between two exchanges.
func (c *core) runStage(stage int) {
	if c.prefetching {
		c.runStagePrefetching(stage)
		return
	}
	for _, g := range c.groups {
		for _, step := range g.stage(stage) {
			step.Run()
		}
	}
}

func (c *core) endRound(round int) {
	for _, g := range c.groups {
		g.endRound(round)
	}
}

// stepsBy returns how many steps the node has taken by the end of a round under a free clock, where a core has only one.
func (c *core) stepsBy(round int) int {
	return int(float64(round) * (float64(c.seeds[0].RoundTime) / float64(c.seeds[0].Period)))
}
