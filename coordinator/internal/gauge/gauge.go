// Package gauge scores the estimates that nodes report: their MSD, excess cost and disagreement.
//
// Those are distances from the optimum, so a gauge holds it. All that it works out goes into the
// record, and nothing that steers a run reads it there.
package gauge

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/drift"
	"github.com/diffnet/diffnet/internal/lanes"
	"github.com/diffnet/diffnet/internal/parallel"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/model/cost"
	"github.com/diffnet/diffnet/scenarios"
)

// Gauge scores one experiment. Its rounds must come in order.
type Gauge struct {
	optimum []float64
	trials  int
	excess  *excessCost
	// test and drift may be nil.
	test  *cost.Spec
	drift *drift.Walk
}

// New returns an experiment's gauge.
func New(e *scenarios.Experiment) *Gauge {
	g := &Gauge{optimum: e.Costs.Optimum(), trials: e.Trials, test: e.Costs.Test}
	g.excess = newExcessCost(e)
	if sigma := e.Costs.Specs[0].Drift(); sigma > 0 {
		g.drift = drift.New(e.Seed, 0, e.Trials, len(g.optimum), sigma)
	}
	return g
}

// Samples is the estimates of the running nodes in some rounds.
type Samples struct {
	Rounds []int
	Nodes  int
	// Of returns the estimates of the i-th running node in one trial, with a lane for each round.
	Of func(i, trial int) lanes.Block
}

// scored holds a row for each trial, with a lane for each round.
type scored struct{ msd, excess, disagreement lanes.Block }

func newScored(size int) scored {
	return scored{make(lanes.Block, size), make(lanes.Block, size), make(lanes.Block, size)}
}

// optima returns each trial's optimum, with a lane for each of some rounds.
func (g *Gauge) optima(rounds []int) []lanes.Block {
	still := make(lanes.Block, len(g.optimum)*len(rounds))
	for r := range rounds {
		still.Set(g.optimum, r, len(rounds))
	}
	all := slices.Repeat([]lanes.Block{still}, g.trials)
	if g.drift == nil {
		return all
	}
	for trial := range all {
		all[trial] = slices.Clone(still)
	}
	for r, round := range rounds {
		for at, offset := range g.drift.At(round) {
			all[at%g.trials][at/g.trials*len(rounds)+r] += offset
		}
	}
	return all
}

// trialScorer works through the nodes of one trial after another.
type trialScorer struct {
	*Gauge
	Samples
	// costed says in which rounds to work out the excess cost.
	costed []bool
	// own holds the scores of the node in hand.
	own                scored
	mean, gap, scratch lanes.Block
}

func (g *Gauge) newScorer(s Samples, costed []bool) *trialScorer {
	block := func() lanes.Block { return make(lanes.Block, len(g.optimum)*len(s.Rounds)) }
	return &trialScorer{g, s, costed, newScored(len(s.Rounds)), block(), block(), block()}
}

// score calls use with the scores of each running node.
func (s *trialScorer) score(trial int, optimum lanes.Block, use func(i int, own scored)) {
	rounds := len(s.Rounds)
	gap := s.gap.Span(0, rounds, rounds)
	clear(s.mean)
	for i := range s.Nodes {
		lanes.AddScaled(s.mean, 1/float64(s.Nodes), s.Of(i, trial))
	}
	for i := range s.Nodes {
		w := s.Of(i, trial)
		copy(s.gap, w)
		lanes.AddScaled(s.gap, -1, s.mean)
		lanes.Dot(lanes.Row(s.own.disagreement), gap, gap)
		copy(s.gap, w)
		lanes.AddScaled(s.gap, -1, optimum)
		lanes.Dot(lanes.Row(s.own.msd), gap, gap)
		s.excess.set(s.own.excess, w, s.gap, s.costed, s.scratch)
		use(i, s.own)
	}
}

// network returns the mean of the nodes' scores. It also passes each node's to use, unless that is nil.
func (g *Gauge) network(s Samples, optima []lanes.Block, costed []bool, use func(i, trial int, own scored)) scored {
	const trialsTogether = 16
	rounds, share := len(s.Rounds), 1/float64(s.Nodes)
	all := newScored(g.trials * rounds)
	parallel.For((g.trials+trialsTogether-1)/trialsTogether, func(part int) {
		scorer := g.newScorer(s, costed)
		for trial := part * trialsTogether; trial < min((part+1)*trialsTogether, g.trials); trial++ {
			row := func(block lanes.Block) lanes.Block { return block[trial*rounds:][:rounds] }
			scorer.score(trial, optima[trial], func(i int, own scored) {
				lanes.AddScaled(row(all.msd), share, own.msd)
				lanes.AddScaled(row(all.excess), share, own.excess)
				lanes.AddScaled(row(all.disagreement), share, own.disagreement)
				if use != nil {
					use(i, trial, own)
				}
			})
		}
	})
	return all
}

// bias returns, for each round, the square-norm of the error of the trials' mean.
func (g *Gauge) bias(s Samples, optima []lanes.Block) lanes.Block {
	rounds, share := len(s.Rounds), 1/float64(g.trials)
	sums, square := make(lanes.Block, rounds), make(lanes.Block, rounds)
	optimum, gap := slices.Clone(optima[0]), make(lanes.Block, len(optima[0]))
	if g.drift != nil {
		clear(optimum)
		for _, own := range optima {
			lanes.AddScaled(optimum, share, own)
		}
	}
	for i := range s.Nodes {
		clear(gap)
		for trial := range g.trials {
			lanes.AddScaled(gap, share, s.Of(i, trial))
		}
		lanes.AddScaled(gap, -1, optimum)
		lanes.Dot(lanes.Row(square), gap.Span(0, rounds, rounds), gap.Span(0, rounds, rounds))
		lanes.Add(sums, sums, square)
	}
	return sums
}

// Extend adds a point to a curve for each of the samples' rounds that is wanted.
func (g *Gauge) Extend(c *record.Curve, s Samples, wanted []int) {
	costed, lanesOf := make([]bool, len(s.Rounds)), make([]int, len(wanted))
	for point, round := range wanted {
		lanesOf[point], _ = slices.BinarySearch(s.Rounds, round)
		costed[lanesOf[point]] = g.excess.dueAt(len(c.Rounds) + point)
	}
	optima := g.optima(s.Rounds)
	all, bias := g.network(s, optima, costed, nil), g.bias(s, optima)
	values := newScored(g.trials)
	for point, lane := range lanesOf {
		all.msd.Get(values.msd, lane, len(s.Rounds))
		all.excess.Get(values.excess, lane, len(s.Rounds))
		all.disagreement.Get(values.disagreement, lane, len(s.Rounds))
		addPoint(c, wanted[point], values, bias[lane])
		if g.trials > 1 && wanted[point] > 0 {
			addToWindow(c, wanted[point], values)
		}
	}
}

func addPoint(c *record.Curve, round int, trials scored, bias float64) {
	c.Rounds = append(c.Rounds, round)
	c.Bias = append(c.Bias, bias)
	addScores(&c.Scores, trials)
}

func addScores(s *record.Scores, trials scored) {
	s.MSD.Add(trials.msd)
	s.ExcessCost.Add(trials.excess)
	s.Disagreement.Add(trials.disagreement)
}

func addToWindow(c *record.Curve, round int, trials scored) {
	if len(c.Windows) == 0 || !record.SameWindow(c.Windows[len(c.Windows)-1].From, round) {
		count := len(trials.msd)
		c.Windows = append(c.Windows, record.Window{From: round, MSD: make(record.Vector, count), Disagreement: make(record.Vector, count)})
	}
	w := &c.Windows[len(c.Windows)-1]
	w.Through = round
	floats.Add(w.MSD, trials.msd)
	floats.Add(w.Disagreement, trials.disagreement)
}
