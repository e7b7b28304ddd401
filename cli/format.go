package cli

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/record"
)

// maxRows keeps a list to about a screen.
const maxRows = 40

// table has a column for each of some swept keys, and then figures.
type table struct {
	keys []string
	// left is the number of leading columns that are aligned left.
	left int
	rows [][]string
}

func newTable(keys []string, headings ...string) *table {
	return &table{keys, len(keys), [][]string{slices.Concat(keys, headings)}}
}

func (t *table) add(parameters analysis.Parameters, cells ...string) {
	var row []string
	for _, key := range t.keys {
		if p, ok := parameters.Get(key); ok {
			row = append(row, input.Shorten(p.Text()))
		} else {
			row = append(row, "-")
		}
	}
	t.rows = append(t.rows, append(row, cells...))
}

func (t *table) String() string {
	widths := make([]int, len(t.rows[0]))
	for _, row := range t.rows {
		for i, cell := range row {
			widths[i] = max(widths[i], utf8.RuneCountInString(cell))
		}
	}
	var text strings.Builder
	for _, row := range t.rows {
		cells := make([]string, len(row))
		for i, cell := range row {
			if i < t.left {
				cells[i] = fmt.Sprintf("%-*s", widths[i], cell)
			} else {
				cells[i] = fmt.Sprintf("%*s", widths[i], cell)
			}
		}
		fmt.Fprintln(&text, strings.Join(cells, "  "))
	}
	return text.String()
}

// level formats a square-norm in dB.
func level(db record.Float) string {
	switch {
	case db.Finite():
		return fmt.Sprintf("%.2f", db)
	case db < 0:
		return "zero"
	}
	return "-"
}

// measuredLevel formats a measured square-norm, or the bound on it if it is too small to resolve.
func measuredLevel(c analysis.Comparison) string {
	if c.Unresolved && c.ResolutionDB.Finite() {
		return fmt.Sprintf("<%.0f", math.Ceil(float64(c.ResolutionDB)))
	}
	return level(c.BiasDB)
}

// figure formats a number to four digits.
func figure(x float64) string {
	if !record.Float(x).Finite() {
		return "-"
	}
	return fmt.Sprintf("%.4g", x)
}

// withDB adds the unit to a level that is a number.
func withDB(level string) string {
	if _, err := strconv.ParseFloat(level, 64); err != nil {
		return level
	}
	return level + " dB"
}

func percent(x record.Float) string {
	switch {
	case !x.Finite():
		return "-"
	case x >= 1 && x < 1e3:
		return fmt.Sprintf("%.0f%%", 100*x)
	}
	return fmt.Sprintf("%.3g%%", 100*x)
}

// vector shows the first few coordinates.
func vector(x []float64, digits int) string {
	if math.IsNaN(x[0]) {
		return "-"
	}
	var words []string
	for _, value := range x[:min(len(x), digits+1)] {
		words = append(words, strconv.FormatFloat(value, 'g', digits, 64))
	}
	if len(words) < len(x) {
		words = append(words, "...")
	}
	return "[" + strings.Join(words, " ") + "]"
}

func roughly(seconds float64) string {
	switch {
	case seconds < 100:
		return fmt.Sprintf("%.0f s", math.Ceil(seconds))
	case seconds < 100*60:
		return fmt.Sprintf("%.0f minutes", seconds/60)
	case seconds < 48*3600:
		return fmt.Sprintf("%.0f hours", seconds/3600)
	}
	return input.Grouped(seconds/86400) + " days"
}

// printable keeps names from a file from sending commands to the terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\n' && r != '\t' {
			return utf8.RuneError
		}
		return r
	}, text)
}
