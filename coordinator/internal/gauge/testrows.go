package gauge

import (
	"cmp"
	"math"
	"slices"

	"github.com/diffnet/diffnet/internal/numeric/lanes"
	"github.com/diffnet/diffnet/internal/numeric/parallel"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/model/cost"
	"github.com/diffnet/diffnet/scenarios"
)

// testRows tries estimates on the rows from which no node learns.
type testRows struct {
	spec cost.Spec
	cost cost.Cost
	// work is the operations for one estimate.
	work float64
	ration
}

func newTestRows(e *scenarios.Experiment) *testRows {
	// The curve may take this share of what the rounds' gradients do, and so many operations more for each round.
	const share, spare = 0.5, 1e5
	f, _ := cost.New(*e.Costs.Test) // it has the kind and the shape of the nodes' costs
	ofARow := float64(e.Costs.Dimension() + workOfARow)
	t := &testRows{spec: *e.Costs.Test, cost: f, work: float64(len(e.Costs.Test.Targets)) * ofARow}
	rowsInARound := 0
	for _, spec := range e.Costs.Specs {
		rowsInARound += cmp.Or(e.Batch, len(spec.Targets))
	}
	ofAPoint := float64(e.Graph.Len()*e.Trials) * t.work
	t.stride = max(1, int(math.Ceil(ofAPoint/(spare+float64(share*2*float64(e.Trials*rowsInARound)*ofARow)))))
	t.affordable = ofAPoint <= mostWorkAtTheEnd
	return t
}

// wantedIn adds round 0 and the powers of two before the first round that is due, since scores change most there.
func (t *testRows) wantedIn(round int) bool {
	return t.affordable && round < t.stride && round&(round-1) == 0 || t.dueIn(round)
}

// assess scores each node's estimate in one of the sampled rounds, for the first few trials.
func (t *testRows) assess(s samples, lane, trials int) (losses, accuracies []lanes.Block) {
	losses = make([]lanes.Block, s.nodes)
	accuracies = make([]lanes.Block, s.nodes)
	parallel.For(s.nodes, func(i int) {
		w := make([]float64, t.spec.Dimension)
		for trial := range trials {
			s.of(i, trial).Get(w, lane, len(s.rounds))
			loss, accuracy := cost.Assess(t.cost, t.spec, w)
			losses[i] = append(losses[i], loss)
			accuracies[i] = append(accuracies[i], accuracy)
		}
	})
	return losses, accuracies
}

// addTestScores gives a curve's last point the nodes' mean, if its round is wanted and among some samples of all trials.
// The points that have none get NaN, as do those of a run that an earlier release began.
func (g *Gauge) addTestScores(c *record.Curve, s samples) {
	if g.test == nil {
		return
	}
	unknown, round := slices.Repeat(lanes.Block{math.NaN()}, g.trials), c.Rounds[len(c.Rounds)-1]
	for len(c.TestLoss.Means) < len(c.Rounds)-1 {
		c.TestLoss.Add(unknown)
		c.TestAccuracy.Add(unknown)
	}
	loss, accuracy := unknown, unknown
	if lane, sampled := slices.BinarySearch(s.rounds, round); sampled && g.test.wantedIn(round) {
		losses, accuracies := g.test.assess(s, lane, g.trials)
		loss = meanOf(losses)
		accuracy = meanOf(accuracies)
	}
	c.TestLoss.Add(loss)
	c.TestAccuracy.Add(accuracy)
}

// assessEnd scores each running node in the last round, and adds the nodes' mean to the network's scores.
func (g *Gauge) assessEnd(s samples, network *record.Scores) (losses, accuracies []lanes.Block) {
	if g.test == nil {
		return make([]lanes.Block, s.nodes), make([]lanes.Block, s.nodes)
	}
	// Where all trials would take too long, the first few stand for them.
	trials := max(1, int(min(float64(g.trials), mostWorkAtTheEnd/(float64(s.nodes)*g.test.work))))
	losses, accuracies = g.test.assess(s, 0, trials)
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
