// Package workbook turns a sheet of an .xlsx file into text, which is then read as any table is.
package workbook

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/thedatashed/xlsxreader"

	"github.com/diffnet/diffnet/internal/input"
)

// A sheet of Excel has so many rows and columns at most.
const maxRows, maxColumns = 1 << 20, 1 << 14

// Sheet is one sheet of a workbook.
type Sheet struct {
	Name string
	// Text has a line for each row, with tabs between the cells. Numbers have all their digits, however they are shown.
	Text string
	// Others names the workbook's later sheets.
	Others []string
}

// Holds reports whether data is an .xlsx file.
func Holds(data []byte) bool {
	if !bytes.HasPrefix(data, []byte("PK\x03\x04")) {
		return false
	}
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	return err == nil && slices.ContainsFunc(archive.File, func(part *zip.File) bool { return part.Name == "xl/workbook.xml" })
}

// Read returns the sheet of a name or a number from 1, or for "" the first that has any cell.
func Read(source string, data []byte, name string, maxBytes int) (Sheet, error) {
	place := input.Place{Source: source}
	book, err := open(data, maxBytes)
	if err != nil {
		return Sheet{}, place.Errorf("cannot read the workbook: %v; save it again, or save the sheet as CSV", err)
	}
	names := book.Sheets
	if name != "" {
		i := position(names, name)
		if i < 0 {
			return Sheet{}, place.Errorf("there is no sheet %q; %s", input.Shorten(name), input.Suggest(name, names))
		}
		names = names[i : i+1]
	}
	for i, name := range names {
		text, err := textOf(book, name, maxBytes)
		if err != nil {
			return Sheet{}, place.Errorf("cannot read the sheet %s: %v", input.Shorten(name), err)
		}
		if text != "" {
			return Sheet{name, text, append([]string(nil), names[i+1:]...)}, nil
		}
	}
	return Sheet{}, place.Errorf("there is no value in %s", input.List(names, 6))
}

func position(names []string, name string) int {
	if i := slices.IndexFunc(names, func(other string) bool { return strings.EqualFold(other, name) }); i >= 0 {
		return i
	}
	if number, err := strconv.Atoi(name); err == nil && number >= 1 && number <= len(names) {
		return number - 1
	}
	return -1
}

func open(data []byte, maxBytes int) (*xlsxreader.XlsxFile, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, err
	}
	untidy, err := check(archive, maxBytes)
	if untidy != nil {
		archive, err = tidied(archive, untidy)
	}
	if err != nil {
		return nil, err
	}
	return xlsxreader.NewReaderZip(archive)
}

// rowsOf returns the rows that have a value, with only those cells. It reads to the end, so that the library's goroutine ends.
func rowsOf(book *xlsxreader.XlsxFile, name string) (rows []xlsxreader.Row, err error) {
	for row := range book.ReadRows(name) {
		row.Cells = slices.DeleteFunc(row.Cells, func(cell xlsxreader.Cell) bool { return cell.Value == "" })
		if row.Error != nil && err == nil {
			err = fmt.Errorf("row %d: %w", row.Index, row.Error)
		}
		if len(row.Cells) > 0 {
			rows = append(rows, row)
		}
	}
	return rows, err
}

// textOf leaves out the empty columns to the left. It keeps empty rows, so that a line's number is its row's.
func textOf(book *xlsxreader.XlsxFile, name string, maxBytes int) (string, error) {
	rows, err := rowsOf(book, name)
	if err != nil {
		return "", err
	}
	left, right := maxColumns, 0
	for _, row := range rows {
		for _, cell := range row.Cells {
			left = min(left, cell.ColumnIndex())
			right = max(right, cell.ColumnIndex())
		}
	}
	var text strings.Builder
	lines := 0
	for _, row := range rows {
		cells := make([]string, right-left+1)
		size := text.Len()
		for _, cell := range row.Cells {
			cells[cell.ColumnIndex()-left] = quote(cell.Value)
			size += len(cell.Value)
			if size > maxBytes {
				return "", errTooLarge
			}
		}
		for lines++; lines < min(row.Index, maxRows); lines++ {
			text.WriteByte('\n')
		}
		text.WriteString(strings.Join(cells, "\t") + "\n")
	}
	return text.String(), nil
}

var (
	errTooLarge = errors.New("it unpacks to more than any file may")
	errOutside  = errors.New("a cell is outside the sheet")
)

// quote keeps a cell from being taken for several, or for a comment.
func quote(cell string) string {
	cell = strings.Join(strings.Fields(cell), " ")
	if !strings.ContainsAny(cell, "\" ;,|#%") {
		return cell
	}
	return `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
}
