package arrayfile

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// sparse is a matrix of which only some values are stored. The vectors that say
// where they stand must hold integers.
type sparse struct {
	rows, columns int
	values        vector
	logical       bool // every value other than zero is 1
}

// decodeCoordinates reads a row and a column for each value.
func (s sparse) decodeCoordinates(rows, columns vector) (*Array, error) {
	if rows.len() != s.values.len() || columns.len() != s.values.len() {
		return nil, damaged("%d values have %d rows and %d columns", s.values.len(), rows.len(), columns.len())
	}
	entries := make([]Entry, s.values.len())
	for i := range entries {
		entry, err := s.entry(i, rows.integerAt(i), columns.integerAt(i))
		if err != nil {
			return nil, err
		}
		entries[i] = entry
	}
	return s.gather(entries)
}

// decodeCompressed reads values that are stored a line at a time, where a line is a
// column or a row. Line j has the values from starts[j] up to starts[j+1], and
// indices gives their places in it.
func (s sparse) decodeCompressed(starts, indices vector, byColumn bool) (*Array, error) {
	lines := s.rows
	if byColumn {
		lines = s.columns
	}
	if starts.len()-1 != lines || starts.integerAt(0) != 0 {
		return nil, damaged("the index of a sparse matrix does not fit its shape")
	}
	count := starts.integerAt(lines)
	if count < 0 || count > int64(min(indices.len(), s.values.len())) {
		return nil, damaged("a sparse matrix lacks some of its %d values", count)
	}
	entries := make([]Entry, 0, count)
	for line := range lines {
		from, until := starts.integerAt(line), starts.integerAt(line+1)
		if until < from || until > count {
			return nil, damaged("the index of a sparse matrix is out of order")
		}
		for i := int(from); i < int(until); i++ {
			row, column := int64(line), indices.integerAt(i)
			if byColumn {
				row, column = column, row
			}
			entry, err := s.entry(i, row, column)
			if err != nil {
				return nil, err
			}
			entries = append(entries, entry)
		}
	}
	return s.gather(entries)
}

func (s sparse) entry(i int, row, column int64) (Entry, error) {
	if row < 0 || row >= int64(s.rows) || column < 0 || column >= int64(s.columns) {
		return Entry{}, damaged("a value lies outside its %d x %d matrix", s.rows, s.columns)
	}
	value, err := s.values.numberAt(i)
	if err != nil {
		return Entry{}, fmt.Errorf("row %d, column %d: %w", row+1, column+1, err)
	}
	return Entry{int(row), int(column), value}, nil
}

// gather sorts the entries, sums the repeated ones in file order, and drops the zeros.
func (s sparse) gather(entries []Entry) (*Array, error) {
	byPlace := func(a, b Entry) int { return cmp.Or(cmp.Compare(a.Row, b.Row), cmp.Compare(a.Column, b.Column)) }
	slices.SortStableFunc(entries, byPlace)
	summed := entries[:0]
	for _, entry := range entries {
		if len(summed) == 0 || byPlace(summed[len(summed)-1], entry) != 0 {
			summed = append(summed, entry)
			continue
		}
		sum := &summed[len(summed)-1].Value
		*sum += entry.Value
		if s.values.isInteger() && math.Abs(*sum) >= 1<<significandBits {
			return nil, fmt.Errorf("row %d, column %d: the repeated integers sum to more than a float64 holds exactly; %s",
				entry.Row+1, entry.Column+1, roundingAdvice)
		}
	}
	summed = slices.DeleteFunc(summed, func(entry Entry) bool { return entry.Value == 0 })
	if s.logical {
		for i := range summed {
			summed[i].Value = 1
		}
	}
	return &Array{Entries: summed, Sparse: true}, nil
}
