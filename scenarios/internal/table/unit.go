package table

import (
	"strings"
	"unicode"
)

// SplitUnit returns the number and the unit of a cell such as 85% or 20 ms. Either may be empty.
func SplitUnit(cell string) (number, unit string) {
	number = strings.TrimRightFunc(cell, func(r rune) bool { return r == '%' || unicode.IsLetter(r) })
	return strings.TrimRightFunc(number, invisible), cell[len(number):]
}

// Amount reports whether a cell is a number, with or without a unit.
func Amount(cell string) bool {
	number, _ := SplitUnit(cell)
	return Numeric(number)
}
