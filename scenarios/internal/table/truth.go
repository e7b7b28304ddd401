package table

import (
	"slices"
	"strings"
)

// Truth returns "1" for true and "0" for false, in any letter case.
func Truth(cell string) (digit string, ok bool) {
	switch {
	case strings.EqualFold(cell, "true"):
		return "1", true
	case strings.EqualFold(cell, "false"):
		return "0", true
	}
	return "", false
}

// ReplaceTruth writes 1 and 0 for true and false, in each column that has no other words below its first row.
func (t *Table) ReplaceTruth() {
	for column := range t.Width() {
		isTruth := func(r Row) bool {
			_, ok := Truth(r.Cells[column])
			return ok
		}
		isWord := func(r Row) bool { return !isTruth(r) && !Numeric(r.Cells[column]) && !Missing(r.Cells[column]) }
		if !slices.ContainsFunc(t.Rows[1:], isTruth) || slices.ContainsFunc(t.Rows[1:], isWord) {
			continue
		}
		for _, row := range t.Rows {
			if digit, ok := Truth(row.Cells[column]); ok {
				row.Cells[column] = digit
			}
		}
	}
}
