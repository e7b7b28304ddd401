package table

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/scenarios/internal/arrayfile"
)

// FromArray returns an array as a table, unless it is empty or has over maxCells cells.
func FromArray(source string, array *arrayfile.Array, maxCells int) (*Table, error) {
	if array.Rows == 0 || array.Columns == 0 {
		return nil, input.Place{Source: source}.Errorf("the array is empty")
	}
	if array.Sparse {
		sparse, err := SparseFromArray(source, array)
		if err != nil {
			return nil, err
		}
		return sparse.Table(maxCells)
	}
	cells := array.Text
	if cells == nil {
		cells = make([]string, len(array.Numbers))
		for i, x := range array.Numbers {
			cells[i] = Spell(x)
		}
	}
	t := fromCells(source, cells, array.Columns)
	t.Header = array.Header
	return t, nil
}

// SparseFromArray returns the entries of an array of numbers.
func SparseFromArray(source string, array *arrayfile.Array) (*Sparse, error) {
	place := input.Place{Source: source}
	s := &Sparse{Source: source, Rows: array.Rows, Columns: array.Columns}
	for _, e := range array.Entries {
		s.Entries = append(s.Entries, Entry{Row: e.Row, Column: e.Column, Value: e.Value, Place: place})
	}
	for i, x := range array.Numbers {
		if x != 0 {
			s.Entries = append(s.Entries, Entry{Row: i / array.Columns, Column: i % array.Columns, Value: x, Place: place})
		}
	}
	for _, e := range s.Entries {
		if math.IsNaN(e.Value) || math.IsInf(e.Value, 0) {
			return nil, place.Errorf("row %d, column %d (counting from 1): %v is not a finite number", e.Row+1, e.Column+1, e.Value)
		}
	}
	return s, nil
}

// Transpose exchanges the rows and columns of an array's table.
func (t *Table) Transpose() *Table {
	cells := make([]string, 0, len(t.Rows)*t.Width())
	for column := range t.Width() {
		for _, row := range t.Rows {
			cells = append(cells, row.Cells[column])
		}
	}
	return fromCells(t.Source, cells, len(t.Rows))
}

// TransposeWithHeader is Transpose for any table. A header becomes the first column.
func (t *Table) TransposeWithHeader() *Table {
	whole := *t
	if t.Header != nil {
		whole.Rows = append([]Row{{Cells: t.Header}}, t.Rows...)
	}
	return whole.Transpose()
}

// Adjoin gives a table a last column, from another that has as many rows.
func (t *Table) Adjoin(other *Table, column int, heading string) {
	for i, row := range t.Rows {
		t.Rows[i].Cells = append(slices.Clip(row.Cells), other.Rows[i].Cells[column])
	}
	if t.Header != nil {
		t.Header = append(slices.Clip(t.Header), heading)
	}
	t.adjoined = fmt.Sprintf("%s of %s", other.Name(column), filepath.Base(other.Source))
}

// Join puts arrays' tables of equal height side by side. The columns of one called X are X_1, X_2, and so on.
func Join(source string, names []string, parts []*Table) *Table {
	var header, cells []string
	for i, part := range parts {
		switch {
		case part.Header != nil:
			header = append(header, part.Header...)
		case part.Width() == 1:
			header = append(header, names[i])
		default:
			for column := range part.Width() {
				header = append(header, fmt.Sprintf("%s_%d", names[i], column+1))
			}
		}
	}
	for row := range parts[0].Rows {
		for _, part := range parts {
			cells = append(cells, part.Rows[row].Cells...)
		}
	}
	t := fromCells(source, cells, len(header))
	t.Header = header
	return t
}

// Group returns the columns of a matrix called name, as Join and MATLAB's writetable head them.
func (t *Table) Group(name string) []int {
	first := t.Column(name + "_1")
	var columns []int
	for i := 0; first >= 0 && first+i < t.Width() && SameName(t.Header[first+i], fmt.Sprintf("%s_%d", name, i+1)); i++ {
		columns = append(columns, first+i)
	}
	return columns
}
