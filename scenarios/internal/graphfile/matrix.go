package graphfile

import (
	"fmt"
	"slices"

	"github.com/diffnet/diffnet/scenarios/internal/table"
)

// Matrix is a square matrix by its entries other than zero.
type Matrix struct {
	Size int
	// Names labels the rows and columns, or is nil.
	Names   []string
	Entries []table.Entry
	// Notes says what was passed over.
	Notes []string

	// cells stands in for Entries when a table of measurements is read.
	cells []record
}

// ReadMatrix reads a table, with or without labels, or a Matrix Market file.
func ReadMatrix(source, text string, options Options) (*Matrix, error) {
	return newFile(source, text, options).matrix()
}

func (f *file) matrix() (*Matrix, error) {
	split := f.split
	if f.sparse == nil && table.IsMatrixMarket(f.text) {
		split = f.splitMatrixMarket
	}
	if err := split(); err != nil {
		return nil, err
	}
	if f.sparse == nil {
		return f.tableMatrix()
	}
	if f.sparse.Rows != f.sparse.Columns {
		return nil, f.notSquare(f.sparse.Rows, f.sparse.Columns)
	}
	if f.sparse.Rows > f.MaxNodes {
		return nil, f.at(0).Errorf("over the limit of %d nodes", f.MaxNodes)
	}
	return &Matrix{Size: f.sparse.Rows, Entries: f.sparse.Entries}, nil
}

func (f *file) splitMatrixMarket() (err error) {
	f.firstNumber = 1
	f.sparse, err = table.ReadMatrixMarket(f.source, f.text, 4*f.MaxEdges)
	return err
}

func (f *file) notSquare(rows, columns int) error {
	return f.at(0).Errorf("the matrix is not square: %d rows of %d numbers", rows, columns)
}

func (f *file) tableMatrix() (*Matrix, error) {
	t := f.table
	// A blank means zero, so an empty last column is dropped only if that makes the table square.
	if n := len(t.Rows); t.Width() == n+1 && !slices.ContainsFunc(t.Rows, func(r table.Row) bool { return r.Cells[n] != "" }) {
		for i := range t.Rows {
			t.Rows[i].Cells = t.Rows[i].Cells[:n]
		}
	}
	if !f.FirstEdition {
		dropIndexBeforeLabels(t)
		spellLabelsPlainly(t)
	}
	putLabelsFirst(t)
	top, left := labelled(t)
	height, width := len(t.Rows), t.Width()
	m := &Matrix{Size: height - top, Notes: t.Notes}
	if m.Size != width-left || m.Size == 0 {
		return nil, f.notSquare(m.Size, width-left)
	}
	topLabels, sideLabels := f.takeLabels(top, left)
	for _, labels := range [][]string{topLabels, sideLabels} {
		if twice := repeated(labels); twice != "" && !f.FirstEdition {
			if top != left && table.Numeric(twice) { // so they are entries, not labels
				return nil, f.notSquare(height, width)
			}
			return nil, f.at(0).Errorf("the node %q is given twice", twice)
		}
	}
	names, rows, err := f.matchLabels(topLabels, sideLabels)
	if err != nil {
		return nil, err
	}
	m.Names = names
	if f.measuring {
		m.cells = f.cellRecords(rows, left)
		return m, nil
	}
	m.Entries, err = f.entries(rows, left)
	return m, err
}

// takeLabels returns the labels along the top, whose row it removes, and those down the side. Either may be nil.
func (f *file) takeLabels(top, left int) (topLabels, sideLabels []string) {
	t := f.table
	if top == 1 {
		for _, cell := range t.Rows[0].Cells[left:] {
			topLabels = append(topLabels, f.name(cell))
		}
		t.Rows = t.Rows[1:]
	}
	if left == 1 {
		for _, row := range t.Rows {
			sideLabels = append(sideLabels, f.name(row.Cells[0]))
		}
	}
	return topLabels, sideLabels
}

// repeated returns the first label that comes twice, or "".
func repeated(labels []string) string {
	seen := nameSet{}
	for _, label := range labels {
		if seen[label] {
			return label
		}
		seen[label] = true
	}
	return ""
}

// entries reads the numbers from column left on. The table's row i is the matrix's row rows[i].
func (f *file) entries(rows []int, left int) ([]table.Entry, error) {
	t := f.table
	var columns []int
	for column := left; column < t.Width(); column++ {
		columns = append(columns, column)
	}
	numbers, err := t.Numbers(columns, f.Decimal)
	if err != nil {
		return nil, err
	}
	var entries []table.Entry
	for i, row := range t.Rows {
		for j, column := range columns {
			if row.Cells[column] == "" {
				continue
			}
			row.Cells[column] = plainNumber(row.Cells[column])
			x, err := numbers.At(row, column)
			if err != nil {
				return nil, err
			}
			if x != 0 {
				entries = append(entries, table.Entry{Row: rows[i], Column: j, Value: x, Place: t.At(row)})
			}
		}
	}
	return entries, nil
}

// Describe says what was read.
func (m *Matrix) Describe() string {
	return fmt.Sprintf("a %d x %[1]d matrix with %d entries other than zero", m.Size, len(m.Entries))
}
