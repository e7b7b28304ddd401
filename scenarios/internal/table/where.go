package table

import (
	"slices"
	"strings"

	"github.com/diffnet/diffnet/internal/input"
)

// Condition asks for the rows in which a column has one of some values.
type Condition struct {
	Column Choice
	Values []string
}

// Matches reports whether a cell is the same text or number as one of the values, or the same truth.
func (c Condition) Matches(cell string) bool {
	number := func(text string) (float64, bool) {
		if digit, ok := Truth(text); ok {
			text = digit
		}
		return parse(strings.Replace(text, ",", ".", 1), '.')
	}
	x, numeric := number(cell)
	return slices.ContainsFunc(c.Values, func(value string) bool {
		y, alsoNumeric := number(value)
		// Long whole numbers, such as ids, may round to the same float.
		return value == cell || numeric && alsoNumeric && x == y && (x < 1<<53 && x > -1<<53)
	})
}

// Keep removes the rows that fail any condition, and returns how many those were. The header must be settled.
// A value that no row has is an error, since it is likely mistyped.
func (t *Table) Keep(conditions []Condition) (removed int, err error) {
	place, all := input.Place{Source: t.Source}, t.Rows
	kept := slices.Clone(all)
	for _, c := range conditions {
		column, err := t.Choose(c.Column)
		if err != nil {
			return 0, place.Errorf("where: %v", err)
		}
		for _, value := range c.Values {
			one := Condition{Values: []string{value}}
			if !slices.ContainsFunc(all, func(r Row) bool { return one.Matches(r.Cells[column]) }) {
				return 0, place.Errorf("where: no row has %q in %s, which holds %s", input.Shorten(value), t.Name(column), input.List(t.Distinct(column), 8))
			}
		}
		kept = slices.DeleteFunc(kept, func(r Row) bool { return !c.Matches(r.Cells[column]) })
	}
	if len(kept) == 0 {
		return 0, place.Errorf("where: no row meets all the conditions")
	}
	t.Rows = kept
	return len(all) - len(kept), nil
}

// Distinct returns a column's different cells, as they first appear.
func (t *Table) Distinct(column int) (cells []string) {
	seen := map[string]bool{}
	for _, row := range t.Rows {
		if cell := row.Cells[column]; !seen[cell] {
			seen[cell] = true
			cells = append(cells, cell)
		}
	}
	return cells
}
