package node

import (
	"slices"

	"github.com/diffnet/diffnet/internal/algorithm"
	"github.com/diffnet/diffnet/internal/lanes"
	"github.com/diffnet/diffnet/internal/random"
	"github.com/diffnet/diffnet/model/cost"
	"github.com/diffnet/diffnet/msg"
)

// groupCosts takes gradients for a group's lanes.
type groupCosts struct {
	group *group
	// spans holds those of the node's own cost, and then those of each neighbour's.
	spans [][]costSpan
	// point and gradient hold one lane's vectors.
	point, gradient []float64
}

// costSpan is the cost of lanes from <= t < to.
type costSpan struct {
	cost     cost.Cost
	from, to int
	// batch is the number of rows drawn for each gradient, or 0. streams then has an entry for
	// each lane. A mini-batch belongs to the cost's node and the round, whoever evaluates it.
	batch   int
	streams []random.Key
}

func newGroupCosts(g *group, seed *msg.Seed) *groupCosts {
	dimension := g.members[0].form.shape.Dimension
	c := &groupCosts{group: g, spans: make([][]costSpan, 1+g.degree), point: make([]float64, dimension), gradient: make([]float64, dimension)}
	for i, owner := range append([]int{seed.Node}, seed.Neighbours...) {
		for _, m := range g.members {
			if i < len(m.costs) {
				c.spans[i] = extend(c.spans[i], m, m.costs[i], owner)
			}
		}
	}
	return c
}

// extend adds a member's lanes to the last span if they have the same cost, and otherwise to a new one.
func extend(spans []costSpan, m member, f cost.Cost, owner int) []costSpan {
	last := len(spans) - 1
	if last < 0 || spans[last].cost != f || spans[last].batch != m.Batch || spans[last].to != m.first {
		spans = append(spans, costSpan{cost: f, from: m.first, batch: m.Batch})
	}
	span := &spans[len(spans)-1]
	span.to = m.end()
	if m.Batch > 0 {
		streams := random.Named(m.Seed, "batch")
		for trial := range m.Trials {
			span.streams = append(span.streams, streams.At(trial).At(owner))
		}
	}
	return spans
}

// Gradient implements algorithm.Costs.
func (c *groupCosts) Gradient(dst lanes.Block, whose int, at lanes.Partial) {
	g := c.group
	for i := range c.spans[whose-algorithm.Own] {
		span := &c.spans[whose-algorithm.Own][i]
		for lane := span.from; lane < span.to; lane++ {
			if !at.Has(lane) {
				continue
			}
			at.Values.Get(c.point, lane, g.lanes)
			if span.batch == 0 {
				span.cost.Gradient(c.gradient, c.point)
			} else {
				span.cost.(cost.Sampler).BatchGradient(c.gradient, c.point, span.batch, span.streams[lane-span.from].At(g.roundOf(lane)+1))
			}
			dst.Set(c.gradient, lane, g.lanes)
		}
	}
}

// wanted holds the points at which each cost is about to be asked for its gradient.
type wanted map[cost.Prefetcher][][]float64

func (c *groupCosts) announce(points wanted, whose int, at lanes.Partial) {
	for _, span := range c.spans[whose-algorithm.Own] {
		f, prefers := span.cost.(cost.Prefetcher)
		for lane := span.from; prefers && lane < span.to; lane++ {
			if at.Has(lane) {
				at.Values.Get(c.point, lane, c.group.lanes)
				points[f] = append(points[f], slices.Clone(c.point))
			}
		}
	}
}

// runStagePrefetching runs every group up to its next gradients, asks each cost for all of
// those at once, and goes on so to the end of the stage.
func (c *core) runStagePrefetching(stage int) {
	left := make([][]algorithm.Step, len(c.groups))
	for i, g := range c.groups {
		left[i] = g.stage(stage)
	}
	for slices.ContainsFunc(left, func(steps []algorithm.Step) bool { return len(steps) > 0 }) {
		points := wanted{}
		var announced []algorithm.Step
		for i, g := range c.groups {
			for ; len(left[i]) > 0 && left[i][0].Announce == nil; left[i] = left[i][1:] {
				left[i][0].Run()
			}
			for ; len(left[i]) > 0 && left[i][0].Announce != nil; left[i] = left[i][1:] {
				left[i][0].Announce(func(whose int, at lanes.Partial) { g.costs.announce(points, whose, at) })
				announced = append(announced, left[i][0])
			}
		}
		for f, list := range points {
			f.Prefetch(list)
		}
		for _, step := range announced {
			step.Run()
		}
	}
}
