package graphfile

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/scenarios/internal/table"
)

// This file takes one value from each edge of a file, such as its loss.

// Measure says which value to take.
type Measure struct {
	// Choice names a column or an attribute. If it is nil, the file must hold
	// only one with numbers, or only one such whose heading Fits.
	Choice *table.Choice
	Fits   func(heading string) bool
	// Key is the scenario's key that makes the choice, for messages.
	Key string
}

// Measurements holds one value for each edge of a file.
type Measurements struct {
	Rows []Measurement
	// Heading is the value's name in the file, or "". Title names it in messages, and Layout says where the file holds it.
	Heading, Title, Layout string
	// Directed is false if the file does not show that its rows stand for one direction each.
	Directed bool
	// Matrix says that rows are senders and columns receivers, and Unlabelled that the nodes have only their places.
	Matrix, Unlabelled bool
	// Sparse says that the file leaves out its zeros.
	Sparse bool
}

// Measurement is the value of one edge.
type Measurement struct {
	// Ends holds the sender and the receiver, as places in Network.FileOrder.
	Ends [2]int
	// BothWays says that the format calls the edge undirected.
	BothWays bool
	// Text is the value as it is written. It may stand for a missing one.
	Text  string
	Place input.Place
}

func (f *file) measurements() (*Measurements, error) {
	a, err := f.chooseAttribute()
	if err != nil {
		return nil, err
	}
	m := &Measurements{
		Heading: a.heading, Title: a.title, Directed: f.directed || f.listsBothWays(),
		Matrix: f.isMatrix, Unlabelled: f.unlabelled, Sparse: f.isMatrix && f.sparse != nil,
	}
	switch {
	case f.isMatrix:
		m.Layout = "a matrix with a row for each sender"
	case f.endTitles[0] != "":
		m.Layout = fmt.Sprintf("%s, from %s to %s", a.title, f.endTitles[0], f.endTitles[1])
	default:
		m.Layout = "the edge attribute " + a.title
	}
	m.Layout += f.choice
	for _, r := range f.records {
		place := f.at(r.line)
		if f.table != nil {
			place = f.table.At(table.Row{Line: r.line})
		}
		m.Rows = append(m.Rows, Measurement{Ends: r.ends, BothWays: r.sense == twoWay, Text: a.of(r), Place: place})
		m.Directed = m.Directed || r.sense == oneWay
	}
	return m, nil
}

// listsBothWays reports whether two nodes have an edge in each order.
func (f *file) listsBothWays() bool {
	seen := make(map[[2]int]bool, len(f.records))
	for _, r := range f.records {
		if r.ends[0] != r.ends[1] && seen[[2]int{r.ends[1], r.ends[0]}] {
			return true
		}
		seen[r.ends] = true
	}
	return false
}

func (f *file) chooseAttribute() (edgeAttribute, error) {
	if f.Measure.Choice != nil {
		return f.namedAttribute(*f.Measure.Choice)
	}
	numeric := slices.DeleteFunc(slices.Clone(f.attributes), func(a edgeAttribute) bool {
		return !slices.ContainsFunc(f.records, func(r record) bool { return table.Amount(a.of(r)) })
	})
	fitting := slices.DeleteFunc(slices.Clone(numeric), func(a edgeAttribute) bool { return !f.Measure.Fits(a.heading) })
	switch {
	case len(numeric) == 1:
		return numeric[0], nil
	case len(fitting) == 1:
		return fitting[0], nil
	case len(numeric) == 0:
		return edgeAttribute{}, f.at(0).Errorf("the file gives no number for any link; expected a sender, a receiver and a number on each line")
	}
	return edgeAttribute{}, f.at(0).Errorf("there are numbers in %s; choose with the key %s", listTitles(numeric), f.Measure.Key)
}

func (f *file) namedAttribute(choice table.Choice) (edgeAttribute, error) {
	if f.isMatrix && !isWeight(choice.Text) {
		return edgeAttribute{}, f.at(0).Errorf("%s: the file is a matrix, whose entries are called weight", f.Measure.Key)
	}
	if f.isMatrix {
		return f.attributes[0], nil
	}
	for _, matches := range []func(edgeAttribute) bool{
		func(a edgeAttribute) bool { return a.column < 0 && a.heading == choice.Text },
		func(a edgeAttribute) bool { return a.column < 0 && table.SameName(a.heading, choice.Text) },
	} {
		if i := slices.IndexFunc(f.attributes, matches); i >= 0 {
			return f.attributes[i], nil
		}
	}
	if len(f.attributes) == 0 {
		return edgeAttribute{}, f.at(0).Errorf("%s: the file's edges have no attributes", f.Measure.Key)
	}
	if f.attributes[0].column < 0 {
		return edgeAttribute{}, f.at(0).Errorf("%s: no edge has the attribute %q; they have %s", f.Measure.Key, input.Shorten(choice.Text), listTitles(f.attributes))
	}
	column, err := f.table.Choose(choice)
	if err != nil {
		return edgeAttribute{}, f.at(0).Errorf("%s: %v", f.Measure.Key, err)
	}
	i := slices.IndexFunc(f.attributes, func(a edgeAttribute) bool { return a.column == column })
	if i < 0 {
		return edgeAttribute{}, f.at(0).Errorf("%s: %s holds nodes or an index; choose from %s", f.Measure.Key, f.table.Name(column), listTitles(f.attributes))
	}
	return f.attributes[i], nil
}

func listTitles(attributes []edgeAttribute) string {
	var titles []string
	for _, a := range attributes {
		titles = append(titles, a.title)
	}
	return input.List(titles, 8)
}

// isValue reports whether a cell may be an edge's value, and so is no heading.
func (f *file) isValue(cell string) bool {
	return table.Numeric(cell) || f.measuring && (table.Amount(cell) || table.Missing(cell))
}

var (
	senderWords   = []string{"sender", "transmitter", "tx", "from", "src", "source"}
	receiverWords = []string{"receiver", "recipient", "listener", "rx", "to", "dst", "dest", "destination", "target"}
)

// senderFirst swaps two columns whose headings say that the receiver comes first. An undirected graph does not care.
func (f *file) senderFirst(ends [2]int) [2]int {
	says := func(column int, words []string) bool {
		return slices.ContainsFunc(table.Words(f.table.Header[column]), func(word string) bool { return slices.Contains(words, word) })
	}
	if f.Ends != nil || f.table.Header == nil {
		return ends
	}
	if !says(ends[0], senderWords) && !says(ends[1], receiverWords) && (says(ends[0], receiverWords) || says(ends[1], senderWords)) {
		slices.Reverse(ends[:])
	}
	// Lists of undirected edges say source and target too, but they never speak of senders.
	f.directed = f.directed || says(ends[0], senderWords[:3])
	return ends
}

// hasOnlyDecimalCommas reports whether a table was split at its commas although blanks separate its cells, as in "a b 0,5".
func (f *file) hasOnlyDecimalCommas() bool {
	t := f.table
	return t != nil && t.Delimiter() == ',' && !slices.ContainsFunc(t.Rows, func(r table.Row) bool { return len(strings.Fields(r.Cells[0])) < 2 }) &&
		slices.ContainsFunc(t.Rows, func(r table.Row) bool {
			words := strings.Fields(r.Cells[0])
			return len(r.Cells) == 2 && table.Amount(words[len(words)-1]+","+r.Cells[1])
		})
}

// addMatrixCells adds an edge for each cell of a matrix, since a measured zero is a value like any other.
func (f *file) addMatrixCells(m *Matrix) error {
	if t := f.table; t != nil && f.Format == "" && (t.Width() == 3 || t.Width() == 4) && f.values(0).all(table.Whole) && f.values(1).all(table.Whole) {
		f.note("took the table for a matrix; if each line is a sender, a receiver and a value, give format: %s", edges)
	}
	cells := m.cells
	for _, e := range m.Entries {
		cells = append(cells, record{ends: [2]int{e.Row, e.Column}, line: e.Place.Line, cells: []string{table.Spell(e.Value)}})
	}
	for _, r := range cells {
		r.sense = oneWay
		if err := f.add(r); err != nil {
			return err
		}
	}
	return nil
}

// cellRecords returns the cells from column left on as they are written. The table's row i is the matrix's row rows[i].
func (f *file) cellRecords(rows []int, left int) (records []record) {
	for i, row := range f.table.Rows {
		for j, cell := range row.Cells[left:] {
			if cell != "" {
				records = append(records, record{ends: [2]int{rows[i], j}, line: row.Line, cells: []string{plainNumber(cell)}})
			}
		}
	}
	return records
}

// withoutUnit returns the bare number of a measured cell, and 0 for a missing one.
func withoutUnit(cell string) string {
	if table.Missing(cell) {
		return "0"
	}
	number, _ := table.SplitUnit(cell)
	return cmp.Or(number, cell)
}
