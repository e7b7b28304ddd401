package table

import (
	"fmt"
	"slices"
	"strings"

	"github.com/diffnet/diffnet/internal/input"
)

// Table is a file's rows, which all have the same number of cells.
type Table struct {
	Source string
	// Header is nil if the columns have no names, and in text until TakeHeader or FindHeader sets it.
	Header []string
	Rows   []Row
	// Notes says what was passed over, or could have been read another way.
	Notes []string

	comment   Row
	delimiter byte
	// rowNames says that the first column holds R's row names, and namedByR that the first row is the header above them.
	rowNames, namedByR bool
	// array says that the table came from a binary file, which has rows and no lines.
	array        bool
	firstEdition bool
	// adjoined names the last column if that came from another file.
	adjoined string
	// firstFeature is the index that the first column had in a LIBSVM file. It is nil for any other.
	firstFeature *int
}

// Options holds what a user can say when a file is ambiguous.
type Options struct {
	// Skip is the number of lines to pass over first.
	Skip int
	// Header is nil to decide by the content.
	Header *bool
	// Decimal is the decimal mark, or 0 to decide by the content.
	Decimal byte
	// Delimiter separates the cells, or is 0 to decide by the content. A space stands for any run of blanks.
	Delimiter byte
	// DropUnfinished passes over rows that lack their last value, with a note.
	DropUnfinished bool
	// FirstEdition reads as the first release did, misreadings included, so that its stored runs keep their meaning.
	FirstEdition bool
}

// SkipLines returns text without its first lines.
func SkipLines(text string, lines int) string {
	for ; lines > 0 && text != ""; lines-- {
		_, text, _ = strings.Cut(text, "\n")
	}
	return text
}

// Split returns the rows of a text, however many cells each has. It passes over blank rows and comments.
func Split(source, text string, options Options) (*Table, error) {
	s := scanner{place: input.Place{Source: source, Line: options.Skip}, text: SkipLines(text, options.Skip), firstEdition: options.FirstEdition}
	first, rest, _ := strings.Cut(s.text, "\n")
	switch hint := strings.Trim(first, `"`); {
	case len(hint) == 5 && strings.HasPrefix(hint, "sep="): // Excel's hint
		s.text, s.delimiter = rest, hint[4]
		s.place.Line++
	case options.Delimiter != 0:
		s.delimiter = options.Delimiter
	default:
		s.delimiter = guessDelimiter(s.text, options.FirstEdition)
	}
	rows, err := s.all()
	if err != nil {
		return nil, err
	}
	t := &Table{Source: source, Rows: rows, comment: s.comment, delimiter: s.delimiter, firstEdition: options.FirstEdition}
	if s.commented > 0 {
		t.Note("took %s among the rows for comments, since they begin with # or %%", input.Count(s.commented, "line"))
	}
	return t, nil
}

// Read is Split for a table. It also passes over a title, and refuses rows of unequal length with a *RaggedError.
func Read(source, text string, options Options) (*Table, error) {
	t, err := Split(source, text, options)
	if err != nil {
		return nil, err
	}
	width := t.commonWidth()
	t.mendTabs(width)
	t.dropTitle(width)
	if !t.firstEdition {
		t.findRowNames(width)
	}
	if options.DropUnfinished {
		t.dropUnfinished(width)
	}
	return t, t.requireWidth(width)
}

// dropUnfinished drops a last row that is cut short, and in a table of three columns any row of two.
// Another short row may have lost a cell anywhere, and the first may be a header, so those stay to be refused.
func (t *Table) dropUnfinished(width int) {
	if width < 3 {
		return
	}
	first, last := t.Rows[0].Line, t.Rows[len(t.Rows)-1].Line
	var lines []string
	t.Rows = slices.DeleteFunc(t.Rows, func(r Row) bool {
		unfinished := r.Line == last && len(r.Cells) < width || r.Line != first && width == 3 && len(r.Cells) == 2
		if unfinished {
			lines = append(lines, fmt.Sprint(r.Line))
		}
		return unfinished
	})
	if lines != nil {
		t.Note("passed over %s with a value missing (line %s)", input.Count(len(lines), "row"), input.List(lines, 4))
	}
}

// Note adds a note.
func (t *Table) Note(format string, args ...any) {
	t.Notes = append(t.Notes, fmt.Sprintf(format, args...))
}

// commonWidth returns the number of cells that most rows have.
func (t *Table) commonWidth() int {
	width, rowsWith := 0, map[int]int{}
	for _, row := range t.Rows {
		rowsWith[len(row.Cells)]++
		if rowsWith[len(row.Cells)] >= rowsWith[width] {
			width = len(row.Cells)
		}
	}
	return width
}

// mendTabs splits rows in which somebody typed a space for a tab. A first row of words is more likely a title.
func (t *Table) mendTabs(width int) {
	for i, row := range t.Rows {
		if t.delimiter != '\t' || len(row.Cells) >= width || row.filled() < len(row.Cells) {
			continue
		}
		if words := strings.Fields(strings.Join(row.Cells, " ")); len(words) == width && (i > 0 || Numeric(words[0])) {
			t.Rows[i].Cells = words
		}
	}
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
		t.Note("took %s above the table for a title", input.Count(title, "line"))
		t.Rows = t.Rows[title:]
	}
}

// RaggedError is the error for a row that is not as long as most.
type RaggedError struct{ error }

func (e *RaggedError) Unwrap() error { return e.error }

// requireWidth drops spare empty cells from the ends of rows, and then refuses any row of another width.
func (t *Table) requireWidth(width int) error {
	for i, row := range t.Rows {
		cells := row.Cells
		for len(cells) > width && cells[len(cells)-1] == "" {
			cells = cells[:len(cells)-1]
		}
		if i == 0 && len(cells) == width-1 && t.Rows[len(t.Rows)-1].last() == "" {
			cells = append(cells, "") // a header without the rows' trailing delimiter
		}
		t.Rows[i].Cells = cells
		if len(cells) != width {
			return &RaggedError{t.At(row).Errorf("this row has %s, and most have %d; %s", input.Count(len(cells), "field"), width, t.raggedAdvice(i, width))}
		}
	}
	return nil
}

// raggedAdvice never offers to skip what may be the header. A header that does not
// fit shows that the rows are split wrongly, and without it they would be misread.
func (t *Table) raggedAdvice(row, width int) string {
	switch {
	case row > 0:
		return "mend it, or remove it if it is not data. If the lines down to the table are prose, pass over them with skip"
	case !slices.ContainsFunc(t.Rows[0].Cells, Numeric) && len(t.Rows) > 1 && len(t.Rows[1].Cells) == width:
		return "if it is the header, it needs one name for each column, row names included, and a cell that holds the delimiter needs quotes. " +
			"If it is only a title, begin it with #"
	}
	return "if it is not data, remove it, or pass over lines above the table with skip"
}

func (r Row) last() string { return r.Cells[len(r.Cells)-1] }

// At returns a row's place.
func (t *Table) At(row Row) input.Place {
	if t.array {
		return input.Place{Source: fmt.Sprintf("%s, row %d", t.Source, row.Line)}
	}
	return input.Place{Source: t.Source, Line: row.Line}
}

// Delimiter returns what separates the cells of a text, and a space for any run of blanks.
func (t *Table) Delimiter() byte { return t.delimiter }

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

// Array reports whether the table came from an array, whose first row is never a header.
func (t *Table) Array() bool { return t.array }
