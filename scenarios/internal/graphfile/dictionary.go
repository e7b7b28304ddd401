package graphfile

import (
	"strings"

	"github.com/diffnet/diffnet/internal/input"
)

// This file reads the Python dictionaries in which NetworkX writes an edge's attributes.

// dictionary matches an edge's attributes, which end its line and hold delimiters.
var dictionary = input.Pattern(`(?m)[ \t,;]\{('.*)?\} *$`)

// takeDictionaries moves the dictionaries out of the text, and keeps each under its line.
func (f *file) takeDictionaries() {
	if !strings.Contains(f.text, "}") {
		return
	}
	f.weighted = strings.Contains(f.text, "'weight'")
	var rest strings.Builder
	line, done := 1, 0
	for _, span := range dictionary().FindAllStringIndex(f.text, -1) {
		before := f.text[done:span[0]]
		line += strings.Count(before, "\n")
		rest.WriteString(before)
		f.dictionaries[line] = f.text[span[0]+1 : span[1]]
		done = span[1]
	}
	f.text = rest.String() + f.text[done:]
}

// numPyScalar matches a number as NumPy 2 prints it.
var numPyScalar = input.Pattern(`^np\.\w+\((.*)\)$`)

// dictionaryOn returns the entries of the dictionary that ended a line.
func (f *file) dictionaryOn(line int) (pairs []pair) {
	text := strings.TrimSpace(f.dictionaries[line])
	if text == "" {
		return nil
	}
	for rest := text[1 : len(text)-1]; rest != ""; {
		var key, value string
		key, rest = cutOutsideBrackets(rest, ':')
		value, rest = cutOutsideBrackets(rest, ',')
		if strings.HasPrefix(value, "np.") {
			value = numPyScalar().ReplaceAllString(value, "$1")
		}
		pairs = append(pairs, pair{strings.Trim(key, `'"`), strings.Trim(value, `'"`)})
	}
	return pairs
}

// cutOutsideBrackets cuts at the first separator that is in no brackets and no quotes.
func cutOutsideBrackets(text string, separator byte) (before, after string) {
	var depth int
	var quote byte
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case quote != 0 && c == '\\':
			i++
		case quote != 0 && c == quote:
			quote = 0
		case quote != 0:
		case c == '\'' || c == '"':
			quote = c
		case c == '(' || c == '[' || c == '{':
			depth++
		case c == ')' || c == ']' || c == '}':
			depth--
		case c == separator && depth == 0:
			return strings.TrimSpace(text[:i]), text[i+1:]
		}
	}
	return strings.TrimSpace(text), ""
}
