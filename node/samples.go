package node

import (
	"slices"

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
	// numbers holds all that is kept. byMember has each one's part of it.
	numbers  []float64
	byMember []memberSamples
	// gaps is working space.
	gaps lanes.Block
}

// memberSamples holds a block for each sampled round with the lanes of the leading trials,
// and one for each full round with those of the others.
type memberSamples struct {
	leading, others trialSamples
	// moments has no numbers unless the experiment is abridged.
	moments record.Moments
}

// trialSamples holds the samples of one trial after another, as a state reports them.
type trialSamples struct {
	// first is the first trial's lane.
	first, trials, rounds int
	numbers               []float64
}

// beginSamples makes room for a leg's samples. Those of the last leg are overwritten.
func (g *group) beginSamples(leg msg.Leg) {
	s, m := &g.samples, len(g.w)/g.lanes
	s.leg = leg
	s.taken, s.takenInFull = 0, 0
	g.awaitNextSample()
	s.byMember = s.byMember[:0]
	size := 0
	for _, member := range g.members {
		own := memberSamples{leading: trialSamples{first: member.first, trials: member.Trials, rounds: len(leg.Sampled)}, moments: record.Moments{Dimension: m}}
		if member.Abridged {
			own.leading.trials = min(max(record.LeadingTrials-member.FirstTrial, 0), member.Trials)
			own.others = trialSamples{first: member.first + own.leading.trials, trials: member.Trials - own.leading.trials, rounds: len(leg.Full)}
			size += 1 + len(leg.Sampled)*own.moments.PerRound()
		}
		size += m * (own.leading.trials*own.leading.rounds + own.others.trials*own.others.rounds)
		s.byMember = append(s.byMember, own)
	}
	s.numbers = slices.Grow(s.numbers[:0], size)
	pool := s.numbers[:size]
	for i, member := range g.members {
		own := &s.byMember[i]
		own.leading.numbers = take(&pool, m*own.leading.trials*own.leading.rounds)
		own.others.numbers = take(&pool, m*own.others.trials*own.others.rounds)
		if member.Abridged {
			own.moments.Numbers = take(&pool, 1+len(leg.Sampled)*own.moments.PerRound())
			own.moments.Numbers[0] = float64(member.Trials)
		}
	}
}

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
	for i := range s.byMember {
		own := &s.byMember[i]
		own.leading.keep(s.taken, g.w, g.lanes)
		if full {
			own.others.keep(s.takenInFull, g.w, g.lanes)
		}
		if own.moments.Numbers != nil {
			g.sumUp(g.members[i], own.moments)
		}
	}
	s.taken++
	g.awaitNextSample()
	if full {
		s.takenInFull++
	}
}

// keep sets the samples of one of the rounds, from a block of that many lanes.
func (t *trialSamples) keep(round int, w lanes.Block, laneCount int) {
	at := round
	for lane := t.first; lane < t.first+t.trials; lane++ {
		for i := lane; i < len(w); i += laneCount {
			t.numbers[at] = w[i]
			at += t.rounds
		}
	}
}

// sumUp sets a member's moments in the round in hand. They are those of the estimates less any drift of the model.
func (g *group) sumUp(m member, moments record.Moments) {
	s := &g.samples
	means, products := moments.At(s.taken)
	s.gaps = slices.Grow(s.gaps[:0], len(means)*m.Trials)[:len(means)*m.Trials]
	for i := range means {
		gaps := s.gaps.Row(i, m.Trials)
		copy(gaps, g.w.Row(i, g.lanes)[m.first:])
		if m.drift != nil {
			lanes.AddScaled(lanes.Block(gaps), -1, lanes.Block(g.costs.offsets.Row(i, g.lanes)[m.first:]))
		}
		means[i] = floats.Sum(gaps) / float64(m.Trials)
		floats.AddConst(-means[i], gaps)
	}
	pair := 0
	for i, j := range moments.Pairs {
		products[pair] = floats.Dot(s.gaps.Row(i, m.Trials), s.gaps.Row(j, m.Trials))
		pair++
	}
}

// handOver gives the states of the i-th member their samples.
func (s *samples) handOver(i int, states []msg.State) {
	own := &s.byMember[i]
	states[0].Moments = own.moments.Numbers
	own.leading.handOver(states)
	own.others.handOver(states[own.leading.trials:])
}

func (t *trialSamples) handOver(states []msg.State) {
	numbers, each := t.numbers, len(t.numbers)/max(t.trials, 1)
	for trial := range t.trials {
		states[trial].Samples = take(&numbers, each)
	}
}
