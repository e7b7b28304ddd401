package table

import (
	"strings"

	"github.com/diffnet/diffnet/internal/input"
)

var (
	arffStart     = input.Pattern(`(?i)\A(\s*%.*\n)*\s*@relation\s`)
	arffAttribute = input.Pattern(`(?i)^\s*@attribute\s+('[^']*'|"[^"]*"|\S+)`)
	// arffQuoted matches a cell in ARFF's single quotes.
	arffQuoted = input.Pattern(`(?m)(^|,)[ \t]*'([^'"\n]*)'`)
)

// IsARFF reports whether text is in Weka's attribute-relation format.
func IsARFF(text string) bool { return arffStart().MatchString(text[:min(len(text), 1<<18)]) }

// ReadARFF returns the rows of a dense ARFF file, with its attributes as the header.
func ReadARFF(source, text string) (*Table, error) {
	t := &Table{Source: source}
	s := scanner{place: input.Place{Source: source}, text: text, delimiter: ','}
	for {
		if s.text == "" {
			return nil, input.Place{Source: source}.Errorf("this ARFF file has no @data line")
		}
		line, rest, _ := strings.Cut(s.text, "\n")
		s.text = rest
		s.place.Line++
		if strings.EqualFold(strings.TrimSpace(line), "@data") {
			break
		}
		if match := arffAttribute().FindStringSubmatch(line); match != nil {
			t.Header = append(t.Header, strings.Trim(match[1], `'"`))
		}
	}
	s.text = arffQuoted().ReplaceAllString(s.text, `$1"$2"`)
	var err error
	if t.Rows, err = s.all(); err != nil {
		return nil, err
	}
	for _, row := range t.Rows {
		if strings.HasPrefix(row.Cells[0], "{") {
			return nil, t.At(row).Errorf("sparse ARFF is not read; save it from Weka as CSV")
		}
		if len(row.Cells) != len(t.Header) {
			return nil, t.At(row).Errorf("this row has %s, and the ARFF file declares %s", input.Count(len(row.Cells), "field"), input.Count(len(t.Header), "attribute"))
		}
	}
	return t, nil
}
