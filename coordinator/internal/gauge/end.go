package gauge

import (
	"math"
	"slices"

	"github.com/diffnet/diffnet/internal/numeric/lanes"
	"github.com/diffnet/diffnet/internal/record"
)

// End scores the nodes after a round.
func (g *Gauge) End(round int, all Nodes) *record.End {
	nodeCount, leftOut := len(all.States), g.reference.LeftOut(all.Down, all.Lying)
	states, who := g.count(all)
	s := samples{who, []int{round}, g.trials, func(i, trial int) lanes.Block { return states[i][trial].Values[:len(g.optimum)] }}
	nodes := make([]scored, s.nodes)
	for i := range nodes {
		nodes[i] = g.newScored(g.trials)
	}
	optima, end := g.optima(s.rounds), &record.End{}
	network := g.network(s, optima, []bool{g.excess.affordable}, func(i, trial int, own scored) {
		scores := own.blocks()
		for j, trials := range nodes[i].blocks() {
			trials[trial] = scores[j][0]
		}
	})
	addPoint(&end.Network, s.rounds[0], network, g.bias(s, optima, network)[0])
	end.Network.MSD.Trials = record.QuantilesOf(network.msd)
	end.Network.ExcessCost.Trials = record.QuantilesOf(network.excess)
	end.Network.Disagreement.Trials = record.QuantilesOf(network.disagreement)
	losses, accuracies := g.assessEnd(s, &end.Network.Scores)
	unknown, i := slices.Repeat(lanes.Block{math.NaN()}, g.trials), 0
	for k := range nodeCount {
		own := network.mapped(func(lanes.Block) lanes.Block { return unknown })
		loss, accuracy := unknown[:len(losses[0])], unknown[:len(losses[0])]
		if !leftOut.Has(k) {
			own = nodes[i]
			loss, accuracy = losses[i], accuracies[i]
			i++
		}
		addScores(&end.Nodes, own)
		if g.test != nil {
			end.Nodes.TestLoss.Add(loss)
			end.Nodes.TestAccuracy.Add(accuracy)
		}
	}
	return end
}
