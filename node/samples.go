package node

import (
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/numeric/lanes"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/msg"
)

// samples keeps a group's estimates in some rounds of a leg, until the leg is reported.
type samples struct {
	leg msg.Leg
	// taken counts the leg's sampled rounds that have passed, and takenInFull those of them that are full.
	taken, takenInFull int
	// numbers holds all that is kept. spans has the part of all lanes in order, and moments that of each member that is abridged.
	numbers []float64
	spans   []sampleSpan
	moments []memberMoments
	// byLane says that the spans have been put in the order in which states report them.
	byLane bool
}

// sampleSpan holds the samples of the lanes from <= t < to. They come as a block for each round,
// since to write each lane's apart would touch much more of the cache than a round does.
type sampleSpan struct {
	from, to int
	// onlyInFull says that these lanes are not among the leading trials.
	onlyInFull bool
	numbers    []float64
}

type memberMoments struct {
	member
	moments record.Moments
}

// beginSamples makes room for a leg's samples. Those of the last leg are overwritten.
func (g *group) beginSamples(leg msg.Leg) {
	s, m := &g.samples, len(g.w)/g.lanes
	if s.spans == nil {
		s.layOut(g.members, m)
	}
	s.leg = leg
	s.taken, s.takenInFull = 0, 0
	s.byLane = false
	g.awaitNextSample()
	ofMoments := 1 + len(leg.Sampled)*record.Moments{Dimension: m}.PerRound()
	size := len(s.moments) * ofMoments
	for i := range s.spans {
		size += m * s.vectorsOf(&s.spans[i])
	}
	if size > len(s.numbers) { // these can be a third of a run's memory, so there is none to spare
		s.numbers = make([]float64, size)
	}
	free := s.numbers[:size]
	clear(free) // another core has read the last leg's, and to take them back in one go is faster than round by round
	for i := range s.spans {
		s.spans[i].numbers = take(&free, m*s.vectorsOf(&s.spans[i]))
	}
	for i := range s.moments {
		own := &s.moments[i]
		own.moments.Numbers = take(&free, ofMoments)
		own.moments.Numbers[0] = float64(own.Trials)
	}
}

func (s *samples) layOut(members []member, dimension int) {
	for _, m := range members {
		leading := m.Trials
		if m.Abridged {
			leading = min(max(record.LeadingTrials-m.FirstTrial, 0), m.Trials)
			s.moments = append(s.moments, memberMoments{m, record.Moments{Dimension: dimension}})
		}
		s.addLanes(sampleSpan{from: m.first, to: m.first + leading})
		s.addLanes(sampleSpan{from: m.first + leading, to: m.end(), onlyInFull: true})
	}
}

func (s *samples) addLanes(next sampleSpan) {
	switch last := len(s.spans) - 1; {
	case next.from == next.to:
	case last >= 0 && s.spans[last].onlyInFull == next.onlyInFull:
		s.spans[last].to = next.to
	default:
		s.spans = append(s.spans, next)
	}
}

func (s *samples) roundsOf(span *sampleSpan) int {
	if span.onlyInFull {
		return len(s.leg.Full)
	}
	return len(s.leg.Sampled)
}

func (s *samples) vectorsOf(span *sampleSpan) int { return (span.to - span.from) * s.roundsOf(span) }

// awaitNextSample sets the round in which to call sample.
func (g *group) awaitNextSample() {
	g.nextSampled = 0
	if s := &g.samples; s.taken < len(s.leg.Sampled) {
		g.nextSampled = s.leg.Sampled[s.taken]
	}
}

// sample keeps the estimates of a sampled round.
func (g *group) sample(round int) {
	s := &g.samples
	full := s.takenInFull < len(s.leg.Full) && s.leg.Full[s.takenInFull] == round
	for i := range s.spans {
		if span := &s.spans[i]; !span.onlyInFull {
			span.keep(s.taken, g.w, g.lanes)
		} else if full {
			span.keep(s.takenInFull, g.w, g.lanes)
		}
	}
	for i := range s.moments {
		g.sumUp(s.moments[i].member, s.moments[i].moments)
	}
	s.taken++
	g.awaitNextSample()
	if full {
		s.takenInFull++
	}
}

// keep sets the samples of one of the rounds, from a block of that many lanes.
func (s *sampleSpan) keep(round int, w lanes.Block, laneCount int) {
	if s.to-s.from == laneCount {
		copy(s.numbers[round*len(w):], w)
		return
	}
	at := round * (s.to - s.from) * (len(w) / laneCount)
	for row := 0; row < len(w); row += laneCount {
		at += copy(s.numbers[at:], w[row+s.from:row+s.to])
	}
}

// sumUp sets a member's moments in the round in hand. They are those of the estimates less any drift of the model.
func (g *group) sumUp(m member, moments record.Moments) {
	means, products := moments.At(g.samples.taken)
	all := g.scratch.Numbers(len(means) * m.Trials)
	for i := range means {
		gaps := lanes.Block(all.Row(i, m.Trials))
		copy(gaps, g.w.Row(i, g.lanes)[m.first:])
		if m.drift != nil {
			lanes.AddScaled(gaps, -1, lanes.Block(g.costs.offsets.Row(i, g.lanes)[m.first:]))
		}
		means[i] = floats.Sum(gaps) / float64(m.Trials)
	}
	for i, mean := range means {
		lanes.Shift(lanes.Block(all.Row(i, m.Trials)), -mean)
	}
	if moments.HasCovariance() {
		lanes.RowProducts(products, all, m.Trials)
		return
	}
	for i := range products {
		lanes.RowProducts(products[i:], lanes.Block(all.Row(i, m.Trials)), m.Trials)
	}
}

// sortSamples puts each lane's together: its first coordinate in every round, then its second, and so on.
func (g *group) sortSamples() {
	s := &g.samples
	for i := 0; i < len(s.spans) && !s.byLane; i++ {
		span := &s.spans[i]
		width, rounds, m := span.to-span.from, s.roundsOf(span), len(g.w)/g.lanes
		byRound := g.scratch.Numbers(len(span.numbers))
		copy(byRound, span.numbers)
		for row := 0; row < m && rounds > 0; row++ {
			for t := range width {
				byRound.Get(span.numbers[(t*m+row)*rounds:][:rounds], row*width+t, m*width)
			}
		}
	}
	s.byLane = true
}

// handOver gives a member's states their samples, which must have been sorted.
func (s *samples) handOver(m member, dimension int, states []msg.State) {
	if m.Abridged {
		i := sort.Search(len(s.moments), func(i int) bool { return s.moments[i].first >= m.first })
		states[0].Moments = s.moments[i].moments.Numbers
	}
	i := sort.Search(len(s.spans), func(i int) bool { return s.spans[i].to > m.first })
	for trial := range states {
		if m.first+trial == s.spans[i].to {
			i++
		}
		each := dimension * s.roundsOf(&s.spans[i])
		states[trial].Samples = s.spans[i].numbers[(m.first+trial-s.spans[i].from)*each:][:each:each]
	}
}
