// Package node is one network node: a state machine with no I/O and no clock,
// and the thin loop that drives it over NATS.
//
// The state machine has two layers. The core runs the algorithms' rounds on its
// neighbours' values. The machine around it turns frames that arrive early, twice or
// not at all into those values. Memory drives the same cores without frames.
//
// Deprecated: Programs should use package diffnet. This package serves diffnet itself, and its released names keep working.
package node

import (
	"fmt"
	"slices"

	"github.com/diffnet/diffnet/internal/down"
	"github.com/diffnet/diffnet/model/cost"
	"github.com/diffnet/diffnet/msg"
)

// core runs all of one node's experiments side by side.
type core struct {
	// groups holds the experiments that grouped lists, and slots the frames that they share.
	// Slot i carries every group's i-th message of the round.
	groups []*group
	slots  []slot
	// down says which neighbours take no part in the leg.
	down []bool
	// untouched says that every neighbour's values reach every lane as they were sent.
	untouched bool
	// prefetching says that some cost prefers to be asked for many gradients at once.
	prefetching bool

	seed    msg.Seed
	costs   []cost.Cost
	recipes []*recipe
	leg     msg.Leg
	grouped []int
	// parked holds, by experiment, the states that no group has loaded. An experiment
	// that is neither parked nor in a group has not begun.
	parked map[int][]msg.State
}

func newCore(seed msg.Seed, newCost func(cost.Spec) (cost.Cost, error)) (*core, error) {
	c := &core{seed: seed, down: make([]bool, len(seed.Neighbours)), parked: map[int][]msg.State{}}
	for _, spec := range seed.Costs {
		f, err := newCost(spec)
		if err != nil {
			return nil, err
		}
		c.costs = append(c.costs, f)
		if _, prefers := f.(cost.Prefetcher); prefers {
			c.prefetching = true
		}
	}
	for e := range seed.Experiments {
		r, err := newRecipe(e, &seed, c.costs)
		if err != nil {
			return nil, err
		}
		c.recipes = append(c.recipes, r)
	}
	return c, nil
}

func (c *core) checkExperiment(e int) error {
	if e < 0 || e >= len(c.recipes) {
		return fmt.Errorf("no experiment %d in the seed", e)
	}
	return nil
}

// restore sets the states from which an experiment begins its next leg.
func (c *core) restore(snapshot msg.Snapshot) error {
	c.parked[snapshot.Experiment] = snapshot.Trials
	return c.checkExperiment(snapshot.Experiment)
}

// save appends the states of the leg's experiments.
func (c *core) save(dst []msg.Snapshot) []msg.Snapshot {
	if c.idle() {
		return dst
	}
	first := len(dst)
	for _, g := range c.groups {
		dst = g.save(dst, c.seed.Node)
	}
	slices.SortFunc(dst[first:], func(a, b msg.Snapshot) int { return a.Experiment - b.Experiment })
	return dst
}

// idle reports whether the leg has no experiment for this node. Its groups then wait as they are.
func (c *core) idle() bool { return len(c.leg.Experiments) == 0 }

// begin prepares a leg.
func (c *core) begin(leg msg.Leg) error {
	c.leg = leg
	if c.idle() {
		return nil
	}
	if !slices.Equal(leg.Experiments, c.grouped) {
		if err := c.regroup(leg.Experiments); err != nil {
			return err
		}
	}
	for j, l := range c.seed.Neighbours {
		c.down[j] = down.Nodes(leg.Down).Has(l)
	}
	c.untouched = !slices.Contains(c.down, true)
	for _, g := range c.groups {
		c.untouched = c.untouched && g.inlets == nil
		if err := g.load(c.parked); err != nil {
			return err
		}
	}
	return nil
}

// regroup parks the experiments that have been running, and lays out the groups and frames of others.
func (c *core) regroup(experiments []int) error {
	for _, g := range c.groups {
		for _, snapshot := range g.save(nil, c.seed.Node) {
			if _, replaced := c.parked[snapshot.Experiment]; !replaced {
				c.parked[snapshot.Experiment] = snapshot.Trials
			}
		}
	}
	c.groups = nil
	c.grouped = nil

	var members [][]*recipe
	for _, e := range experiments {
		if err := c.checkExperiment(e); err != nil {
			return err
		}
		r := c.recipes[e]
		i := slices.IndexFunc(members, func(others []*recipe) bool { return others[0].form == r.form })
		if i < 0 {
			i = len(members)
			members = append(members, nil)
		}
		members[i] = append(members[i], r)
	}
	for _, recipes := range members {
		g, err := newGroup(recipes, &c.seed)
		if err != nil {
			return err
		}
		c.groups = append(c.groups, g)
	}
	c.grouped = slices.Clone(experiments)
	c.slots = layOutSlots(c.groups, len(c.down))
	return nil
}

// beginRound does a round's work up to its first exchange.
func (c *core) beginRound() { c.runStage(0) }

// runAlone runs the whole leg of a node that has nothing to exchange.
func (c *core) runAlone() {
	for round := c.leg.After + 1; round <= c.leg.Through; round++ {
		c.beginRound()
		c.endRound(round)
	}
}

// expects reports whether any lane will use neighbour j's frame.
func (c *core) expects(j, round, slot int) bool {
	if c.untouched || c.down[j] {
		return c.untouched
	}
	for _, part := range c.slots[slot].parts {
		if inlets := part.group.inlets; inlets == nil || inlets[j].passesAny(round, part.message) {
			return true
		}
	}
	return false
}

// absorb ends an exchange, and does the work up to the next. frames[j] holds neighbour j's values, or is nil.
func (c *core) absorb(round, slot int, frames [][]float64) {
	for i := range c.slots[slot].parts {
		part := &c.slots[slot].parts[i]
		part.group.hear(round, slot, part, frames, c.down)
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

// stepsBy returns how many steps the node has taken by the end of a round under a free clock.
func (c *core) stepsBy(round int) int {
	return int(float64(round) * (float64(c.seed.RoundTime) / float64(c.seed.Period)))
}
