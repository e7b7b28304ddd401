package scenarios

import (
	"slices"
	"strings"

	"github.com/diffnet/diffnet/internal/language/algorithm"
	"github.com/diffnet/diffnet/model/weights"
)

// This file fits a scenario's weights to its algorithm.

func (e *Experiment) algorithm() algorithm.Algorithm {
	if e.own != nil {
		return e.own
	}
	return algorithm.Named(e.Strategy)
}

// Exact reports whether the experiment's algorithm has no bias.
func (e *Experiment) Exact() bool { return algorithm.IsExact(e.algorithm()) }

// MessageSize returns the numbers in the longest message.
func (e *Experiment) MessageSize() int {
	size := e.Costs.Dimension()
	for _, m := range e.Dynamics(nil).Traffic().Messages {
		size = max(size, m.Rows)
	}
	return size
}

// twoMatrixExclusion refuses weights.a1 and weights.a2 under the algorithms that take neither.
func twoMatrixExclusion() exclusion {
	takers := slices.DeleteFunc(algorithm.Names(), func(name string) bool {
		keys := algorithm.Named(name).Weights()
		return keys.A1 != "a1" && keys.A2 != "a2"
	})
	return exclusion{
		keys: []string{"weights.a1", "weights.a2"}, by: "strategy", word: takers[0], otherWords: takers[1:], unless: true, waivable: true,
		why: "applies only to strategy: " + strings.Join(takers, " or ") + "; the others use weights.a",
	}
}

// readPush returns weights whose rows sum to 1. A rule builds their transpose. From
// a matrix whose columns sum to 1, as the other strategies need, it takes only the
// directions, and each node splits evenly what it sends.
func readPush(v value, e *Experiment, shape []float64) weights.Matrix {
	if !v.isList() && !v.isMapping() {
		return readRule(v, e, shape).Transpose()
	}
	rows := make([]float64, e.Graph.Len())
	for _, entry := range readEntries(v, e) {
		rows[entry.Row] += entry.Value
	}
	if slices.Max(rows) <= 1+sumSlack && slices.Min(rows) >= 1-sumSlack {
		return readMatrix(v, e, true)
	}
	directions := readMatrix(v, e, false).Transpose()
	return weights.Fill(e.Graph, func(l, k int) float64 {
		if directions.At(l, k) == 0 {
			return 0
		}
		return 1 / float64(1+len(slices.DeleteFunc(slices.Clone(directions.Others[k]), func(a float64) bool { return a == 0 })))
	}).Transpose()
}

// withColumnsNormalised returns the weights with which pushing moves the estimates at first: each column scaled to sum to 1.
func withColumnsNormalised(push weights.Matrix) weights.Matrix {
	received := push.Transpose().Times(slices.Repeat([]float64{1}, len(push.Self)))
	return weights.Fill(push.Graph, func(l, k int) float64 { return push.At(l, k) / received[k] })
}

// checkWeights checks that the algorithm can use the matrices at all.
func checkWeights(scenario value, e *Experiment) {
	switch at := scenario.get("strategy"); {
	case !e.C.Diagonal() && !e.algorithm().Weights().SharesGradients:
		at.fail("%s uses only each node's own gradient, so weights.c must be identity", e.Strategy)
	case e.Exact() && len(weights.Classes(e.A1, e.A2)) > 1:
		at.fail("%s reaches the optimum only if the weights connect all nodes", e.Strategy)
	}
}

// checkConditions checks what the algorithm needs of the weights, and mends rounded ones that nearly have it.
// given is the key that holds the weights as a matrix, or nil for a rule.
func checkConditions(scenario value, e *Experiment, shape []float64, given *value) {
	conditions, conditional := e.algorithm().(algorithm.Conditional)
	if !conditional || scenario.err != nil {
		return
	}
	err := conditions.Check(e.A1, shape)
	if err == nil {
		return
	}
	if given != nil {
		if mended, ok := undoRounding(e, conditions, shape); ok {
			given.note("%s: its entries were moved by under %g, to undo their rounding for %s", given.path, sumSlack, e.Strategy)
			e.A1 = mended
			return
		}
	}
	scenario.get("strategy").fail("%s cannot use these weights and steps: %v", e.Strategy, err)
}

// stepLimit returns the bound on step times curvature: the algorithm's own, or the 2 of (7).
func stepLimit(e *Experiment) float64 {
	limit := 2.0
	if rule, has := e.algorithm().(algorithm.RuleOfThumb); has {
		limit = rule.StepLimit(algorithm.Margin(e.A1))
	}
	if e.algorithm().Weights().Pushes { // a node's step is in effect divided by its share v
		v, transposed := slices.Repeat([]float64{1}, e.Graph.Len()), e.Push.Transpose()
		for range 200 {
			v = transposed.Times(v)
		}
		limit *= slices.Min(v)
	}
	return limit
}

// BoundName returns what to call the bound on the experiment's steps.
func (e *Experiment) BoundName() string {
	if paper, numbered := e.algorithm().(algorithm.Numbered); numbered {
		_, bound := paper.Equations()
		return "bound " + bound
	}
	if algorithm.IsDerived(e.algorithm()) {
		return "diffusion's bound (7)"
	}
	return "the bound of " + e.Strategy
}
