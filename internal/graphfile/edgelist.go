package graphfile

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/diffnet/diffnet/internal/table"
)

// split reads the file as a table, once.
func (f *file) split() (err error) {
	if f.table != nil {
		return nil
	}
	// NetworkX writes each edge's attributes as a dictionary, which holds delimiters.
	if strings.Contains(f.text, "}") {
		f.weighted = strings.Contains(f.text, "'weight'")
		f.text = regexp.MustCompile(`(?m)[ \t,;]\{('.*)?\} *$`).ReplaceAllString(f.text, "")
	}
	f.table, err = table.Read(f.source, f.text, f.Skip)
	return err
}

// readPlain tells an adjacency matrix from an edge list.
func readPlain(f *file) error {
	if err := f.split(); err != nil {
		return err
	}
	if looksLikeMatrix(f.table) {
		return readAdjacency(f)
	}
	f.table.DropEmptyColumns()
	if first := f.table.Rows[0]; len(first.Cells) > 4 && !f.namesEnds() {
		return f.table.At(first).Errorf("%d rows of %d fields are not a square matrix; if this is an edge list, give format: edges", len(f.table.Rows), len(first.Cells))
	}
	return readEdgeList(f)
}

var endNames = [2][]string{
	{"source", "from", "src", "node1", "node 1", "fromnodeid", "from node", "source id", "origin", "start", "id1", "node a"},
	{"target", "to", "dst", "dest", "node2", "node 2", "tonodeid", "to node", "target id", "destination", "end", "id2", "node b"},
}

// namesEnds reports whether the first row has the usual headings of an edge list.
func (f *file) namesEnds() bool {
	probe := table.Table{Header: f.table.Rows[0].Cells}
	from, to := probe.Column(endNames[0]...), probe.Column(endNames[1]...)
	// "node1 node2" is an edge if node1 comes again.
	return from >= 0 && to >= 0 && !slices.ContainsFunc(f.table.Rows[1:], func(r table.Row) bool {
		return slices.Contains(r.Cells, probe.Header[from]) || slices.Contains(r.Cells, probe.Header[to])
	})
}

func readEdgeList(f *file) error {
	if err := f.split(); err != nil {
		return err
	}
	t := f.table
	if t.DropEmptyColumns(); t.Width() < 2 {
		return t.At(t.Rows[0]).Errorf("expected two nodes on each line")
	}
	if err := f.edgeHeader(); err != nil {
		return err
	}
	from, to := t.Column(endNames[0]...), t.Column(endNames[1]...)
	if from < 0 || to < 0 {
		from, to = 0, 1
		if t.Header != nil && t.Header[0] == "" && t.Width() > 2 { // an index, as pandas and R write
			from, to = 1, 2
		}
	}
	if f.Format == "" && looksLikeCoordinates(t, from, to) {
		return f.at(0).Errorf("this looks like node coordinates; give the radio range as topology.radius, or else format: edges")
	}
	head := strings.ToLower(f.text[:min(len(f.text), 40)])
	f.directed = strings.HasPrefix(head, "% asym") || strings.HasPrefix(head, "# directed") ||
		t.Column("type") >= 0 && strings.EqualFold(t.Rows[0].Cells[t.Column("type")], "directed")
	f.weighted = f.weighted || t.Column("weight") >= 0 || t.Header == nil && t.Width() > 2
	var sides [2]string
	if strings.HasPrefix(head, "% bip") { // KONECT numbers each side from 1
		sides = [2]string{"L", "R"}
	}
	for _, row := range t.Rows {
		k, err := f.node(sides[0]+row.Cells[from], row.Line)
		if err != nil {
			return err
		}
		l, err := f.node(sides[1]+row.Cells[to], row.Line)
		if err = cmp.Or(err, f.edge(k, l, row.Line)); err != nil {
			return err
		}
	}
	return nil
}

// edgeHeader is stricter than a data table's rule, since names may be words or numbers.
func (f *file) edgeHeader() error {
	t := f.table
	header := f.namesEnds()
	for i, cell := range t.Rows[0].Cells {
		// A word over a column of numbers, where an end is not itself a name that comes again.
		header = header || len(t.Rows) > 1 && cell != "" && !table.Numeric(cell) &&
			!slices.ContainsFunc(t.Rows[1:], func(r table.Row) bool {
				return !table.Numeric(r.Cells[i]) || slices.Contains(r.Cells[:2], t.Rows[0].Cells[0]) || slices.Contains(r.Cells[:2], t.Rows[0].Cells[1])
			})
	}
	if f.Header != nil {
		header = *f.Header
	}
	if header {
		return t.TakeHeader()
	}
	return nil
}

// looksLikeCoordinates reports whether no first name repeats, and some second one is a fraction.
func looksLikeCoordinates(t *table.Table, from, to int) bool {
	seen, fraction := map[string]bool{}, false
	for _, row := range t.Rows {
		seen[row.Cells[from]] = true
		fraction = fraction || table.Numeric(row.Cells[to]) && strings.ContainsAny(row.Cells[to], ".,")
	}
	return len(seen) == len(t.Rows) && (fraction || t.Column("x") >= 0 && t.Column("y") >= 0)
}
