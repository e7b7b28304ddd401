package scenarios

import (
	"fmt"
	"slices"

	"github.com/diffnet/diffnet/internal/language/algorithm"
	"github.com/diffnet/diffnet/model/weights"
)

// This file fits a scenario's weights to its algorithm.

// Algorithm returns what the nodes run: the scenario's own text, or the built-in algorithm that Strategy names.
// For a user's program it is what that should behave as.
func (e *Experiment) Algorithm() algorithm.Algorithm {
	if e.own != nil {
		return *e.own
	}
	chosen, _ := algorithm.Choose(e.Setup.Guest.AlgorithmOf(e.Strategy), e.Setup.Options)
	return chosen
}

// Exact reports whether the experiment's algorithm has no bias.
func (e *Experiment) Exact() bool { return e.Algorithm().Theorem.Exact() }

// MessageSize returns the numbers in the longest message.
func (e *Experiment) MessageSize() int {
	size := e.Costs.Dimension()
	for _, m := range e.Dynamics(e.Faults).Traffic().Messages {
		size = max(size, m.Rows)
	}
	return size
}

// twoMatrixExclusion refuses weights.a1 and weights.a2 under the algorithms that take neither.
func twoMatrixExclusion() exclusion {
	return exclusion{
		keys: []string{"weights.a1", "weights.a2"}, by: "strategy", word: algorithm.General, unless: true, waivable: true,
		why: "applies only to strategy: " + algorithm.General + "; the others use weights.a",
	}
}

// readPush returns weights whose rows sum to 1. A rule builds their transpose. From
// a matrix whose columns sum to 1, as the other strategies need, it takes only the
// directions, and each node splits evenly what it sends.
func readPush(v value, e *Experiment, shape []float64) weights.Matrix {
	if !v.isList() && !v.isMapping() {
		return readRuleByRow(v, e, shape)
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

// recognise gives a text the theorem of the built-in algorithm that has the same program, if its parameters allow.
func (e *Experiment) recognise() {
	if e.own == nil {
		return
	}
	theorem := algorithm.Recognise(*e.own)
	unfit := func(p algorithm.Parameter) bool { return !p.Plain() || theorem.CheckParameter(p) != nil }
	if theorem.CheckParameter == nil || !slices.ContainsFunc(e.Setup.Options.Parameters, unfit) {
		e.own.Theorem = theorem
	}
}

// breakTheorem refuses a built-in algorithm whose theorem does not apply. A text runs without it.
func breakTheorem(scenario value, e *Experiment, format string, args ...any) {
	if e.own != nil {
		e.own.Theorem = algorithm.Theorem{}
		return
	}
	scenario.get("strategy").fail("%s %s", e.Strategy, fmt.Sprintf(format, args...))
}

// checkWeights checks that the algorithm can use the matrices at all.
func checkWeights(scenario value, e *Experiment) {
	switch {
	case !e.C.Diagonal() && (!e.Algorithm().IsDiffusion() || e.Setup.Guest != nil):
		scenario.get("strategy").fail("%s uses only each node's own gradient, so weights.c must be identity", e.Strategy)
	case e.Exact() && (len(weights.Classes(e.A1, e.A2)) > 1 || len(e.Graph.StrongComponents()) > 1):
		breakTheorem(scenario, e, "reaches the optimum only if the weights connect all nodes")
	}
}

// checkConditions checks what the theorem needs of the weights. For a built-in algorithm it mends rounded ones that
// nearly have it. given is the key that holds the weights as a matrix, or nil for a rule.
func checkConditions(scenario value, e *Experiment, shape []float64, given *value) {
	check := e.Algorithm().Theorem.CheckWeights
	if check == nil || scenario.err != nil {
		return
	}
	err := check(e.A1, shape)
	if err == nil {
		return
	}
	if given != nil && e.own == nil {
		if mended, ok := undoRounding(e, shape); ok {
			given.note("%s: its entries were moved by under %g, to undo their rounding for %s", given.path, sumSlack, e.Strategy)
			e.A1 = mended
			return
		}
	}
	breakTheorem(scenario, e, "cannot use these weights and steps: %v", err)
}

// stepLimit returns the bound on step times curvature: the algorithm's own, or the 2 of (7).
func stepLimit(e *Experiment) float64 {
	limit := 2.0
	if rule := e.Algorithm().Theorem.StepLimit; rule != nil {
		limit = rule(algorithm.Margin(e.A1))
	}
	if e.Algorithm().Weights().Pushes { // a node's step is in effect divided by its share v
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
	if e.Algorithm().Theorem.InPaper {
		return "bound (7)"
	}
	if e.Algorithm().Theorem.StepLimit == nil {
		return "diffusion's bound (7)"
	}
	return "the bound of " + e.Strategy
}
