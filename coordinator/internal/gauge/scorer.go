package gauge

import (
	"sync"

	"github.com/diffnet/diffnet/internal/numeric/lanes"
)

// trialScorer works through the nodes of one trial after another. A leg may have only a
// few rounds to score, so it takes several nodes at once, with a lane for each round of each.
type trialScorer struct {
	samples
	gauge *Gauge
	// costed says in which rounds to work out the excess cost.
	costed []bool
	// together is how many nodes are taken at once, and width the lanes of each block but mean.
	together, width int
	// own holds the scores of the nodes in hand.
	own                                            scored
	mean, minusMean, minusOptimum, w, gap, scratch lanes.Block
	room                                           *lanes.Scratch
}

var scorerRooms = sync.Pool{New: func() any { return new(lanes.Scratch) }}

func (g *Gauge) newScorer(s samples, costed []bool) *trialScorer {
	// numbersInCache is the size of a block with which all of them fit the nearest cache.
	const numbersInCache, vector = 1024, 8
	m, rounds := len(g.optimum), len(s.rounds)
	t := &trialScorer{samples: s, gauge: g, costed: costed, together: min(max(numbersInCache/(m*rounds), 1), s.nodes)}
	t.width = t.together * rounds
	if t.width > vector {
		t.width += -t.width & (vector - 1)
	}
	t.room, _ = scorerRooms.Get().(*lanes.Scratch)
	free := t.room.Numbers((5*m+4)*t.width + m*rounds)
	clear(free)
	take := func(size int) lanes.Block {
		taken := free[:size]
		free = free[size:]
		return taken
	}
	for _, block := range []*lanes.Block{&t.minusMean, &t.minusOptimum, &t.w, &t.gap, &t.scratch} {
		*block = take(m * t.width)
	}
	t.own = scored{msd: take(t.width), excess: take(t.width), disagreement: take(t.width)}
	if g.streams != nil {
		t.own.emse = take(t.width)
	}
	t.mean = take(m * rounds)
	return t
}

func (s *trialScorer) release() { scorerRooms.Put(s.room) }

// score calls use whenever own has the scores of some of the running nodes.
func (s *trialScorer) score(trial int, optimum lanes.Block, use func(first, nodes int)) {
	clear(s.mean)
	for i := range s.nodes {
		lanes.AddScaled(s.mean, 1/float64(s.nodes), s.of(i, trial))
	}
	s.negateForEachNode(s.minusMean, s.mean)
	s.negateForEachNode(s.minusOptimum, optimum)
	for first := 0; first < s.nodes; first += s.together {
		nodes := min(s.together, s.nodes-first)
		for i := range nodes {
			s.place(s.w, i, s.of(first+i, trial))
		}
		s.scoreNodes(first, nodes)
		use(first, nodes)
	}
}

// place copies a block with a lane for each round to the lanes of the i-th node in hand.
func (s *trialScorer) place(dst lanes.Block, i int, block lanes.Block) {
	rounds := len(s.rounds)
	for at := i * rounds; len(block) > 0; at += s.width {
		if rounds == 1 { // a call of copy takes longer
			dst[at] = block[0]
		} else {
			copy(dst[at:], block[:rounds])
		}
		block = block[rounds:]
	}
}

func (s *trialScorer) negateForEachNode(dst, block lanes.Block) {
	s.place(dst, 0, block)
	for at := 0; at < len(dst) && s.together > 1; at += s.width {
		row := dst[at:][:s.width]
		for filled := len(s.rounds); filled < len(row); filled *= 2 {
			copy(row[filled:], row[:filled])
		}
	}
	lanes.Scale(dst, -1, dst)
}

func (s *trialScorer) scoreNodes(first, nodes int) {
	rounds := len(s.rounds)
	whole := func(block lanes.Block) lanes.Span { return block.Span(0, s.width, s.width) }
	gap := whole(s.gap)
	lanes.Add(s.gap, s.w, s.minusMean)
	lanes.Dot(lanes.Row(s.own.disagreement), gap, gap)
	lanes.Add(s.gap, s.w, s.minusOptimum)
	if excess := s.gauge.excess; excess.cheap() {
		excess.setByHessian(s.own.excess, gap, whole(s.scratch))
	} else {
		excess.setWanted(s.own.excess[:nodes*rounds], whole(s.w), gap, s.costed, s.scratch)
	}
	for i := 0; s.points != nil && i < nodes; i++ {
		from, to := i*rounds, (i+1)*rounds
		s.gauge.moveToReference(s.gap.Span(from, to, s.width), s.w.Span(from, to, s.width), s.points, first+i)
	}
	lanes.Dot(lanes.Row(s.own.msd), gap, gap)
	for i := 0; s.streams != nil && i < nodes; i++ {
		from, to := i*rounds, (i+1)*rounds
		s.streams[first+i].weigh(s.own.emse[from:to], s.own.msd[from:to],
			s.gap.Span(from, to, s.width), s.scratch.Span(from, to, s.width), s.gauge.excess.zeros)
	}
}
