package gauge

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/numeric/lanes"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/msg"
)

// Begin gives a curve its point in round 0. initial holds the estimates, or is nil for zero.
func (g *Gauge) Begin(c *record.Curve, nodes int, initial []float64) {
	m := len(g.optimum)
	estimates := make(lanes.Block, nodes*m)
	copy(estimates, initial)
	states := make([][]msg.State, nodes)
	for k := range states {
		states[k] = []msg.State{{Values: estimates[k*m:][:m]}}
	}
	states, who := g.count(Nodes{States: states})
	s := samples{who, []int{0}, g.trials, func(i, _ int) lanes.Block { return states[i][0].Values }}
	optima := g.optima(s.rounds)
	all := g.network(s, optima, []bool{g.excess.affordable}, nil)
	addPoint(c, 0, all, g.bias(s, optima, all)[0])
	g.addTestScores(c, s)
}

// Extend adds a point to a curve for each of a leg's sampled rounds that is wanted.
func (g *Gauge) Extend(c *record.Curve, leg msg.Leg, nodes Nodes, wanted []int) {
	states, who := g.count(nodes)
	leading := samples{who, leg.Sampled, g.trials, func(i, trial int) lanes.Block { return states[i][trial].Samples }}
	full, optima := leading, g.optima(leg.Sampled)
	fullOptima := optima
	var sample scored
	if record.Abridged(g.trials) {
		leading.trials = record.LeadingTrials
		sample = g.network(leading, optima, g.costed(leading.rounds, nil), nil)
		full = samples{who, leg.Full, g.trials, func(i, trial int) lanes.Block {
			if trial < record.LeadingTrials {
				return narrow(leading.of(i, trial), leg.Sampled, leg.Full)
			}
			return leading.of(i, trial)
		}}
		fullOptima = make([]lanes.Block, len(optima))
		for trial, own := range optima {
			fullOptima[trial] = narrow(own, leg.Sampled, leg.Full)
		}
	}
	var all scored
	var bias lanes.Block
	if len(full.rounds) > 0 {
		all = g.network(full, fullOptima, g.costed(full.rounds, wanted), nil)
		bias = g.bias(full, fullOptima, all)
	}
	moments := g.listMoments(states)
	for _, round := range wanted {
		lane, inFull := slices.BinarySearch(full.rounds, round)
		if inFull {
			addFullPoint(c, round, all.lane(lane, len(full.rounds)), bias[lane])
		} else {
			lane, _ = slices.BinarySearch(leg.Sampled, round)
			g.addAbridged(c, round, sample.lane(lane, len(leg.Sampled)), g.sumUp(moments, who, lane))
		}
		g.addTestScores(c, full)
	}
}

// costed says in which of some rounds to work out the excess cost. Only wanted ones count, unless it is cheap.
func (g *Gauge) costed(rounds, wanted []int) []bool {
	costed := make([]bool, len(rounds))
	for lane, round := range rounds {
		costed[lane] = g.excess.cheap() || slices.Contains(wanted, round) && g.excess.dueIn(round)
	}
	return costed
}

// narrow returns the lanes of some rounds, from a block that has one for each of more.
func narrow(block lanes.Block, rounds, kept []int) lanes.Block {
	if len(kept) == len(rounds) {
		return block
	}
	narrowed := make(lanes.Block, 0, len(block)/len(rounds)*len(kept))
	for ; len(block) > 0; block = block[len(rounds):] {
		lane := 0
		for _, round := range kept {
			for rounds[lane] < round {
				lane++
			}
			narrowed = append(narrowed, block[lane])
		}
	}
	return narrowed
}

// lane returns each trial's scores in one of so many rounds.
func (s scored) lane(lane, rounds int) scored {
	return s.mapped(func(block lanes.Block) lanes.Block {
		if len(block) == rounds {
			return block[lane:][:1]
		}
		trials := make(lanes.Block, len(block)/rounds)
		block.Get(trials, lane, rounds)
		return trials
	})
}

func addPoint(c *record.Curve, round int, trials scored, bias float64) {
	c.Rounds = append(c.Rounds, round)
	c.Bias = append(c.Bias, bias)
	addScores(&c.Scores, trials)
}

func addFullPoint(c *record.Curve, round int, trials scored, bias float64) {
	addPoint(c, round, trials, bias)
	if len(trials.msd) > 1 {
		addToWindow(c, round, trials)
	}
}

func addScores(s *record.Scores, trials scored) {
	s.MSD.Add(trials.msd)
	s.ExcessCost.Add(trials.excess)
	s.Disagreement.Add(trials.disagreement)
	if trials.emse != nil {
		s.EMSE.Add(trials.emse)
	}
}

func addToWindow(c *record.Curve, round int, trials scored) {
	if len(c.Windows) == 0 || !record.SameWindow(c.Windows[len(c.Windows)-1].Rounds[0], round) {
		count := len(trials.msd)
		c.Windows = append(c.Windows, record.Window{MSD: make(record.Vector, count), Disagreement: make(record.Vector, count)})
	}
	w := &c.Windows[len(c.Windows)-1]
	w.Rounds = append(w.Rounds, round)
	floats.Add(w.MSD, trials.msd)
	floats.Add(w.Disagreement, trials.disagreement)
}
