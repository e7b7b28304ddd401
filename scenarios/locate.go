package scenarios

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"go.yaml.in/yaml/v3"
)

// mark is a character that is not white space, and where it stands.
type mark struct {
	character    rune
	line, column int
}

// locate returns where in a file a position in a scalar's value stands. YAML changes white space in
// many ways, so it goes by the other characters, which keep their order.
func locate(file string, scalar *yaml.Node, line, column int) (fileLine, fileColumn int, found bool) {
	inValue := marks(scalar.Value, 1, 1, 0)
	before := slices.IndexFunc(inValue, func(m mark) bool { return m.line > line || m.line == line && m.column >= column })
	past := 0
	if before < 0 || inValue[before].line > line { // it lies after the line's last character
		before = cmp.Or(max(before, 0), len(inValue)) - 1
		past = 1
	}
	inFile := marksOf(file, scalar)
	if before < 0 || before >= len(inFile) || inFile[before].character != inValue[before].character {
		return 0, 0, false
	}
	return inFile[before].line, inFile[before].column + past, true
}

// marksOf returns the marks of a file from where a scalar's value begins.
func marksOf(file string, scalar *yaml.Node) []mark {
	if scalar.Style&(yaml.LiteralStyle|yaml.FoldedStyle) != 0 {
		return marks(file, scalar.Line+1, 1, 0)
	}
	if scalar.Style&yaml.DoubleQuotedStyle != 0 {
		return marks(file, scalar.Line, scalar.Column+1, '\\')
	}
	if scalar.Style&yaml.SingleQuotedStyle != 0 {
		return marks(file, scalar.Line, scalar.Column+1, 0)
	}
	return marks(file, scalar.Line, scalar.Column, 0)
}

// marks returns the first marks of a text from a position on. escape is the character that begins an escape, or 0.
func marks(text string, fromLine, fromColumn int, escape rune) (all []mark) {
	const most = 1 << 15
	line, column, escaped := 1, 0, false
	for _, character := range text {
		column++
		switch {
		case character == '\n':
			line++
			column, escaped = 0, false
		case line < fromLine || line == fromLine && column < fromColumn:
		case character == escape && !escaped:
			escaped = true
		case unicode.IsSpace(character) || escaped && strings.ContainsRune("nrt", character):
			escaped = false
		case len(all) == most:
			return all
		default:
			all = append(all, mark{character, line, column})
			escaped = false
		}
	}
	return all
}
