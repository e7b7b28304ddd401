package node

import (
	"github.com/diffnet/diffnet/internal/numeric/lanes"
	"github.com/diffnet/diffnet/msg"
)

// This file turns a group's lanes into the states that checkpoints hold.

// save appends a snapshot for each member.
func (g *group) save(dst []msg.Snapshot) []msg.Snapshot {
	states := make([]msg.State, g.lanes)
	g.saveInto(new(saver), func(m member) []msg.State {
		trials := states[m.first:m.end():m.end()]
		dst = append(dst, msg.Snapshot{Node: m.seed.Node, Experiment: m.experiment, Trials: trials})
		return trials
	})
	return dst
}

// saveInto overwrites the states that roomOf gives for each member, and uses their storage again.
func (g *group) saveInto(s *saver, roomOf func(member) []msg.State) {
	g.bringUpToDate()
	s.group = g
	g.sortSamples()
	for _, m := range g.members {
		s.begin(m)
		states := roomOf(m)
		for trial := range states {
			s.saveTrial(&states[trial], m, trial)
		}
		g.samples.handOver(m, len(g.w)/g.lanes, states)
	}
}

// saver saves the lanes of one member after another, of any groups.
type saver struct {
	*group
	// The rows begin with the first lane of the member in hand. Each gives one entry of its states.
	values, sum [][]float64
	stamps      [][]int
	gradients   [][2]int
	numberPool  pool[float64]
	stampPool   pool[int]
	countPool   pool[int64]
}

// begin finds a member's rows. All its trials have run the same rounds.
func (s *saver) begin(m member) {
	s.sum = append(appendRows(s.sum[:0], s.sums, m.first, s.lanes), s.squares[m.first:])
	s.values = appendRows(s.values[:0], s.w, m.first, s.lanes)
	for _, block := range s.steps.Memory {
		s.values = appendRows(s.values, block, m.first, s.lanes)
	}
	s.stamps = s.stamps[:0]
	s.gradients = nil
	s.histories(m.first, func(h laneHistory, _ int, _ bool) {
		if start := len(s.values); h.gradients {
			s.gradients = append(s.gradients, [2]int{start, start + h.places*h.rows})
		}
		for i := range h.places {
			stamps, values := h.at(h.placeOf(i, s.rounds[m.first]))
			s.stamps = append(s.stamps, stamps[h.lane:])
			s.values = appendRows(s.values, values, h.lane, h.lanes)
		}
	})
	lanesLeft := s.lanes - m.first
	s.numberPool.size = lanesLeft * (len(s.values) + len(s.sum))
	s.stampPool.size = lanesLeft * len(s.stamps)
	s.countPool.size = min(lanesLeft, 16) * s.degree // most counts get storage early, and a few later
}

// appendRows appends those of a block of so many lanes, each from a first lane on.
func appendRows(rows [][]float64, block lanes.Block, first, laneCount int) [][]float64 {
	for at := first; at < len(block); at += laneCount {
		rows = append(rows, block[at:])
	}
	return rows
}

// column returns one entry of each row. It may use old storage.
func column[T any](rows [][]T, trial int, p *pool[T], old []T) []T {
	entries := p.reuse(old, len(rows))
	for i, row := range rows {
		entries[i] = row[trial]
	}
	return entries
}

func (s *saver) saveTrial(state *msg.State, m member, trial int) {
	lane := m.first + trial
	values, sum := column(s.values, trial, &s.numberPool, state.Values), column(s.sum, trial, &s.numberPool, state.Sum)
	stamps, dropped := column(s.stamps, trial, &s.stampPool, state.Stamps), s.countsOf(lane, s.dropped, state.Dropped)
	var unsent, late []int64
	if s.participation != nil {
		unsent = s.countsOf(lane, s.participation.unsent, state.Unsent)
		late = s.countsOf(lane, s.late, state.Late)
	}
	*state = msg.State{}
	state.Round = s.rounds[lane]
	state.Sent = s.sent[lane]
	state.Evaluated = s.costs.counts.totals[lane]
	state.Withheld = s.gates.of(lane)
	state.Values, state.Sum = values, sum
	state.Stamps, state.Gradients = stamps, s.gradients
	state.Dropped = dropped
	state.Unsent, state.Late = unsent, late
}

// countsOf returns a lane's entry of some totals for each neighbour, or nil if all are zero. It may use old storage.
func (s *saver) countsOf(lane int, totals, old []int64) []int64 {
	var total int64
	for j := range s.degree {
		total += totals[j*s.lanes+lane]
	}
	if total == 0 {
		return nil
	}
	counts := s.countPool.reuse(old, s.degree)
	for j := range counts {
		counts[j] = totals[j*s.lanes+lane]
	}
	return counts
}

// pool lets all lanes' states share a few allocations of some size, since a leg may be only a few rounds long.
type pool[T any] struct {
	size int
	free []T
}

// reuse returns old storage if that has n entries, and otherwise takes them from the pool.
func (p *pool[T]) reuse(old []T, n int) []T {
	if len(old) == n {
		return old
	}
	if len(p.free) < n {
		p.free = make([]T, max(p.size, n))
	}
	return take(&p.free, n)
}

// take cuts n entries off the front of a slice.
func take[T any](free *[]T, n int) []T {
	taken := (*free)[:n:n]
	*free = (*free)[n:]
	return taken
}
