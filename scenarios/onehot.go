package scenarios

import (
	"fmt"
	"slices"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/scenarios/internal/table"
)

// category is a column of a data file that becomes a feature of 0 or 1 for each of its values.
type category struct {
	column int
	// positions gives each value's place in sorted order. The first omitted values have no feature.
	positions map[string]int
	omitted   int
}

func (c category) features() int { return len(c.positions) - c.omitted }

// settleCategories finds their values. One column's features add up to 1, as an intercept's does, and two such
// sums would leave the optimum open. So all but the first of them omit their first value.
func settleCategories(v value, t *table.Table, c *columns) {
	for i := range c.categories {
		own := &c.categories[i]
		values := t.Distinct(own.column)
		if len(values) > maxDimension {
			v.get("one_hot").fail("%s has %d different values, which is over the limit of %d features", t.Name(own.column), len(values), maxDimension)
			return
		}
		slices.SortFunc(values, compareExactly)
		own.positions = map[string]int{}
		for position, value := range values {
			own.positions[value] = position
		}
		if i > 0 || hasIntercept(v) {
			own.omitted = 1
		}
		noteLikeValues(t, own.column, values)
	}
	if n := c.dimension(); n == 0 || n > maxDimension || n*len(t.Rows) > maxDataValues {
		v.get("one_hot").fail("this gives %s in %s; there must be between 1 and %d, and at most %d values",
			input.Count(n, "feature"), input.Count(len(t.Rows), "row"), maxDimension, maxDataValues)
	}
}

// noteLikeValues notes two neighbours of a sorted list that may be one value, typed in two ways.
func noteLikeValues(t *table.Table, column int, values []string) {
	for i := 1; i < len(values); i++ {
		if compareLabels(values[i-1], values[i]) == 0 {
			t.Note("%s has both %q and %q, which count as different values", t.Name(column), input.Shorten(values[i-1]), input.Shorten(values[i]))
			return
		}
	}
}

// appendFeatures adds those of a row.
func (c category) appendFeatures(features []float64, t *table.Table, row table.Row) ([]float64, error) {
	position, known := c.positions[row.Cells[c.column]]
	if !known {
		return nil, t.At(row).Errorf("%s: no row of cost.file has the value %q", t.Name(c.column), input.Shorten(row.Cells[c.column]))
	}
	own := make([]float64, len(c.positions))
	own[position] = 1
	return append(features, own[c.omitted:]...), nil
}

func (c category) describe(t *table.Table) string {
	values := make([]string, len(c.positions))
	for value, position := range c.positions {
		values[position] = value
	}
	text := fmt.Sprintf("%s from %s: %s", input.Count(c.features(), "one-hot feature"), t.Name(c.column), input.List(values[c.omitted:], 6))
	if c.omitted > 0 {
		text += ", and none for " + input.Shorten(values[0])
	}
	return text
}
