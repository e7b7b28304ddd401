package analysis

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/theory"
	"github.com/diffnet/diffnet/model/cost"
	"github.com/diffnet/diffnet/scenarios"
)

// Assumption says whether one of the paper's conditions holds.
type Assumption struct {
	Name    string `json:"name"`
	Meaning string `json:"meaning"`
	Holds   bool   `json:"holds"`
	// Nodes lists where it fails.
	Nodes []string `json:"nodes,omitempty"`
}

// The places in Prediction.Assumptions.
const (
	strongConvexity = iota
	primitivity
	balance
	stepBound
)

func assumptions(e *scenarios.Experiment, p *Prediction, round *theory.System) []Assumption {
	components := round.Chains
	check := func(name, meaning string, fails func(k int) bool) Assumption {
		a := Assumption{Name: name, Meaning: meaning}
		for k, node := range e.Graph.Names() {
			if fails(k) {
				a.Nodes = append(a.Nodes, node)
			}
		}
		a.Holds = a.Nodes == nil
		return a
	}
	// Under Assumption 2 one class holds every node.
	inside := make([]bool, e.Graph.Len())
	if len(components) > 0 {
		main := slices.MaxFunc(components[0].Classes, func(a, b theory.Class) int { return len(a.Members) - len(b.Members) })
		for _, i := range main.Members {
			inside[components[0].Nodes[i]] = true
		}
	}
	boundName := "Step bound"
	inPaper := round.Algorithm.Theorem.InPaper
	if inPaper {
		boundName = "Bound (7)"
	}
	mean := floats.Sum(p.Q.Values) / float64(e.Graph.Len())
	all := []Assumption{
		strongConvexity: check("Assumption 1", "strong convexity of the cost that each node descends, (6)", func(k int) bool {
			if round.Irregular { // the curvature at zero says nothing then
				return true
			}
			for l := range p.network.regime.C.Column(k) {
				if lowest, _ := e.Costs.Functions[l].Curvature(); lowest > 0 {
					return false
				}
			}
			return true
		}),
		primitivity: check("Assumption 2", "a primitive A1 A2, so that every node influences every other", func(k int) bool { return !inside[k] }),
		balance: check("Assumption 3", "equal weights q on all nodes' costs, (10), which makes (24) zero", func(k int) bool {
			return math.Abs(p.Q.Values[k]-mean) > 1e-9*mean || len(components) > 1 && !inside[k]
		}),
		stepBound: check(boundName, boundMeaning(e, round), func(k int) bool {
			return e.Steps[k] >= p.StepBounds.Values[k] && round.Algorithm.HasStep()
		}),
	}
	if inPaper && all[strongConvexity].Holds && !round.Regime.Fluctuating && e.Dynamics(p.network.faults).Proven() {
		all[stepBound].Meaning = "steps small enough to guarantee convergence"
	}
	return all
}

// boundMeaning says what the bound on the step is worth where it is no proof of convergence.
func boundMeaning(e *scenarios.Experiment, round *theory.System) string {
	switch {
	case !e.Algorithm().HasStep():
		return e.Strategy + " has no step"
	case !round.Algorithm.Theorem.Biased && round.Algorithm.Theorem.StepLimit == nil:
		return "steps within diffusion's bound (7), which proves nothing of " + e.Strategy
	case !e.Algorithm().Theorem.InPaper:
		return "steps within a rule of thumb for " + e.Strategy + ", which proves nothing"
	case !cost.Builtin(e.Costs.Specs[0].Kind):
		return "steps small enough for the curvature at zero, which is all that is known of this cost"
	case round.StaleGradients():
		return "steps small enough for fresh gradients, which proves nothing of late ones"
	}
	return "steps small enough that adapting, on average, enlarges no error"
}
