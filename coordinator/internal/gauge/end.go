package gauge

import (
	"math"
	"slices"

	"github.com/diffnet/diffnet/internal/numeric/lanes"
	"github.com/diffnet/diffnet/internal/numeric/parallel"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/model/cost"
)

// End scores the nodes after a round.
func (g *Gauge) End(round int, all Nodes) *record.End {
	nodeCount, leftOut := len(all.States), g.reference.LeftOut(all.Down, all.Lying)
	states, points := g.counted(all)
	s := samples{[]int{round}, len(states), g.trials, func(i, trial int) lanes.Block { return states[i][trial].Values[:len(g.optimum)] }, points}
	nodes := make([]scored, s.nodes)
	for i := range nodes {
		nodes[i] = newScored(g.trials)
	}
	optima, end := g.optima(s.rounds), &record.End{}
	network := g.network(s, optima, []bool{g.excess.affordable}, func(i, trial int, own scored) {
		nodes[i].msd[trial] = own.msd[0]
		nodes[i].excess[trial] = own.excess[0]
		nodes[i].disagreement[trial] = own.disagreement[0]
	})
	addPoint(&end.Network, s.rounds[0], network, g.bias(s, optima, network)[0])
	end.Network.MSD.Trials = record.QuantilesOf(network.msd)
	end.Network.ExcessCost.Trials = record.QuantilesOf(network.excess)
	end.Network.Disagreement.Trials = record.QuantilesOf(network.disagreement)
	losses, accuracies := g.assess(s, &end.Network.Scores)
	unknown, i := slices.Repeat(lanes.Block{math.NaN()}, g.trials), 0
	for k := range nodeCount {
		own := scored{unknown, unknown, unknown}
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

// assess tries each running node's estimate in each trial on the test rows, and adds the nodes' mean to the network's scores.
func (g *Gauge) assess(s samples, network *record.Scores) (losses, accuracies []lanes.Block) {
	losses = make([]lanes.Block, s.nodes)
	accuracies = make([]lanes.Block, s.nodes)
	if g.test == nil {
		return losses, accuracies
	}
	f, _ := cost.New(*g.test) // it has the kind and the shape of the nodes' costs
	// Where all trials would take too long, the first few stand for them.
	work := float64(s.nodes) * float64(len(g.test.Targets)) * float64(g.test.Dimension+workOfARow)
	trials := max(1, int(min(float64(g.trials), mostWorkAtTheEnd/work)))
	parallel.For(s.nodes, func(i int) {
		for trial := range trials {
			loss, accuracy := cost.Assess(f, *g.test, s.of(i, trial))
			losses[i] = append(losses[i], loss)
			accuracies[i] = append(accuracies[i], accuracy)
		}
	})
	network.TestLoss.Add(meanOf(losses))
	network.TestAccuracy.Add(meanOf(accuracies))
	if trials == g.trials {
		network.TestLoss.Trials = record.QuantilesOf(meanOf(losses))
		network.TestAccuracy.Trials = record.QuantilesOfMerit(meanOf(accuracies))
	}
	return losses, accuracies
}

func meanOf(blocks []lanes.Block) lanes.Block {
	sum := make(lanes.Block, len(blocks[0]))
	for _, block := range blocks {
		lanes.Add(sum, sum, block)
	}
	for trial := range sum {
		sum[trial] /= float64(len(blocks))
	}
	return sum
}
