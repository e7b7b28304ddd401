package node

import (
	"slices"

	"github.com/diffnet/diffnet/internal/language/stepper"
	"github.com/diffnet/diffnet/internal/numeric/lanes"
	"github.com/diffnet/diffnet/model/cost"
)

// gradientCounts counts the gradients that a group's lanes take, and the rows that go into them.
type gradientCounts struct {
	group *group
	// totals has an entry for each lane, as a state reports it. atStart is what they were before round 1.
	totals, atStart [][2]int64
	// tallies holds the gradients that totals has yet to get: that from one row, and then for each cost
	// that is held its exact one and its batched one.
	tallies []tally
}

// tally counts one kind of gradient. Most are taken by all lanes, which then takes no loop.
type tally struct {
	inAll  int64
	byLane []int64
	// rows holds those that go into one, for each member. It is nil until they are needed.
	rows []int64
}

func newGradientCounts(g *group) gradientCounts {
	held := 0
	for _, m := range g.members {
		held = max(held, len(m.costs))
	}
	return gradientCounts{
		group: g, totals: make([][2]int64, g.lanes), atStart: make([][2]int64, g.lanes), tallies: make([]tally, 1+2*held),
	}
}

func (c *gradientCounts) addOfOneRow(present lanes.Mask) { c.tallies[0].count(c.group, present) }

func (c *gradientCounts) of(whose int, batched bool) *tally {
	kind := 1 + 2*(whose-stepper.Own)
	if batched {
		kind++
	}
	return &c.tallies[kind]
}

// count leaves out the lanes that miss the round, though they are computed with the others. present may be nil for all.
func (t *tally) count(g *group, present lanes.Mask) {
	p := g.participation
	someAbsent := p != nil && len(p.kept) > 0
	if present == nil && !someAbsent {
		t.inAll++
		return
	}
	if t.byLane == nil {
		t.byLane = make([]int64, g.lanes)
	}
	for lane := range t.byLane {
		on := lanes.On
		if present != nil {
			on = present[lane]
		}
		if someAbsent {
			on &^= p.absent[lane]
		}
		t.byLane[lane] += int64(on & 1)
	}
}

func (c *gradientCounts) bringUpToDate() {
	for kind := range c.tallies {
		t := &c.tallies[kind]
		if t.inAll == 0 && t.byLane == nil {
			continue
		}
		for i, m := range c.group.members {
			if i == len(t.rows) {
				t.rows = append(t.rows, m.rowsOfGradient(kind))
			}
			for lane := m.first; lane < m.end(); lane++ {
				count := t.inAll
				if t.byLane != nil {
					count += t.byLane[lane]
				}
				c.totals[lane][0] += count
				c.totals[lane][1] += count * t.rows[i]
			}
		}
		t.inAll = 0
		clear(t.byLane)
	}
}

// endStart is called once the algorithm's start has run.
func (c *gradientCounts) endStart() {
	c.bringUpToDate()
	c.atStart = slices.Clone(c.totals)
}

// rowsOfGradient returns those that go into one of a kind. A cost that has no rows counts as one.
func (r *recipe) rowsOfGradient(kind int) int64 {
	held, batched := (kind-1)/2, kind%2 == 0
	switch {
	case kind == 0 || held >= len(r.costs):
		return 1
	case batched && r.Batch > 0:
		return int64(r.Batch)
	}
	spec := &r.seed.Costs[r.Cost]
	if held > 0 {
		spec = &r.seed.Costs[r.NeighbourCosts[held-1]]
	}
	if !cost.Declared(spec.Kind).Data.HasRows() {
		return 1
	}
	return int64(max(len(spec.Targets), 1))
}
