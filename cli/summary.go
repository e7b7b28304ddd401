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

// summary compares a run with the theory in a few lines. folder is the run directory.
func summary(r *analysis.Result, folder string) string {
	var text strings.Builder
	fmt.Fprintf(&text, "%s: %s; %s\n\n", r.Scenario, extent(r), effort(r))
	switch {
	case allSummedUp(r):
	case !slices.ContainsFunc(r.Experiments, func(e *analysis.Experiment) bool { return e.NotPredicted == "" }):
		text.WriteString(measurementsTable(r) + testTable(r))
	default:
		text.WriteString(biasTable(r) + msdTable(r) + testTable(r))
	}
	if r.Seeds != nil {
		text.WriteString(seedsTable(r))
	}
	text.WriteString(referenceLines(r) + keptLine(r))
	for _, line := range remarks(r) {
		fmt.Fprintln(&text, line)
	}
	for _, line := range r.Explanation(folder) {
		fmt.Fprintln(&text, line)
	}
	if line := r.PathHeadline(); line != "" {
		fmt.Fprintln(&text, line)
	}
	fmt.Fprintln(&text, r.Headline())
	return text.String()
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

func extent(r *analysis.Result) string {
	text := input.Count(len(r.Nodes), "node") + ", " + input.Count(len(r.Edges), "link")
	if slices.ContainsFunc(r.Experiments, func(e *analysis.Experiment) bool { return e.Nodes != nil }) {
		text = "several networks"
	}
	return text + ", " + input.Count(len(r.Experiments), "experiment")
}

func effort(r *analysis.Result) string {
	rounds, kind := 0, "rounds"
	for _, e := range r.Experiments {
		rounds = max(rounds, e.Rounds)
		if e.Accelerated {
			kind = "accelerated rounds"
		}
	}
	where := fmt.Sprintf("on %d processes", r.Processes)
	if r.Simulated {
		where = "in memory"
	} else if r.Processes == 1 {
		where = "on 1 process"
	}
	if rounds == 1 {
		kind = "round"
	}
	return fmt.Sprintf("%s %s %s in %.1f s", input.Grouped(float64(rounds)), kind, where, r.Seconds)
}

// remarks lists what the table does not show: who does not agree and why, and caveats.
func remarks(r *analysis.Result) []string {
	const most = 10
	var lines []string
	for _, e := range r.Experiments {
		switch label := scenarios.Label(e.Parameters); {
		case e.Verdict == analysis.Agrees:
		case len(r.Experiments) > 1 && e.NotPredicted != "" && e.Plan.Setup.NoTheory: // it was asked for
		case len(r.Experiments) > 1 && e.NotPredicted != "":
			lines = append(lines, fmt.Sprintf("%s: %s; %s.", label, e.Status, e.NotPredicted))
		case len(r.Experiments) > 1:
			lines = append(lines, fmt.Sprintf("%s: %s, %s: %s.", label, e.Status, e.Verdict, e.Reason))
		default:
			lines = append(lines, fmt.Sprintf("Status: %s.", e.Status))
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
			if !slices.Contains(lines, caveat) {
				lines = append(lines, caveat)
			}
		}
	}
	if len(lines) > most {
		lines = append(lines[:most], fmt.Sprintf("... and %d more in result.json.", len(lines)-most))
	}
	return lines
}

func largestStep(e *analysis.Experiment) string {
	if !e.Plan.Algorithm().HasStep() {
		return "-"
	}
	return fmt.Sprintf("%.3g", slices.Max(e.Plan.Steps))
}
