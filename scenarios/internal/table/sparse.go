package table

import (
	"slices"
	"strconv"

	"github.com/diffnet/diffnet/internal/input"
)

// Sparse is a matrix by its entries other than zero. Entries in the same place add up.
type Sparse struct {
	Source        string
	Rows, Columns int
	Entries       []Entry
}

// Entry is one number of a matrix, and where it was written. Its row and column count from 0.
type Entry struct {
	Row, Column int
	Value       float64
	Place       input.Place
}

// Table returns the matrix with its zeros filled in, unless that makes over maxCells cells.
func (s *Sparse) Table(maxCells int) (*Table, error) {
	if float64(s.Rows)*float64(s.Columns) > float64(maxCells) {
		return nil, input.Place{Source: s.Source}.Errorf("%d rows of %d are over the limit of %d values, counting the zeros", s.Rows, s.Columns, maxCells)
	}
	// A few bytes can claim any number of rows, and a row costs more than its cells.
	if s.Rows > maxCells/10 {
		return nil, input.Place{Source: s.Source}.Errorf("%d rows are over the limit of %d for a sparse table", s.Rows, maxCells/10)
	}
	cells := slices.Repeat([]string{"0"}, s.Rows*s.Columns)
	for _, e := range s.Entries {
		at := e.Row*s.Columns + e.Column
		earlier, _ := strconv.ParseFloat(cells[at], 64)
		cells[at] = Spell(earlier + e.Value)
	}
	return fromCells(s.Source, cells, s.Columns), nil
}

// Spell returns the shortest text that reads back as x. Whole numbers have no exponent, since they may name nodes.
func Spell(x float64) string {
	if whole := int64(x); float64(whole) == x {
		return strconv.FormatInt(whole, 10)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

// fromCells returns the table of an array, whose cells are given row by row.
func fromCells(source string, cells []string, width int) *Table {
	t := &Table{Source: source, array: true, Rows: make([]Row, 0, len(cells)/width)}
	for row := range slices.Chunk(cells, width) {
		t.Rows = append(t.Rows, Row{Line: len(t.Rows) + 1, Cells: row})
	}
	return t
}
