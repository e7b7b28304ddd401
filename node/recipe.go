package node

import (
	"cmp"
	"errors"
	"strconv"

	"github.com/diffnet/diffnet/internal/language/algorithm"
	"github.com/diffnet/diffnet/internal/network/drift"
	"github.com/diffnet/diffnet/model/cost"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/msg"
)

// recipe is a checked msg.Recipe.
type recipe struct {
	*msg.Recipe
	// seed is that of its node, and experiment its position there.
	seed       *msg.Seed
	experiment int
	form       form
	algorithm  algorithm.Algorithm
	// costs holds the node's own cost, and then any of its neighbours'.
	costs []cost.Cost
	// drift is nil unless the costs' model moves.
	drift *drift.Walk
}

// form is what experiments must share to run in one group. It holds only
// what is the same at every node, so that all nodes lay out their frames alike.
type form struct {
	// algorithm is a name, or the fingerprint of a user's text.
	algorithm   string
	shape       algorithm.Shape
	renormalize bool
	period      int
}

var errRecipe = errors.New("the seed's weights, costs and faults do not match its neighbours")

func newRecipe(experiment int, seed *msg.Seed, costs []cost.Cost) (*recipe, error) {
	r := &recipe{Recipe: &seed.Experiments[experiment], seed: seed, experiment: experiment}
	if !r.fitsDegree(len(seed.Neighbours)) || r.Trials < 1 {
		return nil, errRecipe
	}
	for _, i := range append([]int{r.Cost}, r.NeighbourCosts...) {
		if i < 0 || i >= len(costs) || seed.Costs[i].Dimension != seed.Costs[r.Cost].Dimension {
			return nil, errRecipe
		}
		if _, samples := costs[i].(cost.Sampler); r.Batch > 0 && !samples {
			return nil, errRecipe
		}
		r.costs = append(r.costs, costs[i])
	}
	r.form = form{
		algorithm:   cmp.Or(r.Rival, algorithm.General),
		shape:       algorithm.Shape{Dimension: seed.Costs[r.Cost].Dimension, UsesA1: r.A1 != nil, UsesA2: r.A2 != nil, Remote: r.Remote},
		renormalize: r.OnMissing == fault.Renormalize,
		period:      r.Rota.Period(),
	}
	r.form.shape.Compression = r.Options.Compression
	if spec := seed.Costs[r.Cost]; spec.Drift() > 0 {
		r.drift = drift.New(r.Seed, r.FirstTrial, r.Trials, spec.Dimension, spec.Drift())
	}
	return r, r.chooseAlgorithm()
}

var errOptions = errors.New("the seed's parameters, compression or first estimate do not match its algorithm and cost")

func (r *recipe) chooseAlgorithm() (err error) {
	if r.algorithm, err = algorithm.Choose(r.form.algorithm, r.Options); err != nil {
		return err
	}
	if written, isText := r.algorithm.(algorithm.Written); isText && r.Options.Text != nil {
		r.form.algorithm = written.Fingerprint() + strconv.Itoa(len(r.Options.Parameters))
	}
	m, given := r.form.shape.Dimension, len(r.Options.Parameters)
	if !r.Options.Compression.Valid(m) || len(r.Initial) > 0 && len(r.Initial) != m || given > 0 && given != len(algorithm.Describe(r.algorithm).Parameters) {
		return errOptions
	}
	return nil
}

// parameters returns the values that the recipe gives, or else the algorithm's defaults.
func (r *recipe) parameters() (values []float64) {
	parameters := r.Options.Parameters
	if len(parameters) == 0 {
		parameters = algorithm.Describe(r.algorithm).Parameters
	}
	for _, p := range parameters {
		values = append(values, p.Value)
	}
	return values
}

// fitsDegree reports whether each list that goes by neighbour has an entry for each.
func (r *recipe) fitsDegree(degree int) bool {
	fits := func(column *msg.Column) bool { return column == nil || len(column.Others) == degree }
	switch {
	case !fits(r.A1) || !fits(r.A2) || !fits(r.Push):
		return false
	case len(r.Faults) > 0 && len(r.Faults) != degree, r.Late != nil && len(r.Late) != degree, r.Rota != nil && !r.Rota.Fits(degree):
		return false
	case r.Remote:
		return fits(&r.C) && len(r.Shares) == degree
	case len(r.C.Others) > 0:
		return fits(&r.C) && len(r.NeighbourCosts) == degree
	}
	return true
}

// weightsOf returns, by neighbour, the weights that the messages which this node hears serve. It may be nil.
func (r *recipe) weightsOf(role algorithm.Role) []float64 {
	switch {
	case role == algorithm.ForA1 && r.A1 != nil:
		return r.A1.Others
	case role == algorithm.ForA2 && r.A2 != nil:
		return r.A2.Others
	case role == algorithm.ForC:
		return r.C.Others
	case role == algorithm.ForTransposedC:
		return r.Shares
	}
	return nil
}

// counts reports whether a message from neighbour j is counted, which one for a weight of zero is not.
func (r *recipe) counts(role algorithm.Role, j int) bool {
	weights := r.weightsOf(role)
	return role == algorithm.EveryLink || len(weights) > 0 && weights[j] != 0
}

// faultsFrom returns the faults on the arc from neighbour j.
func (r *recipe) faultsFrom(j int) fault.Schedule {
	if len(r.Faults) == 0 {
		return nil
	}
	return r.Faults[j]
}

// owner returns the node itself for algorithm.Own, and otherwise its neighbour at that position.
func (r *recipe) owner(whose int) int {
	if whose == algorithm.Own {
		return r.seed.Node
	}
	return r.seed.Neighbours[whose]
}

// holds reports whether a missing message is replaced by the last one heard.
func (r *recipe) holds(m *algorithm.Message) bool { return r.OnMissing == fault.Hold && !m.Perishable }
