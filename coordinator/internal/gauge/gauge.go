package gauge

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/network/drift"
	"github.com/diffnet/diffnet/internal/network/reference"
	"github.com/diffnet/diffnet/internal/numeric/lanes"
	"github.com/diffnet/diffnet/internal/numeric/parallel"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/scenarios"
)

// Gauge scores one experiment. Its rounds must come in order.
type Gauge struct {
	optimum   []float64
	reference reference.Reference
	trials    int
	excess    *excessCost
	// These may be nil.
	streams []regressors
	test    *testRows
	drift   *drift.Walk
}

// New returns an experiment's gauge, to go on from what its curve has.
func New(e *scenarios.Experiment, c *record.Curve) *Gauge {
	g := &Gauge{optimum: e.Costs.Optimum(), reference: e.Reference, trials: e.Trials}
	g.excess = newExcessCost(e)
	g.excess.resume(c.Rounds, c.ExcessCost.Means)
	if len(c.EMSE.Means) == len(c.Rounds) { // a curve that an earlier release began goes on without
		g.streams = regressorsOf(e.Costs.Specs)
	}
	if e.Costs.Test != nil {
		g.test = newTestRows(e)
		g.test.resume(c.Rounds, c.TestLoss.Means)
	}
	if sigma := e.Costs.Specs[0].Drift(); sigma > 0 {
		g.drift = drift.New(e.Seed, 0, e.Trials, len(g.optimum), sigma)
	}
	return g
}

// samples is the estimates of the nodes that count, in some rounds of the first trials.
type samples struct {
	counted
	rounds []int
	trials int
	// of returns the estimates of the i-th of those nodes in one trial, with a lane for each round.
	of func(i, trial int) lanes.Block
}

// scored holds a row for each trial, with a lane for each round. emse is nil unless there are streams.
type scored struct{ msd, excess, disagreement, emse lanes.Block }

func (g *Gauge) newScored(size int) scored {
	s := scored{msd: make(lanes.Block, size), excess: make(lanes.Block, size), disagreement: make(lanes.Block, size)}
	if g.streams != nil {
		s.emse = make(lanes.Block, size)
	}
	return s
}

// blocks returns those that it has.
func (s scored) blocks() []lanes.Block {
	all := []lanes.Block{s.msd, s.excess, s.disagreement, s.emse}
	if s.emse == nil {
		return all[:3]
	}
	return all
}

// mapped returns the scores that a function makes of each block.
func (s scored) mapped(change func(lanes.Block) lanes.Block) scored {
	changed := scored{msd: change(s.msd), excess: change(s.excess), disagreement: change(s.disagreement)}
	if s.emse != nil {
		changed.emse = change(s.emse)
	}
	return changed
}

// row returns the i-th, where each has so many rounds.
func (s scored) row(i, rounds int) scored {
	return s.mapped(func(block lanes.Block) lanes.Block { return block[i*rounds:][:rounds] })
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

// network returns the mean of the nodes' scores. It also passes each node's to use, unless that is nil.
func (g *Gauge) network(s samples, optima []lanes.Block, costed []bool, use func(i, trial int, own scored)) scored {
	const trialsTogether = 8
	rounds, share := len(s.rounds), 1/float64(s.nodes)
	all := g.newScored(s.trials * rounds)
	parallel.For((s.trials+trialsTogether-1)/trialsTogether, func(part int) {
		scorer := g.newScorer(s, costed)
		defer scorer.release()
		for trial := part * trialsTogether; trial < min((part+1)*trialsTogether, s.trials); trial++ {
			means, own := all.row(trial, rounds).blocks(), scorer.own.blocks()
			scorer.score(trial, optima[trial], func(first, nodes int) {
				for i, mean := range means {
					addRows(mean, share, own[i][:nodes*rounds])
				}
				for i := 0; use != nil && i < nodes; i++ {
					use(first+i, trial, scorer.own.row(i, rounds))
				}
			})
		}
	})
	return all
}

// addRows adds a multiple of each row of a block to a sum, in order.
func addRows(sum lanes.Block, factor float64, rows lanes.Block) {
	for ; len(rows) > 0; rows = rows[len(sum):] {
		lanes.AddScaled(sum, factor, rows)
	}
}

// bias returns, for each round, the square-norm of the error of the trials' mean, given the network's scores.
func (g *Gauge) bias(s samples, optima []lanes.Block, network scored) lanes.Block {
	if g.trials == 1 {
		return floats.ScaleTo(make([]float64, len(network.msd)), float64(s.nodes), network.msd)
	}
	rounds, share := len(s.rounds), 1/float64(g.trials)
	sums, square := make(lanes.Block, rounds), make(lanes.Block, rounds)
	optimum, mean, gap := slices.Clone(optima[0]), make(lanes.Block, len(optima[0])), make(lanes.Block, len(optima[0]))
	if g.drift != nil {
		clear(optimum)
		for _, own := range optima {
			lanes.AddScaled(optimum, share, own)
		}
	}
	for i := range s.nodes {
		clear(mean)
		for trial := range g.trials {
			lanes.AddScaled(mean, share, s.of(i, trial))
		}
		copy(gap, mean)
		lanes.AddScaled(gap, -1, optimum)
		g.moveToReference(gap.Span(0, rounds, rounds), mean.Span(0, rounds, rounds), s.points, i)
		lanes.Dot(lanes.Row(square), gap.Span(0, rounds, rounds), gap.Span(0, rounds, rounds))
		lanes.Add(sums, sums, square)
	}
	return sums
}
