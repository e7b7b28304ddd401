package table

import (
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/diffnet/diffnet/internal/input"
)

var libsvmRow = input.Pattern(`(?m)^[ \t]*[^\s,;:#]+([ \t]+(qid|\d+):[-+.\deE]+)+[ \t]*(#.*)?$`)

// IsLIBSVM reports whether text has rows of the form "label index:value ...".
func IsLIBSVM(text string) bool {
	sample := text[:min(len(text), 1<<18)]
	return 2*len(libsvmRow().FindAllStringIndex(sample, 10)) >= min(10, len(slices.Collect(strings.Lines(strings.TrimSpace(sample))))) && sample != ""
}

// ReadLIBSVM returns a table whose column i is feature i, and whose last column
// is the label. A feature that a row omits is 0. It refuses more than maxColumns
// features or maxCells cells before it makes room for them.
func ReadLIBSVM(source, text string, skip, maxColumns, maxCells int) (*Table, error) {
	s := scanner{place: input.Place{Source: source, Line: skip}, text: SkipLines(text, skip), delimiter: blanks}
	t := &Table{Source: source}
	first, last := 1, 0
	for row, err := s.next(); err != nil || row.Cells != nil; row, err = s.next() {
		if err != nil {
			return nil, err
		}
		row.Cells = slices.DeleteFunc(row.Cells, func(cell string) bool { return strings.HasPrefix(cell, "qid:") })
		if len(row.Cells) == 0 || strings.Contains(row.Cells[0], ":") {
			return nil, t.At(row).Errorf("the row has no label")
		}
		for _, cell := range row.Cells[1:] {
			index, ok := featureIndex(cell)
			if !ok || index > maxColumns {
				return nil, t.At(row).Errorf("expected index:value with an index up to the limit of %d, found %q", maxColumns, input.Shorten(cell))
			}
			first = min(first, index)
			last = max(last, index)
		}
		t.Rows = append(t.Rows, row)
		if len(t.Rows)*(last+2) > maxCells {
			return nil, t.At(row).Errorf("over the limit of %d values, counting the zeros", maxCells)
		}
	}
	if t.Rows == nil {
		return nil, input.Place{Source: source}.Errorf("the file has no rows")
	}
	for i, row := range t.Rows {
		cells, seen := append(slices.Repeat([]string{"0"}, last-first+1), row.Cells[0]), make([]bool, last+1)
		for _, cell := range row.Cells[1:] {
			index, _ := featureIndex(cell)
			if seen[index] {
				return nil, t.At(row).Errorf("feature %d is given twice", index)
			}
			_, cells[index-first], _ = strings.Cut(cell, ":")
			seen[index] = true
		}
		t.Rows[i].Cells = cells
	}
	t.firstFeature = &first
	return t, nil
}

// LayOutLike gives a table the features of another, if both came from LIBSVM files. Such a file
// does not say how many features it has, since it omits those that are 0 in every row.
func (t *Table) LayOutLike(other *Table) {
	if t.firstFeature == nil || other.firstFeature == nil {
		return
	}
	own, wanted, shift := t.Width()-1, other.Width()-1, *t.firstFeature-*other.firstFeature
	if shift < 0 || shift+own > wanted {
		t.Note("left out the features that %s does not have", filepath.Base(other.Source))
	}
	for i, row := range t.Rows {
		cells := append(slices.Repeat([]string{"0"}, wanted), row.Cells[own])
		for column := max(0, -shift); column < min(own, wanted-shift); column++ {
			cells[column+shift] = row.Cells[column]
		}
		t.Rows[i].Cells = cells
	}
	t.firstFeature = other.firstFeature
}

func featureIndex(cell string) (int, bool) {
	text, _, found := strings.Cut(cell, ":")
	index, err := strconv.Atoi(text)
	return index, found && err == nil && index >= 0
}
