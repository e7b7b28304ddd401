package cli

import (
	"fmt"
	"math"
	"slices"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/record"
)

// This file has the tables that a summary shows beside that of the bias. Each is empty where it does not apply.

// msdTable compares the MSD of the experiments that are random, in which it is more than the bias.
func msdTable(r *analysis.Result) string {
	keys, _ := analysis.Series(r.Experiments, "")
	t := newTable(keys, append([]string{"path", "from round", "MSD", "error", "theory", "steady"}, trialHeadings(r)...)...)
	for _, e := range r.Experiments {
		random := e.Plan.Dynamics(nil).NodesDraw() || e.Faults.Random()
		if c := e.Comparison; random && !math.IsNaN(float64(c.MSDDB)) && e.Status != record.Diverged {
			t.add(e.Parameters, append([]string{string(e.PathVerdict), input.Grouped(float64(c.MSDFromRound)),
				level(c.MSDDB), level(c.MSDErrorDB), level(e.ExpectedMSD()), steadyLevel(e.Prediction.MSDDB)}, trialCells(r, e)...)...)
		}
	}
	if len(t.rows) == 1 {
		return ""
	}
	return t.String() + "\nThe MSD in dB from that round to the last, its standard error, its prediction, and the predicted steady state.\n" + trialLegend(r) + "\n"
}

// trialHeadings are those of the columns on single trials, or nil if no experiment has several.
func trialHeadings(r *analysis.Result) []string {
	if !slices.ContainsFunc(r.Experiments, func(e *analysis.Experiment) bool { return e.Comparison.MSDTrialsDB != nil }) {
		return nil
	}
	return []string{"median", "95%", "worst"}
}

func trialCells(r *analysis.Result, e *analysis.Experiment) []string {
	if q := e.Comparison.MSDTrialsDB; q != nil {
		return []string{level(q.Median), level(q.Q95), level(q.Worst)}
	}
	return slices.Repeat([]string{"-"}, len(trialHeadings(r)))
}

func trialLegend(r *analysis.Result) string {
	if trialHeadings(r) == nil {
		return ""
	}
	return "A deployment is one trial. The last three are the MSD of the median trial, that which 95% stay under, and the worst.\n"
}

// measurementsTable stands for those of the bias and the MSD where no experiment has a theory.
func measurementsTable(r *analysis.Result) string {
	keys, _ := analysis.Series(r.Experiments, "")
	t := newTable(keys, append([]string{"bias", "from round", "MSD", "error"}, trialHeadings(r)...)...)
	for _, e := range r.Experiments {
		c := e.Comparison
		from := input.Grouped(float64(c.MSDFromRound))
		t.add(e.Parameters, append([]string{measuredLevel(c), from, level(c.MSDDB), level(c.MSDErrorDB)}, trialCells(r, e)...)...)
	}
	return t.String() + "\nIn dB: the bias's square-norm, the MSD from that round on, and its standard error.\n" + trialLegend(r) + "\n"
}

func steadyLevel(db record.Float) string {
	if math.IsInf(float64(db), 1) {
		return "unbounded"
	}
	return level(db)
}

func testTable(r *analysis.Result) string {
	keys, _ := analysis.Series(r.Experiments, "")
	t := newTable(keys, "test loss", "optimum's", "accuracy", "optimum's")
	for _, e := range r.Experiments {
		if measured, optimum := e.TestFigures(); e.Prediction.Test != nil {
			t.add(e.Parameters, figure(float64(measured.Loss)), figure(float64(optimum.Loss)), share(measured.Accuracy), share(optimum.Accuracy))
		}
	}
	if len(t.rows) == 1 {
		return ""
	}
	return t.String() + "\nThe mean over nodes and trials on the test rows, beside that of the centralised optimum.\n\n"
}

func share(x record.Float) string {
	if !x.Finite() {
		return "-"
	}
	return fmt.Sprintf("%.1f%%", 100*x)
}

// seedsTable stands for all the others where the seed was swept.
func seedsTable(r *analysis.Result) string {
	type column struct{ heading, figure, format string }
	columns := slices.DeleteFunc([]column{
		{"measured", "measured_db", "%.2f"}, {"(8)", "bias_db", "%.2f"}, {"MSD", "measured_msd_db", "%.2f"}, {"steady", "msd_db", "%.2f"},
		{"test loss", "test_loss", "%.3g"}, {"optimum's", "optimum_test_loss", "%.3g"}, {"accuracy", "test_accuracy", "%.3f"}, {"optimum's", "optimum_test_accuracy", "%.3f"},
	}, func(c column) bool {
		return !slices.ContainsFunc(r.Seeds, func(s analysis.SeedSummary) bool { return s.Figure(c.figure).Count > 0 })
	})
	headings := []string{"agree"}
	for _, c := range columns {
		headings = append(headings, c.heading)
	}
	keys, _ := analysis.Series(r.Experiments, "seed")
	t := newTable(keys, headings...)
	for _, summary := range r.Seeds {
		cells := []string{fmt.Sprintf("%d/%d", summary.Agreeing, summary.Seeds)}
		for _, c := range columns {
			switch f := summary.Figure(c.figure); f.Count {
			case 0:
				cells = append(cells, "-")
			case summary.Seeds:
				cells = append(cells, fmt.Sprintf(c.format+" ± "+c.format, f.Mean, f.Deviation))
			default:
				cells = append(cells, fmt.Sprintf(c.format+" (of %d)", f.Mean, f.Count))
			}
		}
		t.add(summary.Parameters, cells...)
	}
	return t.String() + "\nThe mean over the seeds ± the standard deviation. The bias's square-norm and the MSD are in dB, each beside its prediction.\n\n"
}

// allSummedUp reports whether every experiment is in a summary over seeds.
func allSummedUp(r *analysis.Result) bool {
	count := 0
	for _, summary := range r.Seeds {
		count += summary.Seeds
	}
	return count == len(r.Experiments)
}
