package table

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/diffnet/diffnet/internal/input"
)

var missingWords = []string{"", "?", "na", "n/a", "nan", "null", "none", "#n/a", "-", ".", "missing"}

// Missing reports whether a cell stands for a value that is not there.
func Missing(cell string) bool {
	return len(cell) < 8 && slices.ContainsFunc(missingWords, func(word string) bool { return strings.EqualFold(word, cell) })
}

// Numeric reports whether a cell is a number with either decimal mark.
func Numeric(cell string) bool {
	_, point := parse(cell, '.')
	if !point && strings.Contains(cell, ",") {
		_, point = parse(cell, ',')
	}
	return point
}

// Whole reports whether a cell is a whole number in plain digits.
func Whole(cell string) bool {
	_, err := strconv.ParseInt(cell, 10, 64)
	return err == nil
}

var complexNumber = input.Pattern(`^\(?[-+]?[\d.]+([eE][-+]?\d+)? ?(\+-|[-+]) ?[\d.]+([eE][-+]?\d+)?[ij]\)?$`)

// ComplexAdvice is what to say of a column of complex numbers.
const ComplexAdvice = "complex numbers are not read; save real and imaginary parts as columns of their own"

// Complex reports whether a cell is a complex number, as MATLAB, R or NumPy write it.
func Complex(cell string) bool { return complexNumber().MatchString(cell) }

// thousands matches a number whose digits are grouped, by decimal mark.
var thousands = map[byte]func() *regexp.Regexp{
	'.': input.Pattern(`^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$`),
	',': input.Pattern(`^[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?$`),
}

// Fortran writes its exponents with a D. Some countries group digits with a
// no-break space or an apostrophe, which cannot be a decimal mark.
var (
	spellings = strings.NewReplacer("−", "-", "D", "e", "d", "e", "\u00a0", "'", "\u202f", "'", "’", "'")
	spaced    = input.Pattern(`^[-+]?\d{1,3}('\d{3})+([.,]\d*)?$`)
)

func parse(cell string, decimal byte) (float64, bool) {
	if cell == "" || strings.ContainsAny(cell, "_xXnN") { // Go would read 1_0, 0x1p0, NaN and Inf
		return 0, false
	}
	if decimal == '.' {
		if x, err := strconv.ParseFloat(cell, 64); err == nil {
			return x, true
		}
	}
	cell = spellings.Replace(cell)
	if spaced().MatchString(cell) {
		cell = strings.ReplaceAll(cell, "'", "")
	}
	// Whichever of the point and the comma is not the decimal mark groups thousands.
	if group := string('.' + ',' - decimal); strings.Contains(cell, group) {
		if !thousands[decimal]().MatchString(cell) {
			return 0, false
		}
		cell = strings.ReplaceAll(cell, group, "")
	}
	x, err := strconv.ParseFloat(strings.Replace(cell, string(decimal), ".", 1), 64)
	return x, err == nil
}

// Numbers reads the numbers of some columns, all with the same decimal mark.
type Numbers struct {
	table   *Table
	decimal byte
}

// Numbers settles the decimal mark, if it is not stated, by the cells that can be read only one way.
func (t *Table) Numbers(columns []int, decimal byte) (Numbers, error) {
	if decimal != 0 {
		return Numbers{t, decimal}, nil
	}
	type sighting struct {
		row  Row
		cell string
	}
	var point, comma, either *sighting
	for _, row := range t.Rows {
		for _, column := range columns {
			cell := row.Cells[column]
			hasComma := strings.Contains(cell, ",")
			if !hasComma && (point != nil || !strings.Contains(cell, ".")) {
				continue
			}
			_, asPoint := parse(cell, '.')
			_, asComma := parse(cell, ',')
			switch {
			case asPoint && asComma && hasComma && either == nil:
				either = &sighting{row, cell}
			case asPoint && !asComma && point == nil:
				point = &sighting{row, cell}
			case asComma && !asPoint && comma == nil:
				comma = &sighting{row, cell}
			}
		}
	}
	switch {
	case point != nil && comma != nil:
		return Numbers{}, t.At(comma.row).Errorf("%q has a decimal comma, but %q on line %d has a decimal point", comma.cell, point.cell, point.row.Line)
	case comma != nil:
		return Numbers{t, ','}, nil
	case point == nil && either != nil:
		return Numbers{}, t.At(either.row).Errorf("the comma in %q may be a decimal mark or group thousands; give decimal: comma or point", either.cell)
	}
	return Numbers{t, '.'}, nil
}

// Largest bounds the size of a number in a table, so that squares and their sums stay finite.
const Largest = 1e100

// At returns the number in a cell.
func (n Numbers) At(row Row, column int) (float64, error) {
	cell := row.Cells[column]
	x, ok := parse(cell, n.decimal)
	switch {
	case !ok && Missing(cell):
		return 0, n.table.At(row).Errorf("%s has a missing value, %q", n.table.Name(column), cell)
	case !ok && Complex(cell):
		return 0, n.table.At(row).Errorf("%s: %s", n.table.Name(column), ComplexAdvice)
	case !ok:
		return 0, n.table.At(row).Errorf("%s: %q is not a finite number", n.table.Name(column), input.Shorten(cell))
	case math.Abs(x) > Largest:
		return 0, n.table.At(row).Errorf("%s: %s is too large to square; rescale the data", n.table.Name(column), cell)
	}
	return x, nil
}
