package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/record/require"
)

// This file compares the experiments of a sweep in a table that fits a screen.

const (
	// A table of over longTable rows is cut to mostRows.
	longTable, mostRows = 20, 16
	// lastRows is how many of them go to the highest levels, if some must be cut.
	lastRows = 3
)

// entry is a row: one experiment, or those that differ only in their seed.
type entry struct {
	members []*analysis.Experiment
	// level is the figure that answers the question.
	level reading
}

// over returns a level of the entry. Over several seeds it is the mean in dB, with the standard deviation for its margin.
func (row entry) over(level func(*analysis.Experiment) reading) reading {
	all := make([]float64, len(row.members))
	mean := level(row.members[0])
	if len(all) == 1 {
		return mean
	}
	for i, e := range row.members {
		own := level(e)
		all[i] = float64(own.db)
		mean.rough = mean.rough || own.rough
		mean.bound = mean.bound || own.bound // a mean of levels and bounds is a bound
	}
	db, deviation := stat.MeanStdDev(all, nil)
	mean.db = record.Float(db)
	mean.margin = record.Float(deviation)
	return mean
}

// trouble says how badly an experiment calls for attention. It is 0 if all is well, and each sign counts for more than all after it.
func trouble(e *analysis.Experiment) (rank int) {
	ran := e.Outcome != nil
	for _, sign := range []bool{
		ran && e.Verdict == analysis.Disagrees,
		!require.Holds(require.AllMet(e.Requirements)),
		ran && e.Failed() || math.IsInf(float64(e.Prediction.MSDDB), 1) || isUnstable(e.Prediction),
		ran && e.Verdict == analysis.Inconclusive && e.NotPredicted == "",
	} {
		rank = 2*rank + count(sign)
	}
	return rank
}

// worst returns the member that is in most trouble.
func (row entry) worst() *analysis.Experiment {
	return slices.MaxFunc(row.members, func(a, b *analysis.Experiment) int { return trouble(a) - trouble(b) })
}

// quantity is the bias or the MSD.
type quantity struct {
	name                string
	measured, predicted func(*analysis.Experiment) reading
}

var (
	theBias = quantity{"bias", measuredBias, predictedBias}
	theMSD  = quantity{"MSD", measuredMSD, predictedMSD}
)

// of returns the measurement if there is a run, and otherwise the prediction.
func (q quantity) of(e *analysis.Experiment) reading {
	if e.Outcome == nil {
		return q.predicted(e)
	}
	return q.measured(e)
}

// compare fills in the answer and the table of a sweep.
func (w *words) compare(r *analysis.Result, b *Brief) {
	leading, other := theBias, theMSD
	wantsOther := scatters
	if b.ByMSD {
		leading, other = other, leading
		wantsOther = func(e *analysis.Experiment) bool { return showsABias(e) && hasEnded(e) }
	}
	quantities := []quantity{leading}
	if slices.ContainsFunc(r.Experiments, wantsOther) {
		quantities = append(quantities, other)
	}
	keys, rows := w.entries(leading)
	b.Answer = w.extremes(leading, rows, keys)
	shown, cut := mostTelling(rows, leading)
	b.Table, b.Labels = w.tabulate(shown, keys, columnsFor(r.Experiments, quantities))
	b.Notes = cut
	if len(rows) < len(r.Experiments) {
		b.Notes = append(b.Notes, "A level is the mean over the seeds ± the standard deviation.")
	}
	if b.ByMSD && slices.ContainsFunc(shown, func(row entry) bool { return slices.ContainsFunc(row.members, hasOnlyALastMSD) }) {
		b.Notes = append(b.Notes, "An MSD marked * is that of the last round, since the run has not shown a steady state.")
	}
	if r.Run == nil && slices.ContainsFunc(shown, func(row entry) bool { return !row.level.known() }) {
		b.Notes = append(b.Notes, "A dash stands for what is not predicted.")
	}
	open := slices.DeleteFunc(slices.Clone(r.Experiments), func(e *analysis.Experiment) bool {
		return e.Outcome == nil || e.Verdict == analysis.Agrees || e.NotPredicted != ""
	})
	if len(open) > 0 {
		worst := entry{members: open}.worst()
		b.Notes = append(b.Notes, fmt.Sprintf("%s: %s.", w.nameOf(worst), worst.Reason))
	}
	for _, e := range r.Experiments {
		if e.Outcome == nil && e.Plan.Budget != nil && e.Prediction.Advice != nil {
			b.Notes = append(b.Notes, w.nameOf(e)+": "+strings.Join(e.Prediction.Advice.Briefly(), " "))
		}
	}
}

func hasOnlyALastMSD(e *analysis.Experiment) bool {
	return e.Outcome != nil && !e.Steady && measuredMSD(e).known()
}

// entries returns the rows in the order of the sweep, and the keys that tell them apart.
func (w *words) entries(leading quantity) (keys []string, rows []entry) {
	groups := slices.Collect(slices.Chunk(w.experiments, 1))
	keys = w.keys
	if others, bySeed := analysis.Series(w.experiments, "seed"); len(bySeed) < len(groups) {
		keys, groups = others, bySeed
	}
	for _, members := range groups {
		row := entry{members: members}
		row.level = row.over(leading.of)
		rows = append(rows, row)
	}
	return w.tellingKeys(keys), rows
}

func (w *words) nameOfRow(row entry, keys []string) string {
	if name := w.setting(row.members[0], keys); name != "" {
		return name
	}
	return w.nameByOwnKeys(row.members[0], "seed")
}

func byLevel(a, b entry) int {
	if a.level.known() != b.level.known() {
		return count(b.level.known()) - count(a.level.known())
	}
	return cmp.Compare(a.level.db, b.level.db)
}

// extremes names the rows with the lowest and the highest level.
func (w *words) extremes(q quantity, rows []entry, keys []string) []string {
	ranked := slices.DeleteFunc(slices.SortedStableFunc(slices.Values(rows), byLevel), func(row entry) bool { return !row.level.known() })
	if len(ranked) == 0 {
		return nil
	}
	lowest, highest := ranked[0], ranked[len(ranked)-1]
	if len(rows) == 1 {
		return []string{fmt.Sprintf("Over %s, the %s is %v.", input.Count(len(lowest.members), "seed"), q.name, lowest.level)}
	}
	// Bounds say nothing of which is lower, so they count as a tie, under the highest of them.
	for _, row := range ranked {
		if lowest.level.bound && row.level.bound {
			lowest = row
		}
	}
	tiesWith := func(end entry) []entry {
		return slices.DeleteFunc(slices.Clone(ranked), func(row entry) bool {
			return row.level.cell() != end.level.cell() && (!row.level.bound || !end.level.bound)
		})
	}
	where := func(end entry) string {
		ties := len(tiesWith(end))
		if ties == len(rows) {
			return fmt.Sprintf("in all %d settings", ties)
		}
		if ties > 1 {
			return fmt.Sprintf("in %d of the %d settings", ties, len(rows))
		}
		return "(" + w.nameOfRow(end, keys) + ")"
	}
	if len(tiesWith(lowest)) == len(ranked) {
		return []string{fmt.Sprintf("The %s is %v %s.", q.name, highest.level, where(highest))}
	}
	return []string{
		fmt.Sprintf("The lowest %s is %v %s.", q.name, lowest.level, where(lowest)),
		fmt.Sprintf("The highest is %v %s.", highest.level, where(highest)),
	}
}

// mostTelling returns the rows to show. If they are too many, those in trouble come first, from the worst, and then
// the lowest levels and the highest. It then also says what was cut.
func mostTelling(rows []entry, q quantity) (shown []entry, cut []string) {
	if len(rows) <= longTable {
		return rows, nil
	}
	ranked := slices.SortedStableFunc(slices.Values(rows), func(a, b entry) int {
		if ofA, ofB := trouble(a.worst()), trouble(b.worst()); ofA+ofB > 0 {
			return cmp.Or(ofB-ofA, byLevel(b, a))
		}
		return byLevel(a, b)
	})
	troubled := 0
	for _, row := range rows {
		troubled += count(trouble(row.worst()) > 0)
	}
	sound := ranked[troubled:]
	first := min(troubled, max(mostRows/2, mostRows-len(sound)))
	highest := min(lastRows, len(sound))
	lowest := min(mostRows-first-highest, len(sound)-highest)
	var parts []string
	if troubled > 0 {
		parts = append(parts, fmt.Sprintf("the worst %d of the %d that need a look", first, troubled))
	}
	if len(sound) > 0 {
		parts = append(parts, fmt.Sprintf("the %d with the lowest %s and the %d with the highest", lowest, q.name, highest))
	}
	note := fmt.Sprintf("Of %d rows, these are %s. The other %d are cut; --verbose has all.", len(rows), strings.Join(parts, ", then "), len(rows)-first-lowest-highest)
	return slices.Concat(ranked[:first], sound[:lowest], sound[len(sound)-highest:]), []string{note}
}

func (w *words) tabulate(rows []entry, keys []string, columns []column) (table [][]string, labels int) {
	// Where a list of grids sets different keys, their columns would be mostly empty.
	sparse := slices.ContainsFunc(rows, func(row entry) bool {
		return slices.ContainsFunc(keys, func(key string) bool { return w.valueIn(row.members[0], key).bare.text == "" })
	})
	var headings []string
	for _, key := range keys {
		headings = append(headings, w.say(w.keyName(key)))
	}
	if sparse {
		headings = []string{"Setting"}
	}
	labels = len(headings)
	for _, c := range columns {
		headings = append(headings, c.heading)
	}
	table = [][]string{headings}
	for _, row := range rows {
		var cells []string
		for _, key := range keys {
			cells = append(cells, input.Shorten(w.say(w.valueIn(row.members[0], key).bare)))
		}
		if sparse {
			cells = []string{w.nameOfRow(row, keys)}
		}
		for _, c := range columns {
			cells = append(cells, c.cell(row))
		}
		table = append(table, cells)
	}
	return table, labels
}
