package table

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/diffnet/diffnet/internal/input"
)

// MarketBanner matches the start of a Matrix Market file.
const MarketBanner = `(?i)\A\s*%%?MatrixMarket`

var marketBanner = input.Pattern(MarketBanner)

// IsMatrixMarket reports whether text begins with the banner of NIST's exchange format.
func IsMatrixMarket(text string) bool { return marketBanner().MatchString(text[:min(len(text), 100)]) }

// market is a Matrix Market file being read.
type market struct {
	Sparse
	// bare means that the banner does not describe the matrix. The size line then tells whether
	// the file is dense, and the first entry whether it is a pattern, which has no values.
	dense, pattern, symmetric, bare bool
	promised, found                 int
	// row and column are the next place in a dense matrix, which goes column by column.
	row, column int
}

// ReadMatrixMarket reads a sparse or dense matrix, of at most maxEntries rows, columns and stored entries.
func ReadMatrixMarket(source, text string, maxEntries int) (*Sparse, error) {
	place := input.Place{Source: source, Line: 1}
	banner, _, _ := strings.Cut(strings.TrimSpace(text), "\n")
	words := strings.Fields(strings.ToLower(banner))
	says := func(word string) bool { return slices.Contains(words, word) }
	if says("complex") || says("hermitian") || says("skew-symmetric") || len(words) >= 5 && !says("general") && !says("symmetric") {
		return nil, place.Errorf("expected a real, integer or pattern matrix that is general or symmetric, found %q", input.Shorten(banner))
	}
	m := market{dense: says("array"), pattern: says("pattern"), symmetric: says("symmetric"), bare: len(words) < 5}
	m.Source = source
	place.Line = 0
	for line := range strings.Lines(text) {
		place.Line++
		fields := strings.Fields(line)
		if len(fields) == 0 || fields[0][0] == '%' {
			continue
		}
		numbers, err := finiteNumbers(fields, place)
		if err != nil {
			return nil, err
		}
		if m.Rows == 0 {
			if err := m.readSize(numbers, place, maxEntries); err != nil {
				return nil, err
			}
			continue
		}
		valid := m.readEntry(numbers, place)
		if !valid {
			return nil, place.Errorf("expected an entry inside the %d x %d matrix, found %q", m.Rows, m.Columns, input.Shorten(strings.TrimSpace(line)))
		}
	}
	if m.Rows == 0 {
		return nil, place.Errorf("the file ends before the size of its matrix")
	}
	if m.found != m.promised {
		return nil, place.Errorf("the file promises %d entries and has %d; is it cut short?", m.promised, m.found)
	}
	return &m.Sparse, nil
}

func finiteNumbers(fields []string, place input.Place) ([]float64, error) {
	numbers := make([]float64, len(fields))
	for i, field := range fields {
		x, err := strconv.ParseFloat(field, 64)
		if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
			return nil, place.Errorf("%q is not a finite number", input.Shorten(field))
		}
		numbers[i] = x
	}
	return numbers, nil
}

func (m *market) readSize(numbers []float64, place input.Place, maxEntries int) error {
	m.dense = m.dense || m.bare && len(numbers) == 2
	switch {
	case m.dense && m.symmetric:
		numbers = append(numbers, numbers[0]*(numbers[0]+1)/2)
	case m.dense:
		numbers = append(numbers, numbers[0]*numbers[len(numbers)-1])
	}
	if len(numbers) != 3 || min(numbers[0], numbers[1]) < 1 || m.symmetric && numbers[0] != numbers[1] {
		return place.Errorf("expected the size of the matrix: its rows, its columns and, if it is sparse, its entries")
	}
	if slices.Max(numbers) > float64(maxEntries) {
		return place.Errorf("over the limit of %d entries", maxEntries)
	}
	m.Rows = int(numbers[0])
	m.Columns = int(numbers[1])
	m.promised = int(numbers[2])
	return nil
}

// readEntry adds the entry on a line. It returns false if the numbers are not an entry of this matrix.
func (m *market) readEntry(numbers []float64, place input.Place) bool {
	if m.bare && m.found == 0 {
		m.pattern = len(numbers) == 2
	}
	switch {
	case m.dense:
		numbers = append([]float64{float64(m.row + 1), float64(m.column + 1)}, numbers...)
		m.advance()
	case m.pattern:
		numbers = append(numbers, 1)
	}
	inside := func(x float64, size int) bool { return x >= 1 && x <= float64(size) && x == math.Trunc(x) }
	if len(numbers) != 3 || !inside(numbers[0], m.Rows) || !inside(numbers[1], m.Columns) {
		return false
	}
	m.found++
	e := Entry{Row: int(numbers[0]) - 1, Column: int(numbers[1]) - 1, Value: numbers[2], Place: place}
	if e.Value == 0 {
		return true
	}
	m.Entries = append(m.Entries, e)
	if m.symmetric && e.Row != e.Column {
		m.Entries = append(m.Entries, Entry{Row: e.Column, Column: e.Row, Value: e.Value, Place: place})
	}
	return true
}

func (m *market) advance() {
	m.row++
	if m.row < m.Rows {
		return
	}
	m.row = 0
	m.column++
	if m.symmetric {
		m.row = m.column
	}
}
