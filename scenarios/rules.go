package scenarios

import (
	"slices"

	"github.com/diffnet/diffnet/internal/network/fastmix"
	"github.com/diffnet/diffnet/model/weights"
)

// This file applies the rules for weights.

const fastestMixing = "fastest-mixing"

// twoWayRules holds those whose point is a balance between the two directions of each link.
var twoWayRules = []string{"metropolis", "hastings", fastestMixing}

// chooseRule returns the rule that a key names, or its default. It is the identity after an error.
func chooseRule(v value, e *Experiment) string {
	rule := v.choice()
	switch {
	case !slices.Contains(twoWayRules, rule):
	case e.Graph.Directed() && !v.given():
		return "averaging"
	default:
		needTwoWayLinks(v, e.Graph, rule+" weighs both directions of each link", "use averaging, relative-degree, max-degree or a matrix")
	}
	if rule == fastestMixing && len(e.Graph.Components()[0]) > fastmix.MostNodes {
		v.fail("%s takes too long on over %d nodes, and there are %d; use metropolis", rule, fastmix.MostNodes, e.Graph.Len())
	}
	if v.err != nil {
		return "identity"
	}
	return rule
}

// readRule returns the matrix of the rule that a key names. Its columns sum to 1.
func readRule(v value, e *Experiment, shape []float64) weights.Matrix {
	return applyRule(chooseRule(v, e), v, e, shape)
}

// readRuleByRow returns a matrix whose rows sum to 1, since each sender applies the rule to the nodes that hear it.
func readRuleByRow(v value, e *Experiment, shape []float64) weights.Matrix {
	backwards := *e
	backwards.Graph = withLinksReversed(e.Graph)
	m := applyRule(chooseRule(v, e), v, &backwards, shape)
	m.Graph = e.Graph // the two have the same neighbours
	return m.Transpose()
}

func applyRule(rule string, v value, e *Experiment, shape []float64) weights.Matrix {
	if rule == relativeVariance {
		return weighByVariance(v, e, shape)
	}
	// Under a schedule, each round has weights of its own.
	if rule == fastestMixing && !v.top(e.root).get("schedule").given() {
		v.currentPart.Mixing = fastmix.OnGraph(e.Graph).Quality()
	}
	return weights.Named(rule)(e.Graph, shape)
}
