package graphfile

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/scenarios/internal/table"
)

// This file finds the labels of a matrix that is written as a table.

// spellLabelsPlainly rewrites 2.0 as 2 in the first row and column of a table with an empty corner,
// so that labels match. If those cells turn out to be entries, their values have not changed.
func spellLabelsPlainly(t *table.Table) {
	if t.Rows[0].Cells[0] != "" {
		return
	}
	for j, cell := range t.Rows[0].Cells {
		t.Rows[0].Cells[j] = NodeName(cell)
	}
	for _, row := range t.Rows {
		row.Cells[0] = NodeName(row.Cells[0])
	}
}

// dropIndexBeforeLabels removes the index that pandas writes in front of a matrix whose labels are a column.
func dropIndexBeforeLabels(t *table.Table) {
	if t.Array() || len(t.Rows) < 3 || t.Width() <= len(t.Rows) || !(&table.Table{Header: t.Rows[0].Cells, Rows: t.Rows[1:]}).IsIndex(0) {
		return
	}
	top, side := nameSet{}, nameSet{}
	for i, row := range t.Rows[1:] {
		top[table.Fold(NodeName(t.Rows[0].Cells[2+i]))] = true
		side[table.Fold(NodeName(row.Cells[1]))] = true
	}
	if len(top) == len(t.Rows)-1 && maps.Equal(top, side) {
		for i, row := range t.Rows {
			t.Rows[i].Cells = row.Cells[1:]
		}
		t.DropEmptyColumns()
		t.Rows[0].Cells[0] = ""
	}
}

// putLabelsFirst moves a column of labels to the left, and spells the headings as it does.
func putLabelsFirst(t *table.Table) {
	side := labelColumn(t)
	if side < 0 {
		return
	}
	spelt := map[string]string{}
	for i, row := range t.Rows {
		spelt[table.Fold(row.Cells[side])] = row.Cells[side]
		t.Rows[i].Cells = slices.Concat(row.Cells[side:side+1], row.Cells[:side], row.Cells[side+1:])
	}
	headings := t.Rows[0].Cells
	for j, heading := range headings {
		if !slices.ContainsFunc(t.Rows[1:], func(r table.Row) bool { return r.Cells[0] == heading }) {
			headings[j] = cmp.Or(spelt[table.Fold(heading)], heading)
		}
	}
	headings[0] = "labels"
}

// labelColumn returns the column whose words all stand in the first row too, over other columns, or -1.
func labelColumn(t *table.Table) int {
	headings := map[string]int{}
	for j, heading := range t.Rows[0].Cells {
		headings[table.Fold(heading)] = j
	}
	for side := 0; side < t.Width() && !t.Array() && len(t.Rows) > 2 && len(t.Rows) <= t.Width(); side++ {
		seen := map[string]bool{}
		if !slices.ContainsFunc(t.Rows[1:], func(r table.Row) bool {
			label := r.Cells[side]
			j, found := headings[table.Fold(label)]
			repeated := seen[label]
			seen[label] = true
			return !found || j == side || repeated || label == "" || side > 0 && table.Numeric(label)
		}) && (side > 0 || !table.Numeric(t.Rows[0].Cells[0])) {
			return side
		}
	}
	return -1
}

// labelled returns the number of rows of labels at the top, and of columns at the left: 0 or 1.
func labelled(t *table.Table) (top, left int) {
	rows, width, first := len(t.Rows), t.Width(), t.Rows[0].Cells
	switch {
	case t.Array():
		return 0, 0
	case rows == width+1:
		return 1, 0
	case width == rows+1:
		return 0, 1
	case rows != width || rows < 2 || table.Numeric(plainNumber(first[0])):
		return 0, 0
	case first[0] != "":
		return 1, 1
	}
	// An empty corner is also a blank zero. Labels are distinct, and the same down the side.
	side := make([]string, rows-1)
	for i := range side {
		side[i] = t.Rows[i+1].Cells[0]
	}
	slices.Sort(side)
	if slices.Equal(side, slices.Sorted(slices.Values(first[1:]))) && side[0] != "" && len(slices.Compact(side)) == rows-1 && (rows > 2 || !table.Numeric(side[0])) ||
		slices.ContainsFunc(first, func(cell string) bool { return cell != "" && !table.Numeric(cell) }) {
		return 1, 1
	}
	return 0, 0
}

// matchLabels returns a matrix's names, and the row of the matrix that each row of the table is.
// Either list of labels may be nil.
func (f *file) matchLabels(top, side []string) (names []string, rows []int, err error) {
	t := f.table
	for i := range t.Rows {
		rows = append(rows, i)
	}
	if top == nil {
		return side, rows, nil
	}
	if side == nil {
		return top, rows, nil
	}
	columns := make(map[string]int, len(top))
	for j, label := range slices.Backward(top) {
		columns[label] = j
	}
	unmatched := slices.IndexFunc(side, func(label string) bool {
		_, found := columns[label]
		return !found
	})
	if unmatched < 0 {
		for i, label := range side {
			rows[i] = columns[label]
		}
		return top, rows, nil
	}
	// Labels that only count are a tool's default, so the other side names the nodes.
	_, topCounts := Counting(top)
	sideStem, sideCounts := Counting(side)
	switch {
	case sideCounts && sideStem == "" && !topCounts && !Numbered(top):
		return top, rows, nil
	case topCounts && (!Numbered(top) || !Numbered(side) || sideCounts) && !sharesWord(top, side) || slices.EqualFunc(top, side, isRName):
		return side, rows, nil
	}
	return nil, nil, t.At(t.Rows[unmatched]).Errorf("the row %q has no column of that name", input.Shorten(side[unmatched]))
}

// sharesWord reports whether both lists have some label that is not a number. They are then
// meant to be the same, and a label that is in only one of them is a mistake.
func sharesWord(top, side []string) bool {
	return slices.ContainsFunc(side, func(label string) bool { return !table.Whole(label) && slices.Contains(top, label) })
}

var notInRName = input.Pattern(`[^\pL\d._]`)

// isRName reports whether a heading is what R's make.names does to a label.
func isRName(heading, label string) bool {
	mended := notInRName().ReplaceAllString(label, ".")
	return heading == mended || heading == "X"+mended
}

var fraction = input.Pattern(`^-?\d+/[1-9]\d*$`)

// plainNumber returns the number that true, false or a fraction such as 1/3 stands for, and any other cell as it is.
func plainNumber(cell string) string {
	if digit, ok := table.Truth(cell); ok {
		return digit
	}
	above, below, divided := strings.Cut(cell, "/")
	if !divided || !fraction().MatchString(cell) {
		return cell
	}
	numerator, _ := strconv.ParseFloat(above, 64)
	denominator, _ := strconv.ParseFloat(below, 64)
	return table.Spell(numerator / denominator)
}
