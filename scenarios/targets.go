package scenarios

import (
	"slices"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/scenarios/internal/table"
)

// This file reads cost.targets: a second file, with a target for each row of cost.file.

func targetKeys() *declaration {
	return aMapping(
		key("file", aPath().needed(), "A table or an array with a value for each row of cost.file."),
		key("column", aColumn(), "The column that holds the targets, if it has several."),
		key("test", aPath(), "The same for the rows of cost.test, if that is a file."),
		variableKey(), sheetKey(), skipKey(), headerKey(), decimalKey(),
	).called("a mapping such as {file: y.csv}; the key target names a column")
}

// joinTargets gives a table a last column, from the file under a key of cost.targets.
func joinTargets(v value, key string, t *table.Table) {
	v.checkDeclared()
	file := v.openUnder(key)
	targets := readTargetTable(v, file, len(t.Rows))
	if v.err != nil {
		return
	}
	among := targets.DataColumns()
	if named := slices.DeleteFunc(slices.Clone(among), func(c int) bool { return targets.Header == nil || !isTargetName(targets.Header[c]) }); len(named) == 1 {
		among = named
	}
	column := chooseOnlyColumn(v, targets, among)
	if len(targets.Rows) != len(t.Rows) {
		v.get(key).fail("%s has %s%s, and %s has %d%s; they are matched row by row, and the key header says whether a file has one",
			file.path, input.Count(len(targets.Rows), "row"), belowHeader(targets), t.Source, len(t.Rows), belowHeader(t))
	}
	if v.err != nil {
		return
	}
	for i, row := range targets.Rows {
		if t.IsIndex(0) && targets.IsIndex(0) && row.Cells[0] != t.Rows[i].Cells[0] {
			v.report(targets.At(row).Errorf("this row's index is %q, and that of the same row in %s is %q; put both files in one order",
				input.Shorten(row.Cells[0]), t.Source, input.Shorten(t.Rows[i].Cells[0])))
			return
		}
	}
	t.Adjoin(targets, column, "target")
	v.recordReading(file.path, file.describe("the targets, from "+targets.Name(column)), append(file.notes, targets.Notes...))
}

// readTargetTable returns a table that has the wanted number of rows if any reading gives that. It is nil after an error.
func readTargetTable(v value, file *content, rows int) *table.Table {
	options := readTableOptions(v)
	t := readSmallTable(v, file, options, isVector)
	switch {
	case v.err != nil:
		return nil
	case len(t.Rows) == 1 && t.Width() == rows && rows > 1:
		return t.Transpose()
	case len(t.Rows) == rows+1 && t.Header == nil && !t.Array() && options.Header == nil && isHeadingOfLabels(t):
		v.report(t.TakeHeader())
	}
	return t
}

// isHeadingOfLabels reports whether the first row's last cell is a word, or pandas' 0, that does not come again.
func isHeadingOfLabels(t *table.Table) bool {
	last := t.Width() - 1
	heading := t.Rows[0].Cells[last]
	return (!table.Numeric(heading) || heading == "0") && !slices.ContainsFunc(t.Rows[1:], func(r table.Row) bool { return r.Cells[last] == heading })
}

// chooseOnlyColumn returns the one that the key column names, or else the only one among some.
func chooseOnlyColumn(v value, t *table.Table, among []int) int {
	if chosen := v.get("column"); chosen.given() {
		return chosen.column(t)
	}
	if len(among) == 1 {
		return among[0]
	}
	var names []string
	for _, column := range among {
		names = append(names, t.Name(column))
	}
	v.get("column").fail("missing; %s has %s of values; choose one: %s", t.Source, input.Count(len(among), "column"), input.List(names, 8))
	return 0
}
