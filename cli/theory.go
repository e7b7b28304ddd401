package cli

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/network/reference"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/scenarios"
)

// This file has what --verbose adds to the summary of a prediction.

func theory(r *analysis.Result) string {
	var text strings.Builder
	if len(r.Experiments) == 1 {
		describe(&text, r.Experiments[0])
		text.WriteString(referenceLines(r))
		return text.String()
	}
	keys, groups := analysis.Series(r.Experiments, "step.max")
	random := slices.ContainsFunc(r.Experiments, func(e *analysis.Experiment) bool { return e.Plan.Random() })
	headings := []string{"fails", "step.max", "(8) dB", "(24) dB", "(8) off (24)", "plain rounds", "stable below"}
	if random {
		headings[len(headings)-1] = "mean stable below"
		headings = append(headings, "MSD dB")
	}
	t := newTable(keys, headings...)
	for _, group := range groups {
		e := group[0]
		p := e.Prediction
		cells := []string{failing(group), largestStep(e), level(p.BiasDB), level(p.BiasLimitDB), percent(p.DistanceFromLimit),
			roundsNeeded(p), stepLimit(p), steadyLevel(p.MSDDB)}
		t.add(e.Parameters, cells[:len(headings)]...)
	}
	text.WriteString(t.String())
	text.WriteString("\nEach row is at its smallest step; \"fails\" names the paper's conditions that fail at any.\n")
	text.WriteString("For theta, z and each node's figures, fix the swept keys with --set, or use --json.\n")
	text.WriteString(referenceLines(r))
	if i := slices.IndexFunc(r.Experiments, func(e *analysis.Experiment) bool { return e.Prediction.DerivedFrom != "" }); i >= 0 {
		fmt.Fprintln(&text, r.Experiments[i].Prediction.Caveats()[0])
	}
	if i := slices.IndexFunc(r.Experiments, func(e *analysis.Experiment) bool { return e.Prediction.MSDNote != "" }); i >= 0 {
		fmt.Fprintf(&text, "For %s, %s.\n", scenarios.Label(r.Experiments[i].Parameters), r.Experiments[i].Prediction.MSDNote)
	}
	if i := slices.IndexFunc(r.Experiments, func(e *analysis.Experiment) bool { return e.RealTime() != nil }); i >= 0 {
		fmt.Fprintln(&text, r.Experiments[i].RealTime()[0])
	}
	for _, e := range r.Experiments {
		if sentences := e.Prediction.Advice.Sentences(); sentences != nil {
			fmt.Fprintf(&text, "\n%s\n  %s\n", scenarios.Label(e.Parameters), strings.Join(sentences, "\n  "))
		}
	}
	return text.String()
}

func failing(group []*analysis.Experiment) string {
	if group[0].Plan.Setup.NoTheory { // the key is the same in all of a group
		return "-"
	}
	var names []string
	for i, assumption := range group[0].Prediction.Assumptions {
		if slices.ContainsFunc(group, func(e *analysis.Experiment) bool { return !e.Prediction.Assumptions[i].Holds }) {
			names = append(names, strings.NewReplacer("Assumption ", "A", "Bound ", "", "Step ", "").Replace(assumption.Name))
		}
	}
	return cmp.Or(strings.Join(names, " "), "none")
}

func describe(text *strings.Builder, e *analysis.Experiment) {
	p := e.Prediction
	for _, a := range p.Assumptions {
		if a.Holds {
			fmt.Fprintf(text, "%-12s  holds  %s\n", a.Name, a.Meaning)
		} else {
			fmt.Fprintf(text, "%-12s  fails  %s\n%21sat %s: %s\n", a.Name, a.Meaning, "", input.Count(len(a.Nodes), "node"), input.List(a.Nodes, 10))
		}
	}
	bound := strings.ToLower(p.Assumptions[len(p.Assumptions)-1].Name)
	t := newTable(nil, "node", "step", bound, "theta", "z", "q = Cz", "bias (8)", "bias (24)")
	t.left = 1
	for _, k := range mostBiased(p) {
		name := p.Theta.Names[k]
		own := func(values analysis.PerNode) string { return figure(values.Values[k]) }
		t.add(nil, input.Shorten(name), own(p.Steps), own(p.StepBounds), own(p.Theta), own(p.Z), own(p.Q),
			biasVector(p.Bias.At(k), p.BiasDB), biasVector(p.BiasLimit.At(k), p.BiasLimitDB))
	}
	fmt.Fprintf(text, "\n%s", t)
	if cut := len(p.Theta.Names) - maxRows; cut > 0 {
		fmt.Fprintf(text, "These are the %d nodes with the largest bias. The other %d are cut; --json has all.\n", maxRows, cut)
	}
	if p.DerivedFrom != "" {
		text.WriteString("theta, z and q are those of diffusion with these weights, and do not enter this prediction.\n")
	}
	fmt.Fprintf(text, "\noptimum                          %s\n", vector(p.Optimum, 6))
	if p.Reference == reference.Running || p.Reference == reference.Vector {
		fmt.Fprintf(text, "reference                        %s\n", vector(p.ReferenceOf(0), 6))
	}
	fmt.Fprintf(text, "bias square-norm by (8)          %s\n", withDB(level(p.BiasDB)))
	fmt.Fprintf(text, "its small-step limit, (24)       %s\n", withDB(level(p.BiasLimitDB)))
	if exact := p.BiasLimitExact.Values; exact != nil {
		fmt.Fprintf(text, "the exact limit, at %-12s %s\n", input.Shorten("node "+p.Theta.Names[0]), vector(p.BiasLimitExact.At(0), 6))
	}
	fmt.Fprintf(text, "distance of (8) from (24)        %s\n", percent(p.DistanceFromLimit))
	if level(p.FaultFreeLimitDB) != level(p.BiasLimitDB) {
		fmt.Fprintf(text, "(24) without the faults          %s\n", withDB(level(p.FaultFreeLimitDB)))
	}
	if p.DerivedFrom != "" {
		fmt.Fprintf(text, "it ends at the optimum           %s\n", map[bool]string{true: "yes", false: "no"}[*p.Exact])
	}
	for _, quantity := range p.Conserves {
		fmt.Fprintf(text, "it conserves                     %s\n", quantity)
	}
	fmt.Fprintf(text, "the fixed point is               %s\n", e.Stability())
	fmt.Fprintf(text, "largest stable step.max          %s%s\n", stepLimit(p), ofTheMean(e))
	if p.RoundsPerEFold.Finite() {
		fmt.Fprintf(text, "rounds for an e-fold             %s\n", figure(float64(p.RoundsPerEFold)))
	}
	if p.RoundsNeeded.Finite() {
		fmt.Fprintf(text, "rounds that a plain run needs    about %s\n", roundsNeeded(p))
	}
	if p.VarianceDB.Finite() {
		fmt.Fprintf(text, "variance per node, small steps   %.2f dB\n", p.VarianceDB)
	}
	describeMeanSquare(text, p)
	caveats := p.Caveats()
	if p.CurveNote != "" {
		caveats = append(caveats, "T"+p.CurveNote[1:]+".")
	}
	if sentences := slices.Concat(caveats, e.RealTime(), p.Advice.Sentences()); sentences != nil {
		fmt.Fprintf(text, "\n%s\n", strings.Join(sentences, "\n"))
	}
}

// mostBiased returns the nodes in order, or if they are too many those with the largest bias.
func mostBiased(p *analysis.Prediction) []int {
	nodes := make([]int, len(p.Theta.Names))
	for k := range nodes {
		nodes[k] = k
	}
	if len(nodes) <= maxRows {
		return nodes
	}
	slices.SortStableFunc(nodes, func(k, l int) int { return cmp.Compare(floats.Norm(p.Bias.At(l), 2), floats.Norm(p.Bias.At(k), 2)) })
	return nodes[:maxRows]
}

func describeMeanSquare(text *strings.Builder, p *analysis.Prediction) {
	if !math.IsNaN(float64(p.MSDDB)) {
		fmt.Fprintf(text, "MSD in the steady state          %s\n", withDB(steadyLevel(p.MSDDB)))
	}
	if !math.IsNaN(float64(p.LastMSDDB)) {
		fmt.Fprintf(text, "MSD in the last round            %s\n", withDB(level(p.LastMSDDB)))
	}
	if p.Test != nil {
		fmt.Fprintf(text, "the optimum's test loss          %s\n", figure(float64(p.Test.Loss)))
	}
	if p.Test != nil && p.Test.Accuracy.Finite() {
		fmt.Fprintf(text, "its test accuracy                %s\n", share(p.Test.Accuracy))
	}
}

// ofTheMean qualifies the largest stable step.
func ofTheMean(e *analysis.Experiment) string {
	if e.Plan.Random() && e.Prediction.LargestStableStep > 0 {
		return ", for the mean only"
	}
	return ""
}

func stepLimit(p *analysis.Prediction) string {
	if p.LargestStableStep == 0 {
		return "none"
	}
	return figure(float64(p.LargestStableStep))
}

func roundsNeeded(p *analysis.Prediction) string {
	if p.Stable != nil && !*p.Stable {
		return "unstable"
	}
	if !p.RoundsNeeded.Finite() {
		return "-"
	}
	return input.Roughly(float64(p.RoundsNeeded))
}

// biasVector shows a node's bias, given the square-norm over all nodes.
func biasVector(x []float64, db record.Float) string {
	if math.IsInf(float64(db), -1) && !math.IsNaN(x[0]) {
		return "zero"
	}
	return vector(x, 3)
}
