package graphfile

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/table"
)

// Matrix is a square matrix by its entries other than zero.
type Matrix struct {
	Size int
	// Names labels the rows and columns, or is nil.
	Names   []string
	Entries []Entry
	// first is the number of the first row, for nodes that have no label.
	first int
}

// Entry is one number of a matrix, and where it was written.
type Entry struct {
	Row, Column int
	Value       float64
	Place       input.Place
}

// ReadMatrix reads a table, with or without labels, or a Matrix Market file.
func ReadMatrix(source, text string, options Options) (*Matrix, error) {
	return (&file{Options: options, source: source, text: text}).matrix()
}

func (f *file) matrix() (*Matrix, error) {
	if regexp.MustCompile(`(?i)\A\s*%%?MatrixMarket`).MatchString(f.text[:min(len(f.text), 100)]) {
		return f.matrixMarket()
	}
	if err := f.split(); err != nil {
		return nil, err
	}
	t := f.table
	// A blank means zero, so an empty last column is dropped only if that makes the table square.
	if n := len(t.Rows); t.Width() == n+1 && !slices.ContainsFunc(t.Rows, func(r table.Row) bool { return r.Cells[n] != "" }) {
		for i := range t.Rows {
			t.Rows[i].Cells = t.Rows[i].Cells[:n]
		}
	}
	if side := labelColumn(t); side >= 0 {
		// Put the labels first, and spell the headings as they do.
		spelt := map[string]string{}
		for i, row := range t.Rows {
			spelt[table.Fold(row.Cells[side])] = row.Cells[side]
			t.Rows[i].Cells = slices.Concat(row.Cells[side:side+1], row.Cells[:side], row.Cells[side+1:])
		}
		headings := t.Rows[0].Cells
		for j, heading := range headings {
			if !slices.ContainsFunc(t.Rows[1:], func(r table.Row) bool { return r.Cells[0] == heading }) {
				headings[j] = cmp.Or(spelt[table.Fold(heading)], heading)
			}
		}
		headings[0] = "labels"
	}
	top, left := labelled(t)
	m := &Matrix{Size: len(t.Rows) - top}
	if m.Size != t.Width()-left || m.Size == 0 {
		return nil, f.at(0).Errorf("the matrix is not square: %d rows of %d numbers", m.Size, t.Width()-left)
	}
	columns := make([]int, m.Size)
	for j := range columns {
		columns[j] = left + j
	}
	if top == 1 {
		m.Names, t.Rows = t.Rows[0].Cells[left:], t.Rows[1:]
	}
	numbers, err := t.Numbers(columns, f.Decimal)
	if err != nil {
		return nil, err
	}
	for i, row := range t.Rows {
		if left == 1 && top == 0 {
			m.Names = append(m.Names, row.Cells[0])
		} else if left == 1 {
			if i = slices.Index(m.Names, row.Cells[0]); i < 0 {
				return nil, t.At(row).Errorf("the row %q has no column of that name", input.Shorten(row.Cells[0]))
			}
		}
		for j, column := range columns {
			if row.Cells[column] == "" {
				continue
			}
			x, err := numbers.At(row, column)
			if err != nil {
				return nil, err
			} else if x != 0 {
				m.Entries = append(m.Entries, Entry{i, j, x, t.At(row)})
			}
		}
	}
	return m, nil
}

// labelColumn returns the column whose words all stand in the first row too, over other columns, or -1.
func labelColumn(t *table.Table) int {
	headings := map[string]int{}
	for j, heading := range t.Rows[0].Cells {
		headings[table.Fold(heading)] = j
	}
	for side := 0; side < t.Width() && len(t.Rows) > 2 && len(t.Rows) <= t.Width(); side++ {
		seen := map[string]bool{}
		if !slices.ContainsFunc(t.Rows[1:], func(r table.Row) bool {
			label := r.Cells[side]
			j, found := headings[table.Fold(label)]
			repeated := seen[label]
			seen[label] = true
			return !found || j == side || repeated || label == "" || side > 0 && table.Numeric(label)
		}) && (side > 0 || !table.Numeric(t.Rows[0].Cells[0])) {
			return side
		}
	}
	return -1
}

// labelled returns the number of rows of labels at the top, and of columns at the left: 0 or 1.
func labelled(t *table.Table) (top, left int) {
	rows, width, first := len(t.Rows), t.Width(), t.Rows[0].Cells
	switch {
	case rows == width+1:
		return 1, 0
	case width == rows+1:
		return 0, 1
	case rows != width || rows < 2 || table.Numeric(first[0]):
		return 0, 0
	case first[0] != "":
		return 1, 1
	}
	// An empty corner is also a blank zero. Labels are distinct, and the same down the side.
	side := make([]string, rows-1)
	for i := range side {
		side[i] = t.Rows[i+1].Cells[0]
	}
	slices.Sort(side)
	if slices.Equal(side, slices.Sorted(slices.Values(first[1:]))) && side[0] != "" && len(slices.Compact(side)) == rows-1 && (rows > 2 || !table.Numeric(side[0])) ||
		slices.ContainsFunc(first, func(cell string) bool { return cell != "" && !table.Numeric(cell) }) {
		return 1, 1
	}
	return 0, 0
}

// looksLikeMatrix reports whether a table is square but for labels. Up to four
// columns, an edge list can be that too, so the entries must look like adjacency.
func looksLikeMatrix(t *table.Table) bool {
	rows, width := len(t.Rows), t.Width()
	if labelColumn(t) >= 0 {
		return true
	} else if rows < width-1 || rows > width+1 {
		return false
	}
	top, left := labelled(t)
	if rows-top < 2 {
		return false
	}
	var binary, hollow = true, true
	for i, row := range t.Rows[top:] {
		for j, cell := range row.Cells[left:] {
			x, err := strconv.ParseFloat(cmp.Or(strings.Replace(cell, ",", ".", 1), "0"), 64)
			if err != nil {
				return width > 5
			}
			binary, hollow = binary && x >= 0 && x <= 1, hollow && (i != j || x == 0)
		}
	}
	// Two rows of "a b 1" would pass for a labelled matrix, if not for its diagonal.
	return width > 4 || binary && left == top || hollow && (rows-top > 2 || binary)
}

func readAdjacency(f *file) error {
	m, err := f.matrix()
	if err != nil {
		return err
	}
	for k := range m.Size {
		name := strconv.Itoa(m.first + k)
		if m.Names != nil {
			name = m.Names[k]
		}
		if _, err := f.declare(name, 0); err != nil {
			return err
		}
	}
	present := make(map[[2]int]bool, len(m.Entries))
	for _, e := range m.Entries {
		present[[2]int{e.Row, e.Column}] = true
	}
	for _, e := range m.Entries {
		mirrored := present[[2]int{e.Column, e.Row}]
		f.directed, f.weighted = f.directed || !mirrored, f.weighted || e.Value != 1
		if mirrored && e.Row > e.Column {
			continue // a symmetric pair is one edge, not a repeat
		}
		if err := f.edge(e.Row, e.Column, e.Place.Line); err != nil {
			return err
		}
	}
	return nil
}
