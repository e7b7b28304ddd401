package cli

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/scenarios"
)

// This file has what --verbose adds to the summary of a run.

// details compares every experiment with the theory, and gives every caveat.
func details(r *analysis.Result, msdFirst bool) string {
	var text strings.Builder
	switch {
	case allSummedUp(r):
	case !slices.ContainsFunc(r.Experiments, func(e *analysis.Experiment) bool { return e.NotPredicted == "" }):
		text.WriteString(measurementsTable(r) + testTable(r))
	case msdFirst:
		text.WriteString(msdTable(r) + biasTable(r) + testTable(r))
	default:
		text.WriteString(biasTable(r) + msdTable(r) + testTable(r))
	}
	if r.Seeds != nil {
		text.WriteString(seedsTable(r))
	}
	return text.String() + referenceLines(r) + lines(remarks(r)...) + lines(r.PathHeadline(), r.Headline())
}

// biasTable has a line for each setting, at its smallest step.
func biasTable(r *analysis.Result) string {
	var text strings.Builder
	keys, groups := analysis.Series(r.Experiments, "step.max")
	t := newTable(keys, "agree", "step.max", "measured", "(8)", "(24)", "off (24)", "expected")
	for _, group := range groups {
		e, agreeing := group[0], 0
		for _, member := range group {
			if member.Verdict == analysis.Agrees {
				agreeing++
			}
		}
		off, expected := percent(e.Comparison.DistanceFromLimit), percent(e.Prediction.DistanceFromLimit)
		if len(group) > 1 && math.IsInf(float64(e.Prediction.BiasLimitDB), -1) {
			off, expected = slopes(e, group[1])
		}
		measured := measuredLevel(e.Comparison)
		if e.Status == record.Diverged {
			measured, off = "diverged", "-"
		}
		t.add(e.Parameters, fmt.Sprintf("%d/%d", agreeing, len(group)), largestStep(e), measured, level(e.Prediction.BiasDB), level(e.Prediction.BiasLimitDB), off, expected)
	}
	text.WriteString(t.String())
	text.WriteString("\nBias square-norms in dB. (8) is the prediction at this step and (24) its small-step limit;\n")
	text.WriteString("\"off (24)\" is the measured bias's distance from (24), beside what (8) expects")
	if strings.Contains(t.String(), "/dec") {
		text.WriteString(",\nor where (24) is zero, the dB by which the bias falls for each decade of step")
	}
	if strings.Contains(t.String(), " <") {
		text.WriteString(".\nAfter \"<\" stands the least that the run can resolve; the measured bias is below it")
	}
	text.WriteString(".\n\n")
	return text.String()
}

// slopes returns the dB by which the measured and the predicted bias fall for each decade
// of step between two experiments. A slope between levels that are only noise is left out.
func slopes(small, large *analysis.Experiment) (measured, predicted string) {
	decades := math.Log10(slices.Max(large.Plan.Steps) / slices.Max(small.Plan.Steps))
	slope := func(low, high record.Float) string {
		if fall := (high - low) / record.Float(decades); fall.Finite() {
			return fmt.Sprintf("%.1f/dec", fall)
		}
		return "-"
	}
	predicted = slope(small.Prediction.BiasDB, large.Prediction.BiasDB)
	for _, e := range []*analysis.Experiment{small, large} {
		if predicted == "-" || e.Comparison.Unresolved || e.Verdict == analysis.Inconclusive {
			return "-", predicted
		}
	}
	return slope(small.Comparison.BiasDB, large.Comparison.BiasDB), predicted
}

// remarks lists what the table does not show: who does not agree and why, and caveats.
func remarks(r *analysis.Result) []string {
	var all []string
	seen := map[string]bool{}
	for _, e := range r.Experiments {
		switch label := scenarios.Label(e.Parameters); {
		case e.Verdict == analysis.Agrees:
		case len(r.Experiments) > 1 && e.NotPredicted != "" && e.Plan.Setup.NoTheory: // it was asked for
		case len(r.Experiments) > 1 && e.NotPredicted != "":
			all = append(all, fmt.Sprintf("%s: %s; %s.", label, e.Status, e.NotPredicted))
		case len(r.Experiments) > 1:
			all = append(all, fmt.Sprintf("%s: %s, %s: %s.", label, e.Status, e.Verdict, e.Reason))
		default:
			all = append(all, fmt.Sprintf("Status: %s.", e.Status))
		}
		caveats := slices.DeleteFunc(e.Caveats(), func(caveat string) bool {
			caveat, reason := strings.ToLower(strings.TrimSuffix(caveat, ".")), strings.ToLower(e.Reason)
			return strings.HasSuffix(caveat, reason) || strings.HasPrefix(reason, caveat)
		})
		plainPath := !e.Accelerated && e.Status != record.Diverged && e.NotPredicted == ""
		if e.PathVerdict == analysis.Inconclusive && plainPath && len(r.Experiments) > 1 {
			caveats = append(caveats, "A learning curve has no verdict: "+e.PathReason+".")
		}
		if e.Prediction.MSDNote != "" && e.Prediction.VarianceDB.Finite() && e.Comparison.VarianceDB.Finite() {
			caveats = append(caveats, fmt.Sprintf("At step %s the variance per node is %.2f dB; the small-step formula gives %.2f.",
				largestStep(e), e.Comparison.VarianceDB, e.Prediction.VarianceDB))
		}
		caveats = append(caveats, e.RealTime()...)
		if len(e.Down) > 0 {
			caveats = append(caveats, "Down at the end, and left out of the comparison: "+input.List(e.Down, 5)+".")
		}
		for _, caveat := range caveats {
			if !seen[caveat] {
				seen[caveat] = true
				all = append(all, caveat)
			}
		}
	}
	return all
}

func largestStep(e *analysis.Experiment) string {
	if !e.Plan.Algorithm().HasStep() {
		return "-"
	}
	return fmt.Sprintf("%.3g", slices.Max(e.Plan.Steps))
}
