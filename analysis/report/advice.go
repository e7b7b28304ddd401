package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/record/drawing"
)

// adviceTable has a row for each experiment with advice, and only the columns that any of them needs.
type adviceTable struct {
	Headings []string
	Rows     [][]adviceCell
	// Recipes says how to get each remedy.
	Recipes []string
}

// adviceCell has a figure, and some small print below it.
type adviceCell struct {
	Text  string
	Notes []string
}

func (w *words) adviceTable() (t adviceTable) {
	advised := slices.DeleteFunc(slices.Clone(w.experiments), func(e *analysis.Experiment) bool { return e.Prediction.Advice.Sentences() == nil })
	t.Rows = make([][]adviceCell, len(advised))
	column := func(heading string, cell func(*analysis.Experiment) adviceCell) {
		if !slices.ContainsFunc(advised, func(e *analysis.Experiment) bool { return cell(e).Text != "" }) {
			return
		}
		t.Headings = append(t.Headings, heading)
		for i, e := range advised {
			t.Rows[i] = append(t.Rows[i], cell(e))
		}
	}
	column("Setting", func(e *analysis.Experiment) adviceCell { return adviceCell{Text: w.setting(e, w.keys)} })
	column("Most over-weighted", func(e *analysis.Experiment) adviceCell { return sharesCell(e.Prediction.Advice.Overweighted) })
	column("Most under-weighted", func(e *analysis.Experiment) adviceCell { return sharesCell(e.Prediction.Advice.Underweighted) })
	column("Under-weighted by their links", func(e *analysis.Experiment) adviceCell { return sharesCell(e.Prediction.Advice.UnderweightedByLinks) })
	column("Bias as it is", func(e *analysis.Experiment) adviceCell {
		return biasCell(e.Prediction.BiasDB, e.Prediction.RoundsNeeded, e.Prediction.Advice.Budget)
	})
	for _, remedy := range remediesOf(advised) {
		name := strings.Replace(remedy.Name, "hastings", weightRules["hastings"], 1)
		column("With "+name, func(e *analysis.Experiment) adviceCell { return remedyCell(e.Prediction.Advice, remedy.Name) })
		how := "each row's settings are in result.json, under prediction.advice"
		if settings := sharedSettings(advised, remedy); settings != "" {
			how = "add " + settings
		}
		t.Recipes = append(t.Recipes, fmt.Sprintf("For %s, %s.", name, how))
	}
	if t.Recipes == nil && slices.ContainsFunc(advised, func(e *analysis.Experiment) bool { return e.Prediction.Advice.Overweighted != nil }) {
		t.Recipes = []string{"None of the weights and steps that were tried removes the bias on this network."}
	}
	return t
}

// remediesOf returns the first remedy of each name.
func remediesOf(advised []*analysis.Experiment) (all []analysis.Remedy) {
	for _, e := range advised {
		for _, remedy := range e.Prediction.Advice.Remedies {
			if !slices.ContainsFunc(all, func(other analysis.Remedy) bool { return other.Name == remedy.Name }) {
				all = append(all, remedy)
			}
		}
	}
	return all
}

// sharedSettings returns the flags for a remedy, if they are short and the same in every row.
func sharedSettings(advised []*analysis.Experiment, first analysis.Remedy) string {
	const longest = 100
	for _, e := range advised {
		if slices.ContainsFunc(e.Prediction.Advice.Remedies, func(r analysis.Remedy) bool { return r.Name == first.Name && !slices.Equal(r.Settings, first.Settings) }) {
			return ""
		}
	}
	if all := strings.Join(first.Settings, ""); len(all) > longest || strings.Contains(all, "'") {
		return ""
	}
	return "--set '" + strings.Join(first.Settings, "' --set '") + "'"
}

func sharesCell(shares []analysis.Share) adviceCell {
	words := make([]string, len(shares))
	for i, s := range shares {
		words[i] = fmt.Sprintf("%s\u00a0(%.2f)", input.Shorten(s.Node), s.Share)
	}
	return adviceCell{Text: strings.Join(words, ", ")}
}

func remedyCell(a *analysis.Advice, name string) adviceCell {
	i := slices.IndexFunc(a.Remedies, func(r analysis.Remedy) bool { return r.Name == name })
	if i < 0 {
		return adviceCell{Text: "–"}
	}
	r := a.Remedies[i]
	cell := biasCell(r.BiasDB, r.RoundsNeeded, r.Budget)
	if r.Worse {
		cell.Notes = append(cell.Notes, "worse at this step; it pays off at smaller ones")
	}
	return cell
}

func biasCell(db, rounds record.Float, budget *analysis.Budget) adviceCell {
	cell := adviceCell{Text: "not known"}
	if db.Finite() {
		cell.Text = strings.Replace(fmt.Sprintf("%.1f\u00a0dB", db), "-", "−", 1)
	} else if math.IsInf(float64(db), -1) {
		cell.Text = "zero"
	}
	if rounds.Finite() {
		cell.Notes = append(cell.Notes, input.Roughly(float64(rounds))+" rounds")
	}
	switch {
	case budget == nil:
	case budget.Step.Finite() && budget.RoundsNeeded.Finite():
		cell.Notes = append(cell.Notes, fmt.Sprintf("%g dB at steps up to %s, in %s rounds",
			budget.BudgetDB, drawing.Number(float64(budget.Step), 3), input.Roughly(float64(budget.RoundsNeeded))))
	case budget.Step.Finite():
		cell.Notes = append(cell.Notes, fmt.Sprintf("%g dB at steps up to %s", budget.BudgetDB, drawing.Number(float64(budget.Step), 3)))
	default:
		cell.Notes = append(cell.Notes, fmt.Sprintf("no step reaches %g dB", budget.BudgetDB))
	}
	return cell
}
