package node

import (
	"github.com/diffnet/diffnet/internal/numeric/lanes"
	"github.com/diffnet/diffnet/msg"
)

// This file turns a group's lanes into the states that checkpoints hold.

// save appends a snapshot for each member.
func (g *group) save(dst []msg.Snapshot) []msg.Snapshot {
	states := make([]msg.State, g.lanes)
	g.saveInto(func(m member) []msg.State {
		trials := states[m.first:m.end():m.end()]
		dst = append(dst, msg.Snapshot{Node: m.seed.Node, Experiment: m.experiment, Trials: trials})
		return trials
	})
	return dst
}

// saveInto overwrites the states that roomOf gives for each member, and uses their storage again.
func (g *group) saveInto(roomOf func(member) []msg.State) {
	g.bringUpToDate()
	s := saver{group: g, dimension: len(g.w) / g.lanes, ownRows: g.ownRows()}
	g.sortSamples()
	for _, m := range g.members {
		s.begin(m)
		states := roomOf(m)
		for trial := range states {
			s.saveLane(&states[trial], m.first+trial)
		}
		g.samples.handOver(m, s.dimension, states)
	}
}

// saver saves the lanes of one member after another.
type saver struct {
	*group
	dimension, ownRows int
	// histories are those of the member in hand, whose first lane is first. They hold so many numbers and vectors.
	histories            []laneHistory
	first, held, vectors int
	numbers              pool[float64]
	stamps               pool[int]
	counts               pool[int64]
}

func (s *saver) begin(m member) {
	s.first = m.first
	s.histories = s.histories[:0]
	s.group.histories(m.first, func(h laneHistory, _ int, _ bool) { s.histories = append(s.histories, h) })
	s.held, s.vectors = s.historySize(m.first)
	s.numbers.size = s.lanes * (s.ownRows + s.held + s.dimension + 1)
	s.stamps.size = s.lanes * s.vectors
	s.counts.size = len(s.dropped) + 2*len(s.late)
}

func (s *saver) saveLane(state *msg.State, lane int) {
	values, sum := s.numbers.reuse(state.Values, s.ownRows+s.held), s.numbers.reuse(state.Sum, s.dimension+1)
	stamps, dropped := s.stamps.reuse(state.Stamps, s.vectors), s.countsOf(lane, s.dropped, state.Dropped)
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
	state.Dropped, state.Unsent, state.Late = dropped, unsent, late

	state.Sum = sum
	s.sums.Get(sum[:s.dimension], lane, s.lanes)
	sum[s.dimension] = s.squares[lane]

	state.Values = values[:s.ownRows]
	s.eachOwnBlock(values, func(block lanes.Block, vector []float64) { block.Get(vector, lane, s.lanes) })
	state.Stamps = stamps[:0]
	for _, h := range s.histories {
		h.lane += lane - s.first
		h.save(state)
	}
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
	counts := s.counts.reuse(old, s.degree)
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
