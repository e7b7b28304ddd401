package table

import (
	"slices"

	"github.com/diffnet/diffnet/internal/input"
)

// An index is a column that labels the rows and holds no data. pandas and R write one by default.

// unnamed matches what pandas and readr call an index that they read back as a column.
var unnamed = input.Pattern(`^(Unnamed: 0(\.\d+)*|\.\.\.1)$`)

// IsIndex reports whether the file marks a column as an index.
func (t *Table) IsIndex(column int) bool {
	switch {
	case t.firstEdition:
		return column == 0 && t.Header != nil && t.Header[0] == ""
	case t.Header == nil:
		return column == 0 && t.rowNames
	case t.Header[column] == "":
		return column == 0 || t.Header[column-1] == "" && t.IsIndex(column-1) && !t.mostlyFractions(column)
	}
	return unnamed().MatchString(t.Header[column])
}

// DataColumns returns the columns that are not an index.
func (t *Table) DataColumns() []int {
	var columns []int
	for column := range t.Width() {
		if !t.IsIndex(column) {
			columns = append(columns, column)
		}
	}
	return columns
}

// HeadsAnIndex reports whether the first row is a header that leaves an index without a name.
func (t *Table) HeadsAnIndex() bool {
	if t.namedByR {
		return true
	}
	first := t.Rows[0].Cells
	if len(t.Rows) < 2 || len(first) < 2 || first[0] != "" && !unnamed().MatchString(first[0]) {
		return false
	}
	if slices.ContainsFunc(t.Rows[1:], func(r Row) bool { return r.Cells[0] == "" }) {
		return false
	}
	// A row of data that lacks its first value has an empty corner too.
	_, counts := t.firstRowCounts()
	return counts || !slices.ContainsFunc(first, Numeric) || len(t.Rows) > 3 && numberRows(t.Rows[1:], 0)
}

// CountsRows reports whether a column holds each of 0 to n-1, or of 1 to n, once.
// In fewer than five rows they must also be in order, since chance could do the rest.
func (t *Table) CountsRows(column int) bool { return len(t.Rows) >= 3 && numberRows(t.Rows, column) }

func numberRows(rows []Row, column int) bool {
	var numbers []float64
	for _, row := range rows {
		x, ok := parse(row.Cells[column], '.')
		if !ok || x != float64(int(x)) || x < 0 || x > float64(len(rows)) {
			return false
		}
		numbers = append(numbers, x)
	}
	if len(rows) >= 5 {
		slices.Sort(numbers)
	}
	for i, x := range numbers {
		if x != numbers[0]+float64(i) {
			return false
		}
	}
	return true
}

// findRowNames recognises the output of R's write.table, and that of pandas with blanks. Each row begins with a
// name of its own, and the header, if there is one, has no cell above those names.
func (t *Table) findRowNames(width int) {
	header, body := t.Rows[0], t.Rows[1:]
	if len(header.Cells) != width-1 {
		// Without a header, only the quotes tell the names from numbers.
		plain := func(r Row) bool { return !r.quoted[0] || r.quoted[1] || !Whole(r.Cells[0]) || len(r.Cells) < 3 }
		t.rowNames = !slices.ContainsFunc(t.Rows, plain) && firstCellsDiffer(t.Rows)
		return
	}
	start, counts := t.firstRowCounts()
	heads := header.quoted[0] || !slices.ContainsFunc(header.Cells, Numeric) || counts && start == 0
	if !heads || len(body) == 0 || body[len(body)-1].last() == "" || !firstCellsDiffer(body) {
		return
	}
	quoted := header.quoted[0] && !slices.ContainsFunc(body, func(r Row) bool { return !r.quoted[0] })
	words := !slices.ContainsFunc(body, func(r Row) bool { return Numeric(r.Cells[0]) || !Numeric(r.last()) })
	if !quoted && !words && !numberRows(body, 0) {
		return
	}
	if !quoted {
		t.Note("the first line has one field fewer than the rest, so took it for a header, and the first column for the rows' names")
	}
	t.Rows[0].Cells = slices.Insert(header.Cells, 0, "")
	t.rowNames, t.namedByR = true, true
}

func firstCellsDiffer(rows []Row) bool {
	seen := make(map[string]bool, len(rows))
	for _, row := range rows {
		seen[row.Cells[0]] = true
	}
	return len(seen) == len(rows)
}
