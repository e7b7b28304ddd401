package scenarios

import (
	"fmt"
	"slices"
	"strings"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/scenarios/internal/table"
)

// columns says what each column of a data file is for.
type columns struct {
	features []int
	// categories give the features that follow those.
	categories []category
	// node is -1 unless a column names each row's node.
	target, node int
}

func (c columns) dimension() int {
	n := len(c.features)
	for _, own := range c.categories {
		n += own.features()
	}
	return n
}

// worded returns the columns whose cells are labels.
func (c columns) worded(classify bool) (list []int) {
	for _, own := range c.categories {
		list = append(list, own.column)
	}
	if classify {
		list = append(list, c.target)
	}
	return list
}

func chooseColumns(v value, t *table.Table) columns {
	c := columns{node: -1}
	if node := v.get("node_column"); node.given() {
		c.node = node.column(t)
	}
	excluded := v.get("exclude").columns(t)
	features := v.get("features")
	c.features = features.columns(t)
	c.target = chooseTarget(v, t, c, excluded)
	for _, column := range v.get("one_hot").columns(t) {
		if column == c.target || slices.Contains(excluded, column) {
			v.get("one_hot").fail("%s is the target, is excluded, or is given twice", t.Name(column))
		}
		c.categories = append(c.categories, category{column: column})
		excluded = append(excluded, column)
	}
	excluded = append(excluded, c.node)
	if features.given() {
		if slices.Contains(c.features, c.target) {
			features.fail("%s is the target, so it cannot be a feature too", t.Name(c.target))
		}
		c.features = slices.DeleteFunc(c.features, func(i int) bool { return slices.Contains(excluded, i) })
	} else {
		for i := range t.Width() {
			if i != c.target && !slices.Contains(excluded, i) && isFeature(v, t, i) {
				c.features = append(c.features, i)
			}
		}
	}
	if len(c.features)+len(c.categories) == 0 || len(c.features) > maxDimension {
		v.fail("the file needs between 1 and %d feature columns besides the target, and has %d", maxDimension, len(c.features))
	}
	return c
}

// chooseTarget returns the stated column, or else the last. It notes signs that the last is not what the user means.
func chooseTarget(v value, t *table.Table, c columns, excluded []int) int {
	if target := v.get("target"); target.given() {
		return target.column(t)
	}
	last := t.Width() - 1
	if v.get("targets").given() {
		return last
	}
	if last == c.node && last > 0 && !v.inFirstEdition() {
		last--
	}
	isLast := "the target is the last column of data, " + t.Name(last)
	named := slices.IndexFunc(t.Header, isTargetName)
	switch {
	case named >= 0 && !isTargetName(t.Header[last]) && !slices.Contains(c.features, named):
		t.Note("%s, and not %s; the key target chooses", isLast, t.Name(named))
	case slices.Contains(excluded, last):
		t.Note("%s, although it is excluded from the features; the key target chooses", isLast)
	}
	return last
}

func isTargetName(heading string) bool {
	return slices.Contains([]string{"target", "targets", "y", "label", "labels", "class", "response", "outcome"}, table.Fold(heading))
}

func isIndexName(heading string) bool {
	return slices.Contains([]string{"id", "index", "idx", "row", "row id", "rowid", "rownames", "row names", "level 0", "no", "obs"}, table.Fold(heading))
}

// isFeature reports whether a column is a feature by default, and notes what a user may not expect.
func isFeature(v value, t *table.Table, column int) bool {
	name, namedAsIndex := t.Name(column), t.Header != nil && isIndexName(t.Header[column])
	counts := t.CountsRows(column)
	switch {
	case t.IsIndex(column):
		t.Note("left out %s, which has no name, as an index", name)
		return false
	case !holdsNumbers(t, column):
		if row := t.Rows[0]; table.Complex(row.Cells[column]) && !v.inFirstEdition() {
			v.report(t.At(row).Errorf("%s: %s", name, table.ComplexAdvice))
		}
		t.Note("left out %s, which holds no numbers", name)
		return false
	case counts && namedAsIndex && !v.inFirstEdition():
		t.Note("left out %s, which only counts the rows; the key features can bring it back", name)
		return false
	case counts:
		t.Note("%s only counts the rows, and was taken for a feature; if it is an index, give exclude: %d", name, column+1)
	case namedAsIndex:
		t.Note("%s was taken for a feature; if it only labels the rows, give exclude: %d", name, column+1)
	}
	return true
}

func holdsNumbers(t *table.Table, column int) bool {
	var numbers, words int
	for _, row := range t.Rows {
		// 12% or $5 counts as a number. It then gives an error with its line, and the column is not dropped unnoticed.
		if cell := row.Cells[column]; table.Numeric(cell) || looksNumeric().MatchString(cell) {
			numbers++
		} else if !table.Missing(cell) {
			words++
		}
	}
	// A few numbers among words, such as a car called 504, do not make a feature.
	return 9*numbers > words
}

var looksNumeric = input.Pattern(`^[\p{Sc}(+'-]*\s*\d[\d.,'\s\x{a0}\x{202f}]*[%)\p{Sc}-]?$`)

// describe says in one line what the columns are for.
func (c columns) describe(t *table.Table) string {
	list := func(columns []int) string {
		if n := len(columns); t.Header == nil && n > 2 && slices.IsSorted(columns) && columns[n-1]-columns[0] == n-1 {
			return fmt.Sprintf("columns %d-%d", columns[0]+1, columns[n-1]+1)
		}
		var names []string
		for _, column := range columns {
			if t.Header != nil && t.Header[column] != "" && !table.Numeric(t.Header[column]) {
				names = append(names, t.Header[column])
			} else {
				names = append(names, t.Name(column))
			}
		}
		return input.List(names, 6)
	}
	parts := []string{
		input.Count(len(t.Rows), "row"),
		"target " + list([]int{c.target}),
	}
	if len(c.features) > 0 {
		parts = append(parts, input.Count(len(c.features), "feature")+": "+list(c.features))
	}
	for _, own := range c.categories {
		parts = append(parts, own.describe(t))
	}
	if c.node >= 0 {
		parts = append(parts, "nodes from "+list([]int{c.node}))
	}
	var unused []int
	for column := range t.Width() {
		if column != c.target && column != c.node && !slices.Contains(c.features, column) && !slices.Contains(c.worded(false), column) {
			unused = append(unused, column)
		}
	}
	if unused == nil {
		return strings.Join(append(parts, "no column left out"), "; ")
	}
	return strings.Join(append(parts, "left out "+list(unused)), "; ")
}

func (v value) columnChoice() table.Choice {
	return table.Choice{Text: v.text(), Number: v.given() && v.node.ShortTag() == "!!int"}
}

// column returns the column that v names, or numbers from 1.
func (v value) column(t *table.Table) int {
	column, err := t.Choose(v.columnChoice())
	if err != nil {
		v.fail("%v", err)
	}
	return column
}

// columns reads one column or a list of them, in which 3-32 is a range and X stands for X_1, X_2, and so on.
func (v value) columns(t *table.Table) (list []int) {
	for _, item := range v.oneOrMore() {
		var first, last int
		name := item.text()
		bounds, _ := fmt.Sscanf(name+"\n", "%d-%d\n", &first, &last)
		switch {
		case t.Column(name) < 0 && t.Group(name) != nil:
			list = append(list, t.Group(name)...)
		case t.Column(name) >= 0 || bounds < 2:
			list = append(list, item.column(t))
		case first < 1 || last < first || last > t.Width():
			item.fail("the file's columns are numbered 1 to %d", t.Width())
			return nil
		default:
			for i := first; i <= last; i++ {
				list = append(list, i-1)
			}
		}
	}
	return list
}
