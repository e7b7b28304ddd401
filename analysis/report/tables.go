package report

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/record/require"
)

// table builds a tidy CSV file: one observation a row.
type table struct {
	name   string
	data   bytes.Buffer
	writer *csv.Writer
}

func newTable(name string, columns ...string) *table {
	t := &table{name: "tables/" + name + ".csv"}
	t.writer = csv.NewWriter(&t.data)
	t.add(columns...)
	return t
}

func (t *table) add(cells ...string) { _ = t.writer.Write(cells) } // writing to a buffer cannot fail

// file returns the finished table. If it is not all ASCII it gets a byte-order mark,
// since spreadsheets otherwise guess the wrong encoding.
func (t *table) file() File {
	t.writer.Flush()
	data := t.data.Bytes()
	if utf8.RuneCount(data) != len(data) {
		data = append([]byte("\ufeff"), data...)
	}
	return File{t.name, data}
}

// quoted keeps a spreadsheet from running a user's text as a formula.
func quoted(s string) string {
	if trimmed := strings.TrimLeft(s, " "); trimmed != "" && strings.ContainsAny(trimmed[:1], "=+-@\t\r\n") {
		return "'" + s
	}
	return s
}

// number writes nothing for a number that is not finite, which pandas and MATLAB both read as missing.
func number[T float64 | record.Float](x T) string {
	if !record.Float(x).Finite() {
		return ""
	}
	return strconv.FormatFloat(float64(x), 'g', -1, 64)
}

// isZero says whether a level in dB stands for zero. That level is -Inf, for which number writes nothing.
func isZero[T float64 | record.Float](db T) string {
	return strconv.FormatBool(math.IsInf(float64(db), -1))
}

var whole = strconv.Itoa

// truth writes nothing for what was not decided.
func truth(holds *bool) string {
	if holds == nil {
		return ""
	}
	return strconv.FormatBool(*holds)
}

func settingCells(parameters analysis.Parameters, keys []string) (cells []string) {
	for _, key := range keys {
		p, _ := parameters.Get(key)
		if x, ok := p.Number(); ok {
			cells = append(cells, number(x))
		} else {
			cells = append(cells, quoted(p.Text()))
		}
	}
	return cells
}

func seedsTable(r *analysis.Result) File {
	keys, _ := analysis.Series(r.Experiments, "seed")
	t := newTable("seeds", append(slices.Clip(keys), "figure", "seeds", "mean", "standard_deviation", "least", "greatest")...)
	for _, summary := range r.Seeds {
		for _, f := range summary.Figures {
			t.add(append(settingCells(summary.Parameters, keys), f.Name, whole(f.Count), number(f.Mean), number(f.Deviation), number(f.Least), number(f.Greatest))...)
		}
	}
	return t.file()
}

func nodeScoresTable(r *analysis.Result) File {
	t := newTable("node-scores", "experiment", "node", "msd", "msd_error", "excess_cost", "excess_cost_error", "disagreement", "disagreement_error",
		"test_loss", "test_loss_error", "test_accuracy", "test_accuracy_error", "predicted_msd")
	for i, e := range r.Experiments {
		for k := 0; e.Last != nil && k < len(e.Estimates.Names); k++ {
			row := []string{whole(i), quoted(e.Estimates.Names[k])}
			for _, scores := range []*analysis.NodeScores{e.Last.MSD, e.Last.ExcessCost, e.Last.Disagreement, e.Last.TestLoss, e.Last.TestAccuracy} {
				s := nodeScore(scores, k)
				row = append(row, number(s.Mean), number(s.Error))
			}
			t.add(append(row, number(nodeScore(e.Last.MSD, k).Predicted))...)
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
		"median_trial_db", "q95_trial_db", "worst_trial_db", "requirements_met",
	})...)
	for i, e := range r.Experiments {
		row := append([]string{whole(i)}, settingCells(e.Parameters, keys)...)
		low, high := interval(e)
		c, p := e.Comparison, e.Prediction
		test, best := e.TestFigures()
		trials := trialLevels(e)
		evaluations, rows := gradientCells(e.Gradients)
		t.add(append(row, string(e.Status), string(e.Verdict), whole(e.Rounds), strconv.FormatBool(e.Accelerated), number(slices.Max(e.Plan.Steps)),
			number(c.BiasDB), number(low), number(high), number(p.BiasDB), number(p.BiasLimitDB), number(c.Error), number(c.Allowed),
			strconv.FormatInt(e.Messages.Sent, 10), strconv.FormatInt(e.Messages.Bytes, 10), number(c.VarianceDB), number(p.VarianceDB),
			number(c.ResolutionDB), strconv.FormatBool(c.Unresolved), isZero(p.BiasDB), isZero(p.BiasLimitDB), number(p.FaultFreeLimitDB), truth(p.Stable), number(p.LargestStableStep),
			string(e.PathVerdict), number(c.MSDDB), number(c.MSDErrorDB), whole(c.MSDFromRound), number(c.LastMSDDB), number(p.MSDDB), number(p.LastMSDDB), truth(p.MeanSquareStable),
			number(test.Loss), number(test.Accuracy), number(best.Loss), number(best.Accuracy), evaluations, rows,
			number(trials[0]), number(trials[1]), number(trials[2]), truth(require.AllMet(e.Requirements)))...)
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
				value := number(point.X)
				if s.categories != nil {
					p, _ := s.categories[int(point.X)].Parameters.Get(s.key)
					value = quoted(cmp.Or(p.Text(), "(not set)"))
				}
				t.add(whole(i+1), spelling(only(line.experiments[0], s.seriesKeys).Without(s.key)), s.key, value, number(point.Y), isZero(point.Y))
			}
		}
	}
	return t.file()
}

func (*learning) table(r *analysis.Result) File {
	columns := []string{"experiment", "round", "measured_db", "messages", "bytes", "measured_zero"}
	for _, kind := range scoreKinds {
		columns = append(columns, "measured_"+kind.column+"_db", kind.column+"_error_db", "predicted_"+kind.column+"_db")
	}
	t := newTable("learning", append(columns, "seconds")...)
	for i, e := range r.Experiments {
		for j, sample := range e.Curve {
			sent := spent(e, sample.Round)
			row := append(make([]string, 0, len(columns)), whole(i), whole(sample.Round), number(sample.DB),
				number(math.Round(sent[0])), number(math.Round(sent[1])), isZero(sample.DB))
			for _, kind := range scoreKinds {
				s := kind.of(e.Points[j])
				row = append(row, number(decibels(s.Mean)), number(errorInDecibels(s)), number(decibels(s.Predicted)))
			}
			t.add(append(row, number(e.Points[j].Seconds))...)
		}
	}
	return t.file()
}

func (l *learning) levelsTable() File {
	t := newTable("learning-levels", "experiment", "from_round", "through_round", "bias_db", "bias_zero")
	for _, c := range l.curves() {
		for _, stretch := range c.levels {
			t.add(whole(c.index), whole(stretch.from), whole(stretch.through), number(stretch.db), isZero(stretch.db))
		}
	}
	return t.file()
}

func (n *network) nodesTable() File {
	t, p := newTable("nodes", "experiment", "node", "x", "y", "step", "theta", "z", "q", "down"), n.Prediction
	for k, name := range n.Plan.Graph.Names() {
		t.add(whole(n.index), quoted(name), number(n.points[k][0]), number(n.points[k][1]), number(p.Steps.Values[k]),
			number(p.Theta.Values[k]), number(p.Z.Values[k]), number(p.Q.Values[k]), strconv.FormatBool(slices.Contains(n.Down, name)))
	}
	return t.file()
}

func (n *network) linksTable() File {
	t, names := newTable("links", "experiment", "a", "b", "state"), n.Plan.Graph.Names()
	for i, edge := range n.edges {
		t.add(whole(n.index), quoted(names[edge[0]]), quoted(names[edge[1]]), linkStyles[n.states[i]].name)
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
				standardError = number(e.StandardErrors.Values[at])
			}
			t.add(whole(i), quoted(e.Estimates.Names[k]), whole(coordinate), number(x), standardError, number(e.Prediction.ReferenceOf(k)[coordinate]-e.Prediction.Bias.Values[at]))
		}
	}
	return t.file()
}

func eventsTable(r *analysis.Result) File {
	t := newTable("events", "round", "seconds", "kind", "text")
	for _, e := range r.Events {
		t.add(whole(e.Round), number(e.Seconds), quoted(string(e.Kind)), quoted(e.Text))
	}
	return t.file()
}
