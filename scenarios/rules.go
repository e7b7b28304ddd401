package scenarios

import (
	"github.com/diffnet/diffnet/internal/network/fastmix"
	"github.com/diffnet/diffnet/model/weights"
)

// This file applies the rules for weights.

const fastestMixing = "fastest-mixing"

// readRule returns the matrix of the rule that a key names.
func readRule(v value, e *Experiment, shape []float64) weights.Matrix {
	rule := v.choice()
	if rule == relativeVariance {
		return weighByVariance(v, e, shape)
	}
	if rule == fastestMixing && len(e.Graph.Components()[0]) > fastmix.MostNodes {
		v.fail("%s takes too long on over %d nodes, and there are %d; use metropolis", rule, fastmix.MostNodes, e.Graph.Len())
		rule = "identity"
	}
	// Under a schedule, each round has weights of its own.
	if rule == fastestMixing && !v.top(e.root).get("schedule").given() {
		v.currentPart.Mixing = fastmix.OnGraph(e.Graph).Quality()
	}
	return weights.Named(rule)(e.Graph, shape)
}
