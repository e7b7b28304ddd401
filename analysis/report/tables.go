package report

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/record/require"
	"github.com/diffnet/diffnet/internal/record/sheet"
)

// table is a CSV file of the run directory.
type table struct {
	name string
	*sheet.Table
}

func newTable(name string, columns ...string) *table {
	return &table{"tables/" + name + ".csv", sheet.New(columns...)}
}

func (t *table) file() File { return File{t.name, t.Bytes()} }

// isZero says whether a level in dB stands for zero. That level is -Inf, for which number writes nothing.
func isZero[T float64 | record.Float](db T) string {
	return strconv.FormatBool(math.IsInf(float64(db), -1))
}

var whole = strconv.Itoa

func settingCells(parameters analysis.Parameters, keys []string) (cells []string) {
	for _, key := range keys {
		p, _ := parameters.Get(key)
		if x, ok := p.Number(); ok {
			cells = append(cells, sheet.Number(x))
		} else {
			cells = append(cells, sheet.Text(p.Text()))
		}
	}
	return cells
}

func seedsTable(r *analysis.Result) File {
	keys, _ := analysis.Series(r.Experiments, "seed")
	t := newTable("seeds", append(slices.Clip(keys), "figure", "seeds", "mean", "standard_deviation", "least", "greatest")...)
	for _, summary := range r.Seeds {
		for _, f := range summary.Figures {
			t.Add(append(settingCells(summary.Parameters, keys), f.Name, whole(f.Count), sheet.Number(f.Mean), sheet.Number(f.Deviation), sheet.Number(f.Least), sheet.Number(f.Greatest))...)
		}
	}
	return t.file()
}

func nodeScoresTable(r *analysis.Result) File {
	t := newTable("node-scores", "experiment", "node", "msd", "msd_error", "excess_cost", "excess_cost_error", "disagreement", "disagreement_error",
		"test_loss", "test_loss_error", "test_accuracy", "test_accuracy_error", "predicted_msd", "steady_msd_db", "predicted_steady_msd_db")
	for i, e := range r.Experiments {
		for k := 0; e.Last != nil && k < len(e.Estimates.Names); k++ {
			row := []string{whole(i), sheet.Text(e.Estimates.Names[k])}
			for _, scores := range []*analysis.NodeScores{e.Last.MSD, e.Last.ExcessCost, e.Last.Disagreement, e.Last.TestLoss, e.Last.TestAccuracy} {
				s := nodeScore(scores, k)
				row = append(row, sheet.Number(s.Mean), sheet.Number(s.Error))
			}
			t.Add(append(row, sheet.Number(nodeScore(e.Last.MSD, k).Predicted),
				sheet.Number(valueAt(measuredAtNodes(e), k)), sheet.Number(valueAt(e.Prediction.NodeMSDDB, k)))...)
		}
	}
	return t.file()
}

func experimentsTable(r *analysis.Result) File {
	keys, _ := analysis.Series(r.Experiments, "")
	t := newTable("experiments", slices.Concat([]string{"experiment"}, keys, []string{
		"status", "verdict", "rounds", "accelerated", "largest_step", "measured_db", "measured_low_db", "measured_high_db",
		"bias_db", "bias_limit_db", "error", "allowed", "messages", "bytes", "measured_variance_db", "variance_db",
		"resolution_db", "unresolved", "bias_zero", "bias_limit_zero", "bias_limit_fault_free_db", "stable", "largest_stable_step",
		"path_verdict", "measured_msd_db", "msd_error_db", "msd_from_round", "measured_last_msd_db", "msd_db", "last_msd_db", "mean_square_stable",
		"test_loss", "test_accuracy", "optimum_test_loss", "optimum_test_accuracy", "gradient_evaluations", "gradient_rows",
		"median_trial_db", "q95_trial_db", "worst_trial_db", "requirements_met", "steady", "measured_emse_db", "emse_db",
	})...)
	for i, e := range r.Experiments {
		row := append([]string{whole(i)}, settingCells(e.Parameters, keys)...)
		low, high := interval(e)
		c, p := e.Comparison, e.Prediction
		test, best := e.TestFigures()
		trials := trialLevels(e)
		evaluations, rows := gradientCells(e.Gradients)
		t.Add(append(row, string(e.Status), string(e.Verdict), whole(e.Rounds), strconv.FormatBool(e.Accelerated), sheet.Number(slices.Max(e.Plan.Steps)),
			sheet.Number(c.BiasDB), sheet.Number(low), sheet.Number(high), sheet.Number(p.BiasDB), sheet.Number(p.BiasLimitDB), sheet.Number(c.Error), sheet.Number(c.Allowed),
			strconv.FormatInt(e.Messages.Sent, 10), strconv.FormatInt(e.Messages.Bytes, 10), sheet.Number(c.VarianceDB), sheet.Number(p.VarianceDB),
			sheet.Number(c.ResolutionDB), strconv.FormatBool(c.Unresolved), isZero(p.BiasDB), isZero(p.BiasLimitDB), sheet.Number(p.FaultFreeLimitDB), sheet.Truth(p.Stable), sheet.Number(p.LargestStableStep),
			string(e.PathVerdict), sheet.Number(c.MSDDB), sheet.Number(c.MSDErrorDB), whole(c.MSDFromRound), sheet.Number(c.LastMSDDB), sheet.Number(p.MSDDB), sheet.Number(p.LastMSDDB), sheet.Truth(p.MeanSquareStable),
			sheet.Number(test.Loss), sheet.Number(test.Accuracy), sheet.Number(best.Loss), sheet.Number(best.Accuracy), evaluations, rows,
			sheet.Number(trials[0]), sheet.Number(trials[1]), sheet.Number(trials[2]), sheet.Truth(require.AllMet(e.Requirements)),
			strconv.FormatBool(e.Steady), sheet.Number(c.EMSEDB), sheet.Number(p.EMSEDB))...)
	}
	return t.file()
}

// gradientCells writes nothing where gradients were not counted.
func gradientCells(g *record.Gradients) (evaluations, rows string) {
	if g == nil {
		return "", ""
	}
	return strconv.FormatInt(g.Evaluations, 10), strconv.FormatInt(g.Rows, 10)
}

func (s *sweep) table() File {
	t := newTable("bias-curves", "figure", "series", "key", "value", "bias_db", "bias_zero")
	for i, p := range s.panels {
		for _, line := range p.series {
			for _, point := range line.predicted {
				value := sheet.Number(point.X)
				if s.categories != nil {
					p, _ := s.categories[int(point.X)].Parameters.Get(s.key)
					value = sheet.Text(cmp.Or(p.Text(), "(not set)"))
				}
				t.Add(whole(i+1), spelling(only(line.experiments[0], s.seriesKeys).Without(s.key)), s.key, value, sheet.Number(point.Y), isZero(point.Y))
			}
		}
	}
	return t.file()
}

func (*learning) table(r *analysis.Result) File {
	columns := []string{"experiment", "round", "measured_db", "messages", "bytes", "measured_zero"}
	for _, kind := range scoreKinds {
		columns = append(columns, kind.columns()...)
	}
	t := newTable("learning", slices.Concat(columns,
		[]string{"seconds", "test_loss", "test_loss_error", "test_accuracy", "test_accuracy_error", "gradient_evaluations", "gradient_rows"}, emseKind.columns())...)
	for i, e := range r.Experiments {
		for j, sample := range e.Curve {
			messages, bytes := e.SentBy(sample.Round)
			evaluations, rows := e.GradientsBy(sample.Round)
			row := append(make([]string, 0, len(columns)), whole(i), whole(sample.Round), sheet.Number(sample.DB),
				sheet.Number(math.Round(messages)), sheet.Number(math.Round(bytes)), isZero(sample.DB))
			for _, kind := range scoreKinds {
				row = append(row, kind.cells(e.Points[j])...)
			}
			point := &e.Points[j]
			row = append(row, sheet.Number(point.Seconds), sheet.Number(point.TestLoss.Mean), sheet.Number(point.TestLoss.Error),
				sheet.Number(point.TestAccuracy.Mean), sheet.Number(point.TestAccuracy.Error), sheet.Number(math.Round(evaluations)), sheet.Number(math.Round(rows)))
			t.Add(append(row, emseKind.cells(*point)...)...)
		}
	}
	return t.file()
}

func (kind scoreKind) columns() []string {
	return []string{"measured_" + kind.column + "_db", kind.column + "_error_db", "predicted_" + kind.column + "_db"}
}

func (kind scoreKind) cells(point analysis.CurvePoint) []string {
	s := kind.of(point)
	return []string{sheet.Number(decibels(s.Mean)), sheet.Number(errorInDecibels(s)), sheet.Number(decibels(s.Predicted))}
}

func (l *learning) levelsTable() File {
	t := newTable("learning-levels", "experiment", "from_round", "through_round", "bias_db", "bias_zero")
	for _, c := range l.curves() {
		for _, stretch := range c.levels {
			t.Add(whole(c.index), whole(stretch.from), whole(stretch.through), sheet.Number(stretch.db), isZero(stretch.db))
		}
	}
	return t.file()
}

func (n *network) nodesTable() File {
	t, p := newTable("nodes", "experiment", "node", "x", "y", "step", "theta", "z", "q", "down"), n.Prediction
	for k, name := range n.Plan.Graph.Names() {
		t.Add(whole(n.index), sheet.Text(name), sheet.Number(n.points[k][0]), sheet.Number(n.points[k][1]), sheet.Number(p.Steps.Values[k]),
			sheet.Number(p.Theta.Values[k]), sheet.Number(p.Z.Values[k]), sheet.Number(p.Q.Values[k]), strconv.FormatBool(slices.Contains(n.Down, name)))
	}
	return t.file()
}

func (n *network) linksTable() File {
	t, names := newTable("links", "experiment", "a", "b", "state"), n.Plan.Graph.Names()
	for i, edge := range n.edges {
		t.Add(whole(n.index), sheet.Text(names[edge[0]]), sheet.Text(names[edge[1]]), linkStyles[n.states[i]].name)
	}
	return t.file()
}

func estimatesTable(r *analysis.Result) File {
	t := newTable("estimates", "experiment", "node", "coordinate", "estimate", "standard_error", "predicted")
	for i, e := range r.Experiments {
		optimum := e.Prediction.Optimum
		for at, x := range e.Estimates.Values {
			k, coordinate, standardError := at/len(optimum), at%len(optimum), ""
			if e.StandardErrors.Values != nil {
				standardError = sheet.Number(e.StandardErrors.Values[at])
			}
			t.Add(whole(i), sheet.Text(e.Estimates.Names[k]), whole(coordinate), sheet.Number(x), standardError, sheet.Number(e.Prediction.ReferenceOf(k)[coordinate]-e.Prediction.Bias.Values[at]))
		}
	}
	return t.file()
}

func eventsTable(r *analysis.Result) File {
	t := newTable("events", "round", "seconds", "kind", "text")
	for _, e := range r.Events {
		t.Add(whole(e.Round), sheet.Number(e.Seconds), sheet.Text(string(e.Kind)), sheet.Text(e.Text))
	}
	return t.file()
}

// messagesTable has the counts for each direction of each link, for the experiments that have them.
func messagesTable(r *analysis.Result) File {
	t := newTable("messages", "experiment", "from", "to", "sent", "dropped", "lost", "late", "late_share", "bytes")
	long := func(x int64) string { return strconv.FormatInt(x, 10) }
	for i, e := range r.Experiments {
		for _, l := range e.Links {
			t.Add(whole(i), sheet.Text(l.From), sheet.Text(l.To), long(l.Sent), long(l.Dropped), long(l.Lost), long(l.Late), sheet.Number(l.LateShare), long(l.Bytes))
		}
	}
	return t.file()
}
