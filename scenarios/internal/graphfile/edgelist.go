package graphfile

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/diffnet/diffnet/scenarios/internal/table"
)

func readEdgeList(f *file) error {
	if err := f.split(); err != nil {
		return f.explainRagged(err)
	}
	// The lines of a sparse square matrix are edges already.
	if f.sparse != nil && f.sparse.Rows == f.sparse.Columns {
		return readAdjacency(f)
	}
	if err := f.splitColumns(); err != nil {
		return err
	}
	t := f.table
	if t.Width() < 2 {
		return t.At(t.Rows[0]).Errorf("expected two nodes on each line")
	}
	if err := f.settleFirstLine(); err != nil {
		return err
	}
	if err := f.keepChosenRows(); err != nil {
		return err
	}
	// This comes before chooseEnds, whose errors would make no sense for a file of coordinates.
	if f.Format == "" && f.Ends == nil && f.looksLikeCoordinates() {
		advice := "give the radio range as topology.radius"
		if t.Header == nil {
			advice += ". Only if such numbers are the names of nodes, give format: edges"
		}
		return f.at(0).Errorf("this looks like node coordinates; %s", advice)
	}
	ends, err := f.chooseEnds()
	if err != nil {
		return err
	}
	f.kind = describeEnds(t, ends)
	if f.Ends != nil {
		f.doubtChosenEnds(ends)
	}
	head := strings.ToLower(f.text[:min(len(f.text), 40)])
	f.directed = strings.HasPrefix(head, "% asym") || strings.HasPrefix(head, "# directed") ||
		t.Column("type") >= 0 && strings.EqualFold(t.Rows[0].Cells[t.Column("type")], "directed")
	f.weighted = f.weighted || t.Column("weight") >= 0 || t.Header == nil && t.Width() > ends[1]+1
	if f.measuring || f.KeepsDirections {
		ends = f.senderFirst(ends)
	}
	f.endTitles = [2]string{t.Name(ends[0]), t.Name(ends[1])}
	f.offerColumns(ends)
	var sides [2]string
	if strings.HasPrefix(head, "% bip") { // KONECT numbers each side from 1
		sides = [2]string{"L", "R"}
	}
	for _, row := range t.Rows {
		k, err := f.node(sides[0]+row.Cells[ends[0]], row.Line)
		if err != nil {
			return err
		}
		l, err := f.node(sides[1]+row.Cells[ends[1]], row.Line)
		if err != nil {
			return err
		}
		r := record{ends: [2]int{k, l}, line: row.Line, cells: row.Cells, pairs: f.dictionaryOn(row.Line)}
		if f.KeepsDirections && f.callsUndirected(head, row) {
			r.sense = twoWay
		}
		if err := f.add(r); err != nil {
			return err
		}
	}
	return nil
}

// callsUndirected reports whether an edge list says so of a row: in its head as KONECT and SNAP do, or in a column as Gephi does.
func (f *file) callsUndirected(head string, row table.Row) bool {
	if column := f.table.Column("type"); column >= 0 && strings.EqualFold(row.Cells[column], "undirected") {
		return true
	}
	return slices.ContainsFunc([]string{"% sym", "% bip", "# undirected"}, func(mark string) bool { return strings.HasPrefix(head, mark) })
}

// explainRagged adds the usual causes of unequal lines in a graph's file that is separated by blanks.
func (f *file) explainRagged(err error) error {
	if _, ragged := errors.AsType[*table.RaggedError](err); ragged && f.table.Delimiter() == ' ' {
		return fmt.Errorf("%w. Otherwise, %s", err, blanksAdvice)
	}
	return err
}

// looksLikeCoordinates reports whether a table seems to list positions and not edges. The signs are headings
// that name axes, or a first column without repeats beside a second one that has a fraction.
func (f *file) looksLikeCoordinates() bool {
	t := f.table
	ends, named := f.namedEnds(t.Header)
	if columns := t.DataColumns(); !named && len(columns) >= 2 {
		ends = [2]int(columns)
	} else if !named {
		ends = [2]int{0, 1}
	}
	axes := f.namedAxes()
	if !f.FirstEdition && !named && (axes[0] >= 0 && axes[1] >= 0 && len(t.DataColumns()) > 2 && slices.Contains(axes[:], ends[1]) || f.namesLatitude()) {
		return true
	}
	if len(f.values(ends[0])) < len(t.Rows) {
		return false
	}
	// Whole numbers saved as floats name nodes, unless they stand beside a plain name and a second float.
	plainBesideFloats := !named && t.Width() == ends[1]+2 && t.Rows[0].Cells[ends[0]] == f.name(t.Rows[0].Cells[ends[0]])
	fraction := slices.ContainsFunc(t.Rows, func(r table.Row) bool {
		cell := r.Cells[ends[1]]
		if !plainBesideFloats {
			cell = f.name(cell)
		}
		return table.Numeric(cell) && strings.ContainsAny(cell, ".,")
	})
	return fraction || axes[0] >= 0 && axes[1] >= 0 && (f.FirstEdition || !named)
}
