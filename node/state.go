package node

import (
	"errors"
	"slices"
	"sort"

	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/internal/numeric/lanes"
	"github.com/diffnet/diffnet/msg"
)

// This file says what a lane's state holds, and loads it from one that was saved.

// bringUpToDate adds to each lane what the group has counted for all of them.
func (g *group) bringUpToDate() {
	for lane := range g.rounds {
		g.rounds[lane] = g.roundOf(lane)
		g.sent[lane] += g.exchanges
	}
	g.lastRound, g.exchanges = 0, 0
	g.costs.counts.bringUpToDate()
	g.moveCounts(g.dropped, g.fates.losses)
	if g.participation != nil {
		g.moveCounts(g.late, g.participation.late)
	}
}

// moveCounts adds the counts of each slot to the totals, and clears them.
func (g *group) moveCounts(totals []int64, bySlot [][]int64) {
	for slot, counts := range bySlot {
		for j := range g.degree {
			for _, m := range g.members {
				if !m.counts(g.steps.Messages[slot].Serves, j) {
					continue
				}
				for i := j*g.lanes + m.first; i < j*g.lanes+m.end(); i++ {
					totals[i] += counts[i]
				}
			}
		}
		clear(counts)
	}
}

// histories yields a lane's histories in the order of a checkpoint, each with its
// neighbour's position and whether it is of delayed values.
func (g *group) histories(lane int, yield func(h laneHistory, j int, delayed bool)) {
	for j := range g.inlets {
		all := g.inlets[j].memories
		i := sort.Search(len(all), func(i int) bool { return lane < all[i].to })
		if i == len(all) || lane < all[i].from {
			continue
		}
		r := &all[i]
		for _, k := range r.slots {
			if k.delayed != nil {
				yield(laneHistory{k.delayed, lane - r.from}, j, true)
			}
		}
		for _, k := range r.slots {
			if k.held != nil {
				yield(laneHistory{k.held, lane - r.from}, j, false)
			}
		}
	}
}

// historySize returns how many numbers and vectors a lane's histories hold.
func (g *group) historySize(lane int) (numbers, vectors int) {
	g.histories(lane, func(h laneHistory, _ int, _ bool) {
		numbers += h.places * h.rows
		vectors += h.places
	})
	return numbers, vectors
}

// ownRows returns the length of a lane's estimate and memory together.
func (g *group) ownRows() int {
	size := len(g.w)
	for _, block := range g.steps.Memory {
		size += len(block)
	}
	return size / g.lanes
}

// eachOwnBlock calls visit with the estimate and each block of the memory, and with its part of a state's values.
func (g *group) eachOwnBlock(values []float64, visit func(block lanes.Block, vector []float64)) {
	rows := len(g.w) / g.lanes
	visit(g.w, values[:rows])
	for _, block := range g.steps.Memory {
		values = values[rows:]
		rows = len(block) / g.lanes
		visit(block, values[:rows])
	}
}

// setCounts is the inverse of saver.countsOf.
func (g *group) setCounts(lane int, totals, counts []int64) {
	for j := range g.degree {
		totals[j*g.lanes+lane] = 0
	}
	for j, count := range counts {
		totals[j*g.lanes+lane] = count
	}
}

// load takes over the parked states of the group's members.
func (g *group) load(parked map[*recipe][]msg.State) error {
	if len(parked) == 0 {
		return nil
	}
	g.bringUpToDate()
	for _, m := range g.members {
		states, isParked := parked[m.recipe]
		delete(parked, m.recipe)
		for trial := 0; isParked && trial < m.Trials; trial++ {
			var state msg.State
			if trial < len(states) {
				state = states[trial]
			}
			if err := g.loadLane(m, m.first+trial, state); err != nil {
				return err
			}
		}
	}
	return nil
}

var errState = errors.New("the saved state does not fit the experiment")

// loadLane is the inverse of saver.saveTrial, for one lane. The zero State is the one before round 1.
func (g *group) loadLane(owner member, lane int, state msg.State) error {
	g.sizeHistories(owner, lane, len(state.Stamps))
	m, ownRows := len(g.w)/g.lanes, g.ownRows()
	size, vectors := g.historySize(lane)
	size += ownRows
	if state.Values == nil {
		state.Values = make([]float64, size)
		state.Stamps = make([]int, vectors)
		state.Sum = make([]float64, m+1)
		state.Evaluated = g.costs.counts.atStart[lane]
		if g.first != nil {
			g.first.Get(state.Values[:ownRows], lane, g.lanes)
		}
	}
	if len(state.Values) != size || len(state.Stamps) != vectors || len(state.Sum) != m+1 || max(len(state.Dropped), len(state.Unsent), len(state.Late)) > g.degree {
		return errState
	}

	if !g.gates.set(lane, state.Withheld) {
		return errState
	}
	g.costs.counts.totals[lane] = state.Evaluated
	g.rounds[lane], g.sent[lane] = state.Round, state.Sent
	g.sums.Set(state.Sum[:m], lane, g.lanes)
	g.squares[lane] = state.Sum[m]
	g.setCounts(lane, g.dropped, state.Dropped)
	if g.participation != nil {
		g.setCounts(lane, g.participation.unsent, state.Unsent)
		g.setCounts(lane, g.late, state.Late)
	}
	g.eachOwnBlock(state.Values, func(block lanes.Block, vector []float64) { block.Set(vector, lane, g.lanes) })
	state.Values = state.Values[ownRows:]
	g.histories(lane, func(h laneHistory, _ int, _ bool) { h.restore(&state) })
	if state.Forgets {
		g.forget(lane)
	}
	if state.Forgets && owner.guests != nil {
		owner.guests[lane-owner.first].forgets = true
	}
	if len(state.Shift) > 0 {
		return g.shiftLane(lane, state.Shift)
	}
	return nil
}

// forget carries out a state's Forgets.
func (g *group) forget(lane int) {
	first := make([]float64, g.ownRows())
	if g.first != nil {
		g.first.Get(first, lane, g.lanes)
	}
	g.eachOwnBlock(first, func(block lanes.Block, vector []float64) { block.Set(vector, lane, g.lanes) })
	g.histories(lane, func(h laneHistory, _ int, delayed bool) {
		if !delayed {
			h.stamps[h.lane] = 0
			h.values.Set(make([]float64, h.rows), h.lane, h.lanes)
		}
	})
}

// shiftLane carries out a state's Shift. The neighbours' values that are delayed or held
// move too, so that they do not draw the estimate back.
func (g *group) shiftLane(lane int, shift []float64) error {
	if len(shift) == len(g.w)/g.lanes {
		shift = slices.Repeat(shift, 1+len(g.steps.Messages))
	}
	starts, size := make([]int, language.MaxExchanges), g.ownRows()
	for _, m := range g.steps.Messages {
		starts[m.Number] = size
		size += m.Rows
	}
	if len(shift) != size {
		return errState
	}
	g.eachOwnBlock(shift, func(block lanes.Block, by []float64) {
		for i, x := range by {
			block[i*g.lanes+lane] += x
		}
	})
	g.histories(lane, func(h laneHistory, _ int, _ bool) { h.shift(shift[starts[h.exchange]:][:h.rows]) })
	return nil
}

// sizeHistories makes each history of delayed values as long as all its link's delays together,
// if a state of so many vectors has it that way, as older checkpoints do. No estimate depends
// on the length, but the stopping rule and the extrapolation see the whole state.
func (g *group) sizeHistories(owner member, lane, savedVectors int) {
	summed := func(j int) int { return owner.faultsFrom(j).SummedLag() + 1 }
	vectors, summedVectors := 0, 0
	g.histories(lane, func(h laneHistory, j int, delayed bool) {
		vectors += h.places
		if delayed {
			summedVectors += summed(j)
		} else {
			summedVectors += h.places
		}
	})
	if summedVectors == vectors || savedVectors != summedVectors {
		return
	}
	g.histories(lane, func(h laneHistory, j int, delayed bool) {
		if delayed && h.places != summed(j) { // resizing empties all the lanes that share the history
			h.resize(summed(j))
		}
	})
}
