package analysis

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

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

func assumptions(e *scenarios.Experiment, p *Prediction, components []*chain) []Assumption {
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
		main := slices.MaxFunc(components[0].classes, func(a, b class) int { return len(a.members) - len(b.members) })
		for _, i := range main.members {
			inside[components[0].nodes[i]] = true
		}
	}
	boundName := "Bound (7)"
	if e.Rival() != nil {
		boundName = "Step bound"
	}
	mean := floats.Sum(p.Q.Values) / float64(e.Graph.Len())
	return []Assumption{
		strongConvexity: check("Assumption 1", "strong convexity of the cost that each node descends, (6)", func(k int) bool {
			for l := range p.regime.C.Column(k) {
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
		stepBound: check(boundName, "steps small enough to guarantee convergence", func(k int) bool {
			return e.Steps[k] >= p.StepBounds.Values[k]
		}),
	}
}
