package node

import (
	"errors"

	"github.com/diffnet/diffnet/internal/strategy"
	"github.com/diffnet/diffnet/model/cost"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/msg"
)

// recipe is a checked msg.Recipe, shared by an experiment's trials.
type recipe struct {
	msg.Recipe
	// width is the length of a message, and memory that of a rival's memory.
	dimension, width, memory int
	method                   *strategy.Method
	cost                     cost.Cost
	neighbourCosts           []cost.Cost
	// exchanges says which exchange travels in each slot of a round.
	exchanges [msg.Slots]exchange
}

// replySlot is the one slot whose frames differ from neighbour to neighbour.
const replySlot = int(replies)

var errRecipe = errors.New("the seed's weights, costs and faults do not match its neighbours")

func newRecipe(r msg.Recipe, seed *msg.Seed, costs []cost.Cost) (*recipe, error) {
	degree := len(seed.Neighbours)
	fits := func(column *msg.Column) bool { return column == nil || len(column.Others) == degree }
	local := len(r.C.Others) > 0 && !r.Remote
	if !fits(r.A1) || !fits(r.A2) || r.Cost < 0 || r.Cost >= len(costs) || r.Trials < 1 ||
		local && (!fits(&r.C) || len(r.NeighbourCosts) != degree) ||
		r.Remote && (!fits(&r.C) || len(r.Shares) != degree) ||
		len(r.Faults) > 0 && len(r.Faults) != degree {
		return nil, errRecipe
	}
	checked := &recipe{Recipe: r, dimension: seed.Costs[r.Cost].Dimension, cost: costs[r.Cost], exchanges: slots(r)}
	for _, i := range r.NeighbourCosts {
		if i < 0 || i >= len(costs) || seed.Costs[i].Dimension != checked.dimension {
			return nil, errRecipe
		}
		checked.neighbourCosts = append(checked.neighbourCosts, costs[i])
	}
	if checked.width = checked.dimension; r.Rival != "" {
		if checked.method = strategy.Named(r.Rival); checked.method == nil || r.A1 == nil || r.A2 != nil || r.Remote {
			return nil, errRecipe
		}
		checked.memory, checked.width = checked.method.Sizes(checked.dimension)
	}
	for j := own; j < len(checked.neighbourCosts) && r.Batch > 0; j++ {
		if _, ok := checked.costOf(j).(cost.Sampler); !ok {
			return nil, errRecipe
		}
	}
	return checked, nil
}

// slots gives each exchange the slot of its own number, except that a lone
// exchange takes slot 0. So ATC and CTA experiments share one frame a round.
func slots(r msg.Recipe) [msg.Slots]exchange {
	layout := [msg.Slots]exchange{none, none, none, none}
	if r.A1 != nil {
		layout[estimates] = estimates
	}
	if r.Remote {
		layout[requests], layout[replies] = requests, replies
	}
	if r.A2 != nil {
		if r.A1 == nil && !r.Remote {
			layout[0] = intermediates
		} else {
			layout[intermediates] = intermediates
		}
	}
	return layout
}

// weighs reports whether what neighbour j sends in an exchange serves a weight other than zero.
func (r *recipe) weighs(j int, x exchange) bool {
	switch x {
	case estimates:
		return r.A1.Others[j] != 0
	case requests:
		return r.Shares[j] != 0
	case replies:
		return r.C.Others[j] != 0
	default:
		return r.A2.Others[j] != 0
	}
}

// rescale returns the factor on the weights of what arrived: 1, unless the
// policy is to renormalize and something is missing.
func (r *recipe) rescale(a *msg.Column, heard [][]float64) float64 {
	if r.OnMissing != fault.Renormalize {
		return 1
	}
	arrived, whole := a.Self, true
	for j, x := range heard {
		if x != nil {
			arrived += a.Others[j]
		} else if a.Others[j] != 0 {
			whole = false
		}
	}
	if whole || arrived <= 0 {
		return 1
	}
	return 1 / arrived
}
