package table

import (
	"slices"
	"strconv"
	"strings"
)

// TakeHeader makes the first row the header.
func (t *Table) TakeHeader() error {
	if len(t.Rows) == 1 {
		return t.At(t.Rows[0]).Errorf("the file has a header and no rows")
	}
	t.Header = t.Rows[0].Cells
	t.Rows = t.Rows[1:]
	return nil
}

// FindHeader takes the first row for a header if it has words over most columns of numbers, or
// stands over an index. Failing that, a comment above the rows may name the columns. A first row
// such as 0, 1, 2 may be the header of unnamed columns, so it gives an error or a note.
func (t *Table) FindHeader(stated *bool) error {
	if t.array {
		return nil
	}
	if stated != nil && *stated || stated == nil && t.namesColumns() {
		return t.TakeHeader()
	}
	if stated == nil {
		if err := t.doubtNumberedRow(); err != nil {
			return err
		}
	}
	t.Header = t.CommentedHeader()
	return nil
}

// CommentedHeader returns the words of the last comment above the rows if there is one for each column, or else nil.
func (t *Table) CommentedHeader() []string {
	if len(t.comment.Cells) == t.Width() && !slices.ContainsFunc(t.comment.Cells, Numeric) {
		return t.comment.Cells
	}
	return nil
}

// sample returns the first few rows below the first.
func (t *Table) sample() []Row { return t.Rows[1:min(len(t.Rows), sampleRows)] }

func (t *Table) namesColumns() bool {
	var numeric, named int
	for i, cell := range t.Rows[0].Cells {
		if !slices.ContainsFunc(t.sample(), func(r Row) bool { return Numeric(r.Cells[i]) }) {
			continue
		}
		numeric++
		if !Numeric(cell) && !Missing(cell) {
			named++
		}
	}
	if named > 0 && 2*named >= numeric {
		return true
	}
	if t.firstEdition {
		return false
	}
	// pandas numbers the columns that have no name, and a user then adds one such as "target".
	_, counts := t.firstRowCounts()
	return t.HeadsAnIndex() || named > 0 && counts
}

// firstRowCounts reports whether the numbers in the first row are 0, 1, 2, ... or 1, 2, 3, ..., and gives the first.
func (t *Table) firstRowCounts() (start int, counts bool) {
	numbers := slices.DeleteFunc(slices.Clone(t.Rows[0].Cells), func(cell string) bool { return !Numeric(cell) })
	if len(numbers) < 2 {
		return 0, false
	}
	if numbers[0] == "1" {
		start = 1
	}
	for i, cell := range numbers {
		if cell != strconv.Itoa(start+i) {
			return 0, false
		}
	}
	return start, true
}

// doubtNumberedRow returns an error if a first row of numbers is probably a header, and adds a note if it only might be.
func (t *Table) doubtNumberedRow() error {
	first := t.Rows[0]
	start, counts := t.firstRowCounts()
	allWhole := !slices.ContainsFunc(first.Cells, func(cell string) bool { return !Whole(cell) })
	// unlike counts the whole numbers that stand over a column of fractions.
	unlike := 0
	for i, cell := range first.Cells {
		if !t.firstEdition && Whole(cell) && t.mostlyFractions(i) {
			unlike++
		}
	}
	// pandas numbers anew each block of columns that it joins: 0, 1, 0.
	joined := allWhole && t.Width() > 2 && first.Cells[0] == "0" && first.Cells[1] == "1" && unlike >= 2
	switch {
	case joined || counts && (unlike > 0 || start == 0 && t.Width() > 2 && allWhole):
		return t.At(first).Errorf("the first row counts from %d, so it may be a header or data; give header: true or false", start)
	case counts:
		t.Note("took the first row for data, though it counts from %d as a header may; header: true or false settles that", start)
	case unlike == t.Width() && len(t.Rows) > 3:
		t.Note("took the first row for data, though it alone has no fractions, as a header may; header: true or false settles that")
	}
	return nil
}

// mostlyFractions reports whether most cells of a column, below the first row, have a decimal mark.
func (t *Table) mostlyFractions(column int) bool {
	fractions := 0
	for _, row := range t.sample() {
		if strings.ContainsAny(row.Cells[column], ".,") {
			fractions++
		}
	}
	return 2*fractions > len(t.sample())
}
