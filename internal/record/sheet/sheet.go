// Package sheet writes CSV files that spreadsheets, pandas and MATLAB all read as they are meant.
package sheet

import (
	"bytes"
	"encoding/csv"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/diffnet/diffnet/internal/record"
)

// Table builds a tidy file: one observation a row.
type Table struct {
	data   bytes.Buffer
	writer *csv.Writer
}

// New returns a table that has only its headings.
func New(columns ...string) *Table {
	t := &Table{}
	t.writer = csv.NewWriter(&t.data)
	t.Add(columns...)
	return t
}

// Add appends a row.
func (t *Table) Add(cells ...string) { _ = t.writer.Write(cells) } // writing to a buffer cannot fail

// Bytes returns the finished table. If it is not all ASCII it gets a byte-order mark,
// since spreadsheets otherwise guess the wrong encoding.
func (t *Table) Bytes() []byte {
	t.writer.Flush()
	data := t.data.Bytes()
	if utf8.RuneCount(data) != len(data) {
		data = append([]byte("\ufeff"), data...)
	}
	return data
}

// Text keeps a spreadsheet from running a user's text as a formula.
func Text(s string) string {
	if trimmed := strings.TrimLeft(s, " "); trimmed != "" && strings.ContainsAny(trimmed[:1], "=+-@\t\r\n") {
		return "'" + s
	}
	return s
}

// Number writes nothing for a number that is not finite, which pandas and MATLAB both read as missing.
func Number[T float64 | record.Float](x T) string {
	if !record.Float(x).Finite() {
		return ""
	}
	return strconv.FormatFloat(float64(x), 'g', -1, 64)
}

// Truth writes nothing for what was not decided.
func Truth(holds *bool) string {
	if holds == nil {
		return ""
	}
	return strconv.FormatBool(*holds)
}
