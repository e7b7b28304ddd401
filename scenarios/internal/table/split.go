// Package table reads tables as people and their tools save them. Data
// tables, edge lists, matrices and coordinates all come through it.
//
// It does not use encoding/csv, which cannot split on runs of blanks, and which
// either refuses a stray quote or reads the rest of the file as one cell.
package table

import (
	"slices"
	"strings"
	"unicode"

	"github.com/diffnet/diffnet/internal/input"
)

// blanks is the delimiter that stands for any run of spaces and tabs.
const blanks = ' '

// Row is one record, with its cells trimmed.
type Row struct {
	Line  int
	Cells []string
	// quoted says of the first two cells whether they stood in quotes.
	quoted [2]bool
}

func (r Row) filled() (count int) {
	for _, cell := range r.Cells {
		if cell != "" {
			count++
		}
	}
	return count
}

type scanner struct {
	place     input.Place
	text      string
	delimiter byte
	// firstEdition takes a line that begins with one of Excel's errors for a comment.
	firstEdition bool
	// comment is the last comment line before the first row, which may name the columns.
	comment Row
	// commented counts the comment lines after the first row.
	rows, commented int
}

// next returns the next row that has anything in it, or one with no cells at the end.
func (s *scanner) next() (Row, error) {
	for s.text != "" {
		s.place.Line++
		if s.atComment() {
			s.skipComment()
			continue
		}
		row, err := s.record()
		if err != nil || row.filled() > 0 {
			s.rows++
			return row, err
		}
	}
	return Row{}, nil
}

// all returns the rows that are left.
func (s *scanner) all() ([]Row, error) {
	var rows []Row
	for {
		row, err := s.next()
		switch {
		case err != nil:
			return nil, err
		case row.Cells != nil:
			rows = append(rows, row)
		case rows == nil:
			return nil, input.Place{Source: s.place.Source}.Errorf("the file has no rows")
		default:
			return rows, nil
		}
	}
}

// spreadsheetError matches #DIV/0!, #NAME? and their translations, and the ### of a narrow column.
var spreadsheetError = input.Pattern(`^(#[¡¿]?[\p{Lu}/0]+[!?]|#NV|###+)[,;\t|]|^#(DIV/0!|VALUE!|REF!|NUM!|NULL!|NAME\?)`)

func (s *scanner) atComment() bool {
	line := strings.TrimLeft(s.text, " ")
	if !strings.HasPrefix(line, "#") {
		return strings.HasPrefix(line, "%")
	}
	if strings.HasPrefix(line, "#N/A") {
		return false
	}
	return s.firstEdition || !spreadsheetError().MatchString(line[:min(len(line), 64)])
}

func (s *scanner) skipComment() {
	line, rest, _ := strings.Cut(s.text, "\n")
	s.text = rest
	if s.rows > 0 {
		s.commented++
		return
	}
	words := scanner{text: strings.TrimLeft(line, "#% "), delimiter: s.delimiter}
	s.comment, _ = words.record()
}

func (s *scanner) record() (Row, error) {
	row, padding, stops := Row{Line: s.place.Line}, " ", string(s.delimiter)+"\n"
	if s.delimiter == blanks {
		padding, stops = " \t", " \t\n"
	}
	for {
		s.text = strings.TrimLeft(s.text, padding)
		if s.delimiter == blanks && (s.text == "" || s.text[0] == '\n' || s.text[0] == '#' && row.Cells != nil) {
			_, s.text, _ = strings.Cut(s.text, "\n")
			return row, nil
		}
		if column := len(row.Cells); column < len(row.quoted) {
			row.quoted[column] = strings.HasPrefix(s.text, `"`)
		}
		quoted, err := s.quoted()
		if err != nil {
			return row, err
		}
		end := strings.IndexAny(s.text, stops)
		if end < 0 {
			end = len(s.text)
		}
		row.Cells = append(row.Cells, strings.TrimFunc(quoted+s.text[:end], invisible))
		s.text = s.text[end:]
		if s.text == "" {
			return row, nil
		}
		stop := s.text[0]
		s.text = s.text[1:]
		if stop == '\n' {
			return row, nil
		}
	}
}

// quoted consumes a quoted text, if one begins here.
func (s *scanner) quoted() (string, error) {
	if !strings.HasPrefix(s.text, `"`) {
		return "", nil
	}
	for end := 1; ; end += 2 {
		length := strings.IndexByte(s.text[end:], '"')
		if length < 0 {
			return "", s.place.Errorf("a quote opens here and never closes")
		}
		end += length
		if !strings.HasPrefix(s.text[end:], `""`) {
			inside, rest := s.text[1:end], s.text[end+1:]
			breaks := strings.Count(inside, "\n")
			if after := strings.TrimLeft(rest, " "); breaks > 0 && after != "" && after[0] != '\n' && after[0] != s.delimiter {
				return "", s.place.Errorf("a quote opens here and never closes")
			}
			s.text = rest
			s.place.Line += breaks
			return strings.ReplaceAll(inside, `""`, `"`), nil
		}
	}
}

func invisible(r rune) bool { return unicode.IsSpace(r) || r == '\u200b' || r == '\ufeff' }

const sampleRows = 200

// guessDelimiter returns the first delimiter that splits most rows. It passes over one that leaves
// several numbers in a cell, since that character is only part of the spacing, or a decimal comma.
func guessDelimiter(text string, firstEdition bool) byte {
	for _, delimiter := range []byte("\t;|,") {
		s := scanner{text: text[:min(len(text), 1<<20)], delimiter: delimiter, firstEdition: firstEdition}
		var rows, split, crowded int
		for row, err := s.next(); err == nil && row.Cells != nil && rows < sampleRows; row, err = s.next() {
			rows++
			if len(row.Cells) > 1 {
				split++
			}
			if slices.ContainsFunc(row.Cells, severalNumbers) {
				crowded++
			}
		}
		if split > 0 && 2*split >= rows && 2*crowded < rows {
			return delimiter
		}
	}
	return blanks
}

func severalNumbers(cell string) bool {
	words := strings.FieldsFunc(cell, func(r rune) bool { return r == ' ' || r == '\t' })
	return len(words) > 1 && Numeric(words[0]) && Numeric(words[1])
}
