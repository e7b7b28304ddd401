package analysis

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/language/algorithm"
	"github.com/diffnet/diffnet/internal/theory"
	"github.com/diffnet/diffnet/scenarios"
)

// This file predicts for the algorithms to which (8) and (24) do not apply.

func algorithmOf(e *scenarios.Experiment) algorithm.Algorithm { return e.Dynamics(nil).Algorithm }

// whyNotExact says why an exact algorithm is not known to reach the optimum under the faults, or returns "".
func (e question) whyNotExact(exact algorithm.Exact, p *Prediction) string {
	for _, f := range lasting(e.faults, e.round) {
		if !e.Dynamics(nil).Survives(exact, f) {
			return "under " + f.Describe(e.Graph)
		}
	}
	switch {
	case e.Periods != nil:
		return "under a free clock"
	case e.Dynamics(nil).NeedsAnUnusedLink():
		return "if the schedule leaves a link out"
	case !p.Assumptions[primitivity].Holds:
		return "while the network is split or a node is down"
	}
	return ""
}

// predictExact predicts for an algorithm without bias. Where a fault voids its guarantee, its matrix form says where it ends instead.
func (e question) predictExact(exact algorithm.Exact, p *Prediction, round *theory.System) (way *derivation) {
	why := e.whyNotExact(exact, p)
	if why == "" {
		p.Notes = nil
		p.fillBias(0)
		if round.Derived() && e.depth == whole {
			way = e.derive(e.derivationBudget())
		}
		if way != nil {
			e.linearise(p, round, way)
		}
	} else if e.depth != limitOnly {
		way = e.predictFromForm(p, round)
	}
	if why != "" && way == nil {
		p.omitBias(fmt.Sprintf("%s need not reach the optimum %s", e.Strategy, why))
	}
	copy(p.Q.Values, slices.Repeat([]float64{floats.Sum(p.Q.Values) / float64(e.Graph.Len())}, e.Graph.Len()))
	p.Assumptions[balance].Holds = true
	p.Assumptions[balance].Nodes = nil
	return way
}

// omitBias removes what a prediction says of where a run ends.
func (p *Prediction) omitBias(why string) {
	p.Approximate, p.DerivedFrom = "", ""
	p.Notes = []string{"no prediction: " + why}
	p.fillBias(math.NaN())
}

func (p *Prediction) fillBias(x float64) {
	for _, values := range [][]float64{p.Bias.Values, p.BiasLimit.Values, p.BiasLimitExact.Values} {
		copy(values, slices.Repeat([]float64{x}, len(values)))
	}
}

// omitNodesDown removes the bias of the nodes that are down at the end.
func (p *Prediction) omitNodesDown() {
	for _, k := range p.regime.Down {
		copy(p.Bias.At(k), slices.Repeat([]float64{math.NaN()}, len(p.Optimum)))
	}
}
