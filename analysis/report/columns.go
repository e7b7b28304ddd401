package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/record/require"
)

// column is one of the table that compares a sweep.
type column struct {
	heading string
	cell    func(entry) string
}

// columnsFor returns those of some quantities, and any others in which the experiments have something to say.
func columnsFor(all []*analysis.Experiment, quantities []quantity) (columns []column) {
	some := func(has func(*analysis.Experiment) bool) bool { return slices.ContainsFunc(all, has) }
	add := func(wanted bool, heading string, cell func(entry) string) {
		if wanted {
			columns = append(columns, column{heading, cell})
		}
	}
	ran := all[0].Outcome != nil
	add(ran && some(func(e *analysis.Experiment) bool { return e.Conformance != nil }), "First mismatch", mismatchCell)
	for _, q := range quantities {
		add(true, strings.ToUpper(q.name[:1])+q.name[1:]+" (dB)", func(row entry) string {
			if q.name == theMSD.name && slices.ContainsFunc(row.members, hasOnlyALastMSD) {
				return row.over(q.of).cell() + "*"
			}
			return row.over(q.of).cell()
		})
		add(ran && some(func(e *analysis.Experiment) bool { return q.predicted(e).known() }), "Theory", func(row entry) string { return row.over(q.predicted).cell() })
	}
	add(some(func(e *analysis.Experiment) bool { return testAccuracy(e).known() }), "Test accuracy (%)", func(row entry) string { return row.over(testAccuracy).cell() })
	add(ran && differIn(all, bytesInARound), "Bytes a round", ofMean(bytesInARound, input.Grouped))
	add(ran && differIn(all, roundsToRest), "Rounds", ofMean(roundsToRest, input.Grouped))
	add(!ran && differIn(all, roundsToRest), "Rounds needed", ofMean(roundsToRest, input.Roughly))
	add(!ran && some(func(e *analysis.Experiment) bool { return e.Prediction.LargestStableStep.Finite() }), stepHeading(all), stepCell)
	add(some(func(e *analysis.Experiment) bool { return e.Requirements != nil }), "Requirements", requirementsCell)
	add(ran, "Verdict", verdictCell)
	add(!ran, "Stable", stableCell)
	return columns
}

// differIn reports whether some figure, where it is positive, is not the same for all.
func differIn(all []*analysis.Experiment, figure func(*analysis.Experiment) float64) bool {
	const tellingRatio = 1.05
	least, most := math.Inf(1), 0.0
	for _, e := range all {
		if own := figure(e); own > 0 {
			least = min(least, own)
			most = max(most, own)
		}
	}
	return most > tellingRatio*least
}

// ofMean returns the cell for a figure's mean over the seeds.
func ofMean(figure func(*analysis.Experiment) float64, write func(float64) string) func(entry) string {
	return func(row entry) string {
		mean := row.over(func(e *analysis.Experiment) reading { return reading{db: record.Float(figure(e))} })
		if !mean.db.Finite() {
			return "-"
		}
		return write(float64(mean.db))
	}
}

func testAccuracy(e *analysis.Experiment) reading {
	measured, _ := e.TestFigures()
	return reading{db: 100 * measured.Accuracy}
}

func bytesInARound(e *analysis.Experiment) float64 { return bytesBy(e, e.Rounds) / float64(e.Rounds) }

// roundsToRest is NaN where a run's length says nothing of its algorithm: if it is fixed, accelerated or chosen for a mean.
func roundsToRest(e *analysis.Experiment) float64 {
	switch {
	case e.Outcome == nil:
		return float64(e.Prediction.RoundsNeeded)
	case e.Status != record.Converged || e.Accelerated || e.StandardErrors.Values != nil:
		return math.NaN()
	}
	return float64(e.Rounds)
}

func stepHeading(all []*analysis.Experiment) string {
	if slices.ContainsFunc(all, isRandom) {
		return "Mean stable up to step"
	}
	return "Stable up to step"
}

// stepCell gives the least over the seeds.
func stepCell(row entry) string {
	limit := math.Inf(1)
	for _, e := range row.members {
		limit = min(limit, float64(e.Prediction.LargestStableStep))
	}
	switch {
	case limit == 0:
		return "none"
	case record.Float(limit).Finite():
		return fmt.Sprintf("%.4g", limit)
	}
	return "-"
}

// ofWorst returns the word for an entry's member that is in most trouble, and how many others share it if not all do.
func ofWorst(row entry, word func(*analysis.Experiment) string) string {
	worst, sharing := word(row.worst()), 0
	for _, e := range row.members {
		sharing += count(word(e) == worst)
	}
	if sharing < len(row.members) {
		return fmt.Sprintf("%s (%d of %d)", worst, sharing, len(row.members))
	}
	return worst
}

func mismatchCell(row entry) string {
	return ofWorst(row, func(e *analysis.Experiment) string {
		switch c := e.Conformance; {
		case c == nil:
			return "-"
		case c.Matches:
			return "none"
		default:
			return fmt.Sprintf("round %d, node %s", *c.Round, input.Shorten(*c.Node))
		}
	})
}

func requirementsCell(row entry) string {
	return ofWorst(row, func(e *analysis.Experiment) string {
		switch met := require.AllMet(e.Requirements); {
		case e.Requirements == nil:
			return "-"
		case met == nil:
			return "undecided"
		case *met:
			return "met"
		}
		return "missed"
	})
}

func verdictCell(row entry) string {
	return ofWorst(row, func(e *analysis.Experiment) string {
		switch ending := unusualEndings[e.Status]; {
		case e.NotPredicted != "":
			return "no theory"
		case ending != "":
			return string(e.Verdict) + ", " + ending
		}
		return string(e.Verdict)
	})
}

func stableCell(row entry) string {
	return ofWorst(row, func(e *analysis.Experiment) string {
		switch p := e.Prediction; {
		case isUnstable(p):
			return "no"
		case p.MeanSquareStable != nil && !*p.MeanSquareStable:
			return "not in the mean square"
		case p.Stable == nil:
			return "not known"
		case p.MeanSquareStable == nil && isRandom(e):
			return "in the mean"
		}
		return "yes"
	})
}
