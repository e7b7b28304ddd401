package table

import (
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/diffnet/diffnet/internal/input"
)

// Table is a file's rows, which all have the same number of cells.
type Table struct {
	Source string
	// Header is nil until TakeHeader or FindHeader sets it.
	Header []string
	Rows   []Row
	// Notes says what was passed over.
	Notes   []string
	comment Row
}

// Options holds what a user can say when a file is ambiguous.
type Options struct {
	// Skip is the number of lines to pass over first.
	Skip int
	// Header is nil to decide by the content.
	Header *bool
	// Decimal is the decimal mark, or 0 to decide by the content.
	Decimal byte
}

// SkipLines returns text without its first lines.
func SkipLines(text string, lines int) string {
	for ; lines > 0 && text != ""; lines-- {
		_, text, _ = strings.Cut(text, "\n")
	}
	return text
}

// Read splits text into rows. It passes over blank rows, comments and a title.
func Read(source, text string, skip int) (*Table, error) {
	s := scanner{place: input.Place{Source: source, Line: skip}, text: SkipLines(text, skip)}
	// Excel's hint.
	if first, rest, _ := strings.Cut(s.text, "\n"); len(strings.Trim(first, `"`)) == 5 && strings.HasPrefix(strings.Trim(first, `"`), "sep=") {
		s.text, s.delimiter, s.place.Line = rest, strings.Trim(first, `"`)[4], skip+1
	} else {
		s.delimiter = sniff(s.text)
	}
	t, widths := &Table{Source: source}, map[int]int{}
	width := 0
	for {
		row, err := s.next()
		if err != nil {
			return nil, err
		} else if row.Cells == nil {
			break
		}
		t.Rows = append(t.Rows, row)
		if widths[len(row.Cells)]++; widths[len(row.Cells)] >= widths[width] {
			width = len(row.Cells)
		}
	}
	if t.Rows == nil {
		return nil, input.Place{Source: source}.Errorf("the file has no rows")
	}
	t.comment = s.comment
	if s.commented > 0 {
		t.Notes = append(t.Notes, fmt.Sprintf("took %s among the rows for comments, since they begin with # or %%", input.Count(s.commented, "line")))
	}
	for i, row := range t.Rows {
		// Somebody typed a space for a tab. Words alone are more likely a title.
		if s.delimiter == '\t' && len(row.Cells) < width {
			if words := strings.Fields(strings.Join(row.Cells, " ")); len(words) == width && (i > 0 || Numeric(words[0])) && row.filled() == len(row.Cells) {
				t.Rows[i].Cells = words
			}
		}
	}
	t.dropTitle(width)
	return t, t.even(width)
}

// dropTitle passes over leading lines that cannot be data or the header: a lone
// text, or any text above a row that is a header itself.
func (t *Table) dropTitle(width int) {
	wordy := func(r Row) bool {
		return slices.ContainsFunc(r.Cells, func(c string) bool { return c != "" && !Numeric(c) })
	}
	allWords := func(r Row) bool {
		return len(r.Cells) == width && r.filled() >= max(2, width-1) && !slices.ContainsFunc(r.Cells, Numeric)
	}
	title := 0
	for title < len(t.Rows)-1 && title < 20 && wordy(t.Rows[title]) && (t.Rows[title].filled() == 1 && t.Rows[title].Cells[0] != "" && width > 1) {
		title++
	}
	if header := slices.IndexFunc(t.Rows[:min(len(t.Rows), 6)], func(r Row) bool { return len(r.Cells) == width && r.filled() > 1 }); header > title &&
		allWords(t.Rows[header]) && header+1 < len(t.Rows) && slices.ContainsFunc(t.Rows[header+1].Cells, Numeric) {
		title = header
	}
	if title > 0 {
		t.Notes = append(t.Notes, fmt.Sprintf("took %s above the table for a title", input.Count(title, "line")))
		t.Rows = t.Rows[title:]
	}
}

// even makes sure that all rows are as wide, but for empty cells at their ends.
func (t *Table) even(width int) error {
	for i, row := range t.Rows {
		cells := row.Cells
		for len(cells) > width && cells[len(cells)-1] == "" {
			cells = cells[:len(cells)-1]
		}
		if i == 0 && len(cells) == width-1 && t.Rows[len(t.Rows)-1].last() == "" {
			cells = append(cells, "") // a header without the rows' trailing delimiter
		}
		if t.Rows[i].Cells = cells; len(cells) != width {
			return t.At(row).Errorf("this row has %s, and most have %d; if it is not data, remove it, or pass over lines above the table with skip",
				input.Count(len(cells), "field"), width)
		}
	}
	return nil
}

func (r Row) last() string { return r.Cells[len(r.Cells)-1] }

// At returns a row's place.
func (t *Table) At(row Row) input.Place { return input.Place{Source: t.Source, Line: row.Line} }

// Width returns the number of columns.
func (t *Table) Width() int { return len(t.Rows[0].Cells) }

// DropEmptyColumns removes the columns at the right that hold nothing at all.
func (t *Table) DropEmptyColumns() {
	width := 1
	for _, row := range t.Rows {
		for i := width; i < len(row.Cells); i++ {
			if row.Cells[i] != "" {
				width = i + 1
			}
		}
	}
	for i := range t.Rows {
		t.Rows[i].Cells = t.Rows[i].Cells[:width]
	}
}

// TakeHeader makes the first row the header.
func (t *Table) TakeHeader() error {
	if len(t.Rows) == 1 {
		return t.At(t.Rows[0]).Errorf("the file has a header and no rows")
	}
	t.Header, t.Rows = t.Rows[0].Cells, t.Rows[1:]
	return nil
}

// FindHeader takes the first row for a header if it has words over most columns
// of numbers. Failing that, a comment above the rows may name the columns.
func (t *Table) FindHeader(stated *bool) error {
	var numeric, named int
	counting := t.Width() > 2
	for i, cell := range t.Rows[0].Cells {
		counting = counting && cell == fmt.Sprint(i)
		if slices.ContainsFunc(t.Rows[1:min(len(t.Rows), sampleRows)], func(r Row) bool { return Numeric(r.Cells[i]) }) {
			if numeric++; !Numeric(cell) && !Missing(cell) {
				named++
			}
		}
	}
	switch {
	case stated != nil && *stated || stated == nil && named > 0 && 2*named >= numeric:
		return t.TakeHeader()
	case stated == nil && counting:
		return t.At(t.Rows[0]).Errorf("the first row counts from 0, so it may be a header or data; give header: true or false")
	case len(t.comment.Cells) == t.Width() && !slices.ContainsFunc(t.comment.Cells, Numeric):
		t.Header = t.comment.Cells
	}
	return nil
}

// Column returns the first column that has one of the names, whatever their case and spacing, or -1.
func (t *Table) Column(names ...string) int {
	return slices.IndexFunc(t.Header, func(heading string) bool {
		return slices.ContainsFunc(names, func(name string) bool { return SameName(heading, name) })
	})
}

// SameName reports whether two headings differ only in case and spacing.
func SameName(a, b string) bool { return Fold(a) == Fold(b) }

// Fold returns a name without its case and spacing.
func Fold(name string) string {
	words := strings.FieldsFunc(norm.NFKC.String(name), func(r rune) bool { return invisible(r) || r == '_' || r == '-' })
	return strings.ToLower(strings.Join(words, " "))
}

// Name describes a column for a message.
func (t *Table) Name(column int) string {
	if t.Header != nil && t.Header[column] != "" {
		return fmt.Sprintf("column %d (%s)", column+1, input.Shorten(t.Header[column]))
	}
	return fmt.Sprint("column ", column+1)
}
