package scenarios

import (
	"fmt"
	"slices"
	"strings"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/scenarios/internal/table"
)

// This file leaves out rows of a data file: those that where does not choose, and those that lack a value.

// keepChosenRows applies the key where.
func keepChosenRows(v value, t *table.Table) {
	if conditions := readWhere(v); conditions != nil && v.err == nil {
		_, err := t.Keep(conditions)
		v.report(err)
	}
}

// describeRowsLeft is given a file's rows, those that where has chosen, and those of them that are complete.
func describeRowsLeft(all, chosen, complete int) string {
	var causes []string
	if chosen < all {
		causes = append(causes, fmt.Sprintf("where left %d of the file's %d rows", chosen, all))
	}
	if complete < chosen {
		causes = append(causes, fmt.Sprintf("missing: drop left %d of %d rows, and dropped %d", complete, chosen, chosen-complete))
	}
	return strings.Join(causes, ", and ")
}

// explainByDroppedRows adds to an error about a cost, since it may not hold of the whole file.
func (r *reader) explainByDroppedRows(e *Experiment) {
	if left := r.parts[e.dataDigest].rowsLeft; r.err != nil && left != "" {
		r.err = fmt.Errorf("%w. Note that %s", r.err, left)
	}
}

// dropIncomplete removes the rows that lack a value that is used, if the scenario allows it.
func dropIncomplete(v value, t *table.Table, c columns, classify bool) {
	drop, used := v.get("missing").choice() == "drop", slices.Concat(c.features, c.worded(false), []int{c.target})
	isMissing := missingTests(v, t, c, classify)
	before, firstLine := len(t.Rows), t.Rows[0].Line
	t.Rows = slices.DeleteFunc(t.Rows, func(row table.Row) bool {
		i := slices.IndexFunc(used, func(column int) bool { return isMissing[column](row.Cells[column]) })
		if i >= 0 && !drop && v.err == nil {
			advice := "give missing: drop to leave out such rows"
			if t.Header == nil && !t.Array() && row.Line == firstLine {
				advice = "if this row is the header, give header: true, and otherwise " + advice
			}
			v.report(t.At(row).Errorf("%s has a missing value, %q; %s", t.Name(used[i]), row.Cells[used[i]], advice))
		}
		return i >= 0
	})
	if len(t.Rows) == 0 {
		v.fail("every row has a missing value")
	} else if dropped := before - len(t.Rows); dropped > 0 {
		t.Note("left out %s with a missing value", input.Count(dropped, "row"))
	}
}

// missingTests returns, for each column, what tells a missing value.
func missingTests(v value, t *table.Table, c columns, classify bool) []func(cell string) bool {
	tests := slices.Repeat([]func(string) bool{table.Missing}, t.Width())
	if classify && !v.inFirstEdition() {
		class := classThatLooksMissing(t, c.target)
		tests[c.target] = func(cell string) bool { return table.Missing(cell) && (class == "" || !strings.EqualFold(cell, class)) }
	}
	if !hasExactLabels(v) {
		return tests
	}
	const notANumber = "NaN"
	for _, column := range c.worded(classify) {
		values := t.Distinct(column)
		numeric := !slices.ContainsFunc(values, func(cell string) bool { return cell != notANumber && !table.Numeric(cell) })
		tests[column] = func(cell string) bool { return cell == "" || numeric && cell == notANumber }
		doubtful := slices.IndexFunc(values, func(cell string) bool { return table.Missing(cell) && !tests[column](cell) })
		if doubtful >= 0 && v.get("missing").choice() == "drop" {
			t.Note("%s: took %q for a label, and not for a missing value", t.Name(column), values[doubtful])
		}
	}
	return tests
}

// classThatLooksMissing returns the mark of a missing value that is really the second class, or "".
// That is "-" if the only other label is "+", and "none" if the only other label is any other word.
func classThatLooksMissing(t *table.Table, target int) string {
	var other string
	for _, row := range t.Rows {
		switch label := row.Cells[target]; {
		case table.Missing(label):
		case other == "":
			other = label
		case compareLabels(label, other) != 0:
			return ""
		}
	}
	if other == "+" {
		return "-"
	}
	if !table.Numeric(other) {
		return "none"
	}
	return ""
}
