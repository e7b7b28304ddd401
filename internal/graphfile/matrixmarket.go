package graphfile

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/diffnet/diffnet/internal/input"
)

// matrixMarket reads NIST's exchange format, sparse or dense. Its rows count from 1.
func (f *file) matrixMarket() (*Matrix, error) {
	banner, _, _ := strings.Cut(strings.TrimSpace(f.text), "\n")
	words := strings.Fields(strings.ToLower(banner))
	if len(words) < 5 || words[3] == "complex" || words[4] != "general" && words[4] != "symmetric" {
		return nil, f.at(1).Errorf("expected a real, integer or pattern matrix that is general or symmetric, found %q", input.Shorten(banner))
	}
	dense, symmetric := words[2] == "array", words[4] == "symmetric"
	m := &Matrix{first: 1}
	// row and column are the next place in a dense matrix, which goes column by column.
	var line, promised, found, row, column int
	for text := range strings.Lines(f.text) {
		line++
		fields := strings.Fields(text)
		if len(fields) == 0 || fields[0][0] == '%' {
			continue
		}
		numbers, err := f.numbers(fields, line)
		switch {
		case err != nil:
			return nil, err
		case m.Size == 0:
			if m.Size, promised, err = f.sizes(numbers, dense, symmetric, line); err != nil {
				return nil, err
			}
			continue
		case dense:
			numbers = append([]float64{float64(row + 1), float64(column + 1)}, numbers...)
			if row++; row == m.Size {
				if column, row = column+1, 0; symmetric {
					row = column
				}
			}
		case words[3] == "pattern":
			numbers = append(numbers, 1)
		}
		if len(numbers) != 3 || slices.ContainsFunc(numbers[:2], func(x float64) bool { return x < 1 || x > float64(m.Size) || x != math.Trunc(x) }) {
			return nil, f.at(line).Errorf("expected an entry inside the %d x %[1]d matrix, found %q", m.Size, input.Shorten(strings.TrimSpace(text)))
		}
		found++
		if e := (Entry{int(numbers[0]) - 1, int(numbers[1]) - 1, numbers[2], f.at(line)}); e.Value != 0 {
			if m.Entries = append(m.Entries, e); symmetric && e.Row != e.Column {
				m.Entries = append(m.Entries, Entry{e.Column, e.Row, e.Value, e.Place})
			}
		}
	}
	if found != promised {
		return nil, f.at(line).Errorf("the file promises %d entries and has %d; is it cut short?", promised, found)
	}
	return m, nil
}

func (f *file) numbers(fields []string, line int) ([]float64, error) {
	numbers := make([]float64, len(fields))
	for i, field := range fields {
		var err error
		if numbers[i], err = strconv.ParseFloat(field, 64); err != nil || math.IsNaN(numbers[i]) || math.IsInf(numbers[i], 0) {
			return nil, f.at(line).Errorf("%q is not a finite number", input.Shorten(field))
		}
	}
	return numbers, nil
}

func (f *file) sizes(numbers []float64, dense, symmetric bool, line int) (size, entries int, err error) {
	n := numbers[0]
	switch {
	case dense && symmetric:
		numbers = append(numbers, n*(n+1)/2)
	case dense:
		numbers = append(numbers, n*n)
	}
	if len(numbers) != 3 || numbers[1] != n || n < 1 {
		return 0, 0, f.at(line).Errorf("expected the size of a square matrix")
	} else if n > float64(f.MaxNodes) || numbers[2] > 4*float64(f.MaxEdges) {
		return 0, 0, f.at(line).Errorf("over the limit of %d nodes and %d edges", f.MaxNodes, f.MaxEdges)
	}
	return int(n), int(numbers[2]), nil
}
