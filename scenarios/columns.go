package scenarios

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/table"
)

// columns says what each column of a data file is for.
type columns struct {
	features []int
	// node is -1 unless a column names each row's node.
	target, node int
}

func chooseColumns(v value, t *table.Table) columns {
	c := columns{target: t.Width() - 1, node: -1}
	if target := v.get("target"); target.given() {
		c.target = target.column(t)
	}
	if node := v.get("node_column"); node.given() {
		c.node = node.column(t)
	}
	excluded := append(v.get("exclude").columns(t), c.node)
	if features := v.get("features"); features.given() {
		if c.features = features.columns(t); slices.Contains(c.features, c.target) {
			features.fail("%s is the target, so it cannot be a feature too", t.Name(c.target))
		}
		c.features = slices.DeleteFunc(c.features, func(i int) bool { return slices.Contains(excluded, i) })
	} else {
		for i := range t.Width() {
			if i != c.target && !slices.Contains(excluded, i) && usable(t, i) {
				c.features = append(c.features, i)
			}
		}
	}
	if len(c.features) == 0 || len(c.features) > maxDimension {
		v.fail("the file needs between 1 and %d feature columns besides the target, and has %d", maxDimension, len(c.features))
	}
	return c
}

// usable reports whether a column is a feature by default, and otherwise notes why not.
func usable(t *table.Table, column int) bool {
	var numbers, words int
	for _, row := range t.Rows {
		// 12% or $5 counts as a number, so that it is an error with its line and not a column quietly lost.
		if cell := row.Cells[column]; table.Numeric(cell) || looksNumeric().MatchString(cell) {
			numbers++
		} else if !table.Missing(cell) {
			words++
		}
	}
	why := "which holds no numbers"
	if column == 0 && t.Header != nil && t.Header[0] == "" {
		why = "which has no name, as an index"
	} else if 9*numbers > words { // a few among words, such as a car called 504, do not make a feature
		return true
	}
	t.Notes = append(t.Notes, fmt.Sprintf("left out %s, %s", t.Name(column), why))
	return false
}

var looksNumeric = input.Pattern(`^[\p{Sc}(+'-]*\s*\d[\d.,'\s\x{a0}\x{202f}]*[%)\p{Sc}-]?$`)

// column returns the column that v names, or numbers from 1.
func (v value) column(t *table.Table) int {
	name := v.text("a column's name or number")
	number, err := strconv.Atoi(name)
	if err == nil && v.node.ShortTag() == "!!int" && number >= 1 && number <= t.Width() {
		return number - 1
	}
	if i := t.Column(name); i >= 0 {
		if exact := slices.Index(t.Header, name); exact >= 0 && !slices.Contains(t.Header[exact+1:], name) {
			return exact
		} else if slices.ContainsFunc(t.Header[i+1:], func(other string) bool { return table.SameName(other, name) }) {
			v.fail("several columns are called %q; give its number", name)
		}
		return i
	}
	switch {
	case err == nil && number >= 1 && number <= t.Width():
		return number - 1
	case err == nil:
		v.fail("the file's columns are numbered 1 to %d", t.Width())
	case t.Header == nil:
		v.fail("the file has no header, so give the number of the column %q", input.Shorten(name))
	default:
		v.fail("there is no column %q; %s", input.Shorten(name), input.Suggest(name, t.Header))
	}
	return 0
}

// columns reads one column or a list of them, in which 3-32 is a range.
func (v value) columns(t *table.Table) (list []int) {
	items := []value{v}
	if !v.given() {
		return nil
	} else if v.isList() {
		items = v.items("")
	}
	for _, item := range items {
		var first, last int
		if n, _ := fmt.Sscanf(item.node.Value+"\n", "%d-%d\n", &first, &last); n < 2 || t.Column(item.node.Value) >= 0 {
			list = append(list, item.column(t))
			continue
		}
		if first < 1 || last < first || last > t.Width() {
			item.fail("the file's columns are numbered 1 to %d", t.Width())
			return nil
		}
		for i := first; i <= last; i++ {
			list = append(list, i-1)
		}
	}
	return list
}
