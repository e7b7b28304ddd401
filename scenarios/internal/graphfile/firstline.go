package graphfile

import (
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/diffnet/diffnet/scenarios/internal/table"
)

// This file tells whether the first line of an edge list is an edge, a header or the graph's size.
// A data table's rule would not do, since names may be words or numbers.

func (f *file) settleFirstLine() error {
	t := f.table
	switch {
	case t.Header != nil || t.Array():
		return nil
	case f.Header != nil && *f.Header || f.Header == nil && f.hasEdgeHeader():
		return t.TakeHeader()
	case f.FirstEdition:
		return nil
	}
	if _, found := f.namedEnds(t.CommentedHeader()); found {
		t.Header = t.CommentedHeader()
	}
	if f.Header != nil || len(t.Rows) < 2 {
		return nil
	}
	later := f.laterNames()
	dropped, err := f.dropSizeLine(later)
	if dropped || err != nil {
		return err
	}
	first := t.Rows[0].Cells
	if first[0] == "0" && first[1] == "1" {
		return f.doubtColumnNumbers(later)
	}
	if !later[f.name(first[0])] && !later[f.name(first[1])] && !table.Numeric(first[0]) && !table.Numeric(first[1]) {
		f.mayHaveHeader = true
		t.Note("took the first line for an edge, though neither node comes again; if it is a header, give header: true")
	}
	return nil
}

// laterNames returns the names in the first two columns, below the first row.
func (f *file) laterNames() nameSet {
	names := nameSet{}
	for _, row := range f.table.Rows[1:] {
		names[f.name(row.Cells[0])] = true
		names[f.name(row.Cells[1])] = true
	}
	return names
}

func (f *file) hasEdgeHeader() bool {
	t := f.table
	first := t.Rows[0].Cells
	if f.FirstEdition {
		return f.namesEnds() || f.hasWordOverNumbers()
	}
	if len(t.Rows) == 1 {
		return f.namesEnds()
	}
	if f.Ends != nil && !f.Ends[0].Number && (&table.Table{Header: first}).Column(f.Ends[0].Text) >= 0 {
		return true
	}
	if t.HeadsAnIndex() || f.hasWordOverNumbers() {
		return true
	}
	later := f.laterNames()
	if first[0] == "0" && first[1] == "1" {
		// pandas numbers unnamed columns. Nodes would be written as the rest of their column is.
		return !slices.ContainsFunc(t.Rows[1:], func(r table.Row) bool { return table.Whole(r.Cells[0]) || table.Whole(r.Cells[1]) })
	}
	if table.Numeric(first[0]) || table.Numeric(first[1]) {
		return f.namesEnds()
	}
	_, stem, paired := differInOneWord(table.Words(first[0]), table.Words(first[1]))
	isolated := !later[first[0]] && !later[first[1]]
	if isolated && unlikeOthers([2]string(first), later) {
		if !f.namesEnds() {
			t.Note("took the first line for a header, since its names are unlike the others; if it is an edge, give header: false")
		}
		return true
	}
	if !paired || len(stem) == 0 {
		return f.namesEnds()
	}
	// V1 and V2 are headings above n1 and n2, and nodes above V3 and V4.
	unrelated := later.all(func(name string) bool {
		_, shared, alike := differInOneWord(table.Words(first[0]), table.Words(name))
		return !alike || !slices.Equal(shared, stem)
	})
	_, counts := Counting(first[:2])
	return isolated && unrelated && counts || f.namesEnds() && (unrelated || !counts)
}

// unlikeOthers reports whether two names are a word for a node, or lack the pattern that all of several others have.
func unlikeOthers(names [2]string, others nameSet) bool {
	patterns := nameSet{}
	for name := range others {
		patterns[pattern(name)] = true
	}
	if len(patterns) == 1 && len(others) >= 3 && !patterns[pattern(names[0])] && !patterns[pattern(names[1])] {
		return true
	}
	return slices.Contains(headingWords, table.Fold(names[0])) || slices.Contains(headingWords, table.Fold(names[1]))
}

var headingWords = []string{"node", "vertex", "id", "name", "neighbor", "neighbour"}

// pattern returns the kinds of a name's words: digits, a letter, or several letters.
func pattern(name string) (kinds string) {
	for _, word := range table.Words(name) {
		switch {
		case table.Whole(word):
			kinds += "9"
		case utf8.RuneCountInString(word) == 1:
			kinds += "a"
		default:
			kinds += "w"
		}
	}
	return kinds
}

// hasWordOverNumbers reports whether the first row has a word above a column of numbers, and neither of its ends comes again.
func (f *file) hasWordOverNumbers() bool {
	first, rest := f.table.Rows[0].Cells, f.table.Rows[1:]
	for i, cell := range first {
		unlike := func(r table.Row) bool {
			return !f.isValue(r.Cells[i]) || slices.Contains(r.Cells[:2], first[0]) || slices.Contains(r.Cells[:2], first[1])
		}
		if len(rest) > 0 && cell != "" && !f.isValue(cell) && !slices.ContainsFunc(rest, unlike) {
			return true
		}
	}
	return false
}

// dropSizeLine drops a first line that gives the numbers of nodes and edges, as "N M" or "N N M".
func (f *file) dropSizeLine(later nameSet) (bool, error) {
	t := f.table
	first, lines := t.Rows[0], len(t.Rows)-1
	nodes, _ := strconv.Atoi(first.Cells[0])
	count := first.Cells[1]
	if t.Width() == 3 && first.Cells[0] == first.Cells[1] {
		count = first.Cells[2]
	} else if t.Width() > 2 {
		return false, nil
	}
	// Some files list each edge both ways.
	if promised, _ := strconv.Atoi(count); promised != lines && 2*promised != lines {
		return false, nil
	}
	fits := later.all(func(name string) bool {
		number, err := strconv.Atoi(name)
		return err != nil || number >= 0 && number <= nodes
	})
	if !fits || len(later) > nodes || 2*len(later) <= nodes {
		return false, nil
	}
	if first.Cells[0] != first.Cells[1] && (later[count] || len(later) < nodes) {
		return false, t.At(first).Errorf("the first line may be an edge, or give the size as %d nodes and %s edges; give header: true to pass over it, or header: false", nodes, count)
	}
	t.Note("took the first line for the size, %d nodes and %s edges; if it is an edge, give header: false", nodes, count)
	t.Rows = t.Rows[1:]
	return true, nil
}

// doubtColumnNumbers deals with a first line of 0 and 1, which is a common first edge and also pandas' header for unnamed columns.
func (f *file) doubtColumnNumbers(later nameSet) error {
	t := f.table
	if _, counts := Counting(t.Rows[0].Cells); !counts {
		return nil
	}
	path := true
	for k, row := range t.Rows {
		path = path && row.Cells[0] == strconv.Itoa(k) && row.Cells[1] == strconv.Itoa(k+1)
	}
	// Under a header, a graph that is numbered from 1 has no other node 0.
	suspect := !later["0"] && !path
	// pandas writes no comments, and no blanks between cells unless it is told to.
	likePandas := t.Delimiter() != ' ' && !strings.HasPrefix(f.text, "#") && !strings.HasPrefix(f.text, "%")
	switch {
	case suspect && likePandas:
		return t.At(t.Rows[0]).Errorf("the first line, 0 and 1, may be a header or an edge, and node 0 does not come again; give header: true or false")
	case suspect || likePandas:
		t.Note("took the first line, 0 and 1, for an edge, though pandas writes such a header; header: true or false settles that")
	}
	return nil
}
