package graphfile

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/diffnet/diffnet/scenarios/internal/table"
)

// looksLikeMatrix reports whether a table is square, apart from its labels. An edge list of up
// to four columns can be square too, so a small table must also have the entries of a matrix.
func (f *file) looksLikeMatrix() bool {
	t := f.table
	rows, width := len(t.Rows), t.Width()
	if !f.FirstEdition {
		dropIndexBeforeLabels(t)
		spellLabelsPlainly(t)
	}
	switch {
	case labelColumn(t) >= 0:
		return true
	case rows < width-1 || rows > width+1 || t.Array() && rows != width:
		return false
	}
	top, left := labelled(t)
	if rows-top < 2 {
		return false
	}
	// A list of edges with their attributes may be square by chance.
	listsEdges := !f.FirstEdition && f.namesEnds() && !f.symmetric(top, left)
	if listsEdges && f.measuring {
		return false
	}
	binary, zeroDiagonal, laplacian, fractional := true, true, true, false
	for i, row := range t.Rows[top:] {
		for j, cell := range row.Cells[left:] {
			if !f.FirstEdition {
				cell = plainNumber(cell)
			}
			if f.measuring {
				cell = withoutUnit(cell)
			}
			x, err := strconv.ParseFloat(cmp.Or(strings.Replace(cell, ",", ".", 1), "0"), 64)
			if err != nil {
				return width > 5 && !listsEdges
			}
			binary = binary && x >= 0 && x <= 1
			zeroDiagonal = zeroDiagonal && (i != j || x == 0)
			laplacian = laplacian && (i == j && x > 0 || i != j && x <= 0)
			fractional = fractional || j == 0 && x != float64(int(x))
		}
	}
	// Two rows of "a b 1" would pass for a labelled matrix, if not for its diagonal.
	if width > 4 && !listsEdges || binary && left == top || zeroDiagonal && (rows-top > 2 || binary) {
		return true
	}
	return !f.FirstEdition && (laplacian || fractional && f.symmetric(top, left))
}

// symmetric reports whether a square table reads the same across and down, below and right of its labels.
func (f *file) symmetric(top, left int) bool {
	rows := f.table.Rows[top:]
	if len(rows) != f.table.Width()-left {
		return false
	}
	for i := range rows {
		for j := range i {
			if rows[i].Cells[left+j] != rows[j].Cells[left+i] {
				return false
			}
		}
	}
	return true
}

// readMatrixMarket also takes a plain square table under that ending.
func readMatrixMarket(f *file) error {
	if !table.IsMatrixMarket(f.text) {
		if err := f.split(); err != nil || !f.FirstEdition && !f.looksLikeMatrix() {
			return f.at(1).Errorf("a Matrix Market file begins with a banner, and this one has none; " +
				"add the line %%%%MatrixMarket, or if the lines are edges give format: edges")
		}
	}
	return readAdjacency(f)
}

func readAdjacency(f *file) error {
	m, err := f.matrix()
	if err != nil {
		return err
	}
	f.kind = "an adjacency matrix"
	if m.Names != nil {
		f.kind += " with labels"
	}
	for k := range m.Size {
		name := strconv.Itoa(f.firstNumber + k)
		if m.Names != nil {
			name = m.Names[k]
		}
		if _, err := f.declare(name, 0); err != nil {
			return err
		}
	}
	if f.measuring {
		f.isMatrix = true
		f.unlabelled = m.Names == nil
		f.attributes = []edgeAttribute{{title: "the matrix"}}
		return f.addMatrixCells(m)
	}
	if !slices.ContainsFunc(m.Entries, func(e table.Entry) bool { return (e.Row == e.Column) != (e.Value > 0) }) && len(m.Entries) > m.Size {
		f.kind = "a Laplacian"
		m.Entries = slices.DeleteFunc(m.Entries, func(e table.Entry) bool { return e.Row == e.Column })
		for i := range m.Entries {
			m.Entries[i].Value *= -1
		}
	}
	present := make(map[[2]int]bool, len(m.Entries))
	for _, e := range m.Entries {
		present[[2]int{e.Row, e.Column}] = true
	}
	for _, e := range m.Entries {
		mirrored := present[[2]int{e.Column, e.Row}]
		f.directed = f.directed || !mirrored
		f.weighted = f.weighted || e.Value != 1
		if mirrored && e.Row > e.Column {
			continue // a symmetric pair is one edge, not a repeat
		}
		if err := f.edge(e.Row, e.Column, e.Place.Line, senseOf(!mirrored)); err != nil {
			return err
		}
	}
	return nil
}
