package table

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/diffnet/diffnet/internal/input"
)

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

// Choice names a column by its heading, or by its number from 1.
type Choice struct {
	Text string
	// Number says that it was written as a number, which then goes before a heading of that text.
	Number bool
}

// Choose returns the column of a choice.
func (t *Table) Choose(choice Choice) (int, error) {
	name := choice.Text
	number, err := strconv.Atoi(name)
	numbered, inside := err == nil, err == nil && number >= 1 && number <= t.Width()
	named := t.Column(name)
	if inside && (choice.Number || named < 0) {
		if named >= 0 && named != number-1 {
			t.Note("%d means %s; for the column that is called %[1]d, write \"%[1]d\" in quotes", number, t.Name(number-1))
		}
		return number - 1, nil
	}
	switch {
	case named >= 0:
		if exact := slices.Index(t.Header, name); exact >= 0 && !slices.Contains(t.Header[exact+1:], name) {
			return exact, nil
		}
		if slices.ContainsFunc(t.Header[named+1:], func(other string) bool { return SameName(other, name) }) {
			return 0, fmt.Errorf("several columns are called %q; give its number", name)
		}
		return named, nil
	case numbered:
		return 0, fmt.Errorf("the file's columns are numbered 1 to %d", t.Width())
	case t.Header == nil:
		return 0, fmt.Errorf("the file has no header, so give the number of the column %q", input.Shorten(name))
	}
	return 0, fmt.Errorf("there is no column %q; %s", input.Shorten(name), input.Suggest(name, t.Header))
}

// Name describes a column for a message.
func (t *Table) Name(column int) string {
	if t.adjoined != "" && column == t.Width()-1 {
		return t.adjoined
	}
	if t.Header != nil && t.Header[column] != "" {
		return fmt.Sprintf("column %d (%s)", column+1, input.Shorten(t.Header[column]))
	}
	return fmt.Sprint("column ", column+1)
}

// Words splits a heading into lower-case words, also between letters and digits and before a capital.
func Words(heading string) []string {
	words := wordPattern().FindAllString(heading, -1)
	for i, word := range words {
		words[i] = strings.ToLower(word)
	}
	return words
}

var wordPattern = input.Pattern(`\p{Lu}?\p{Ll}+|\pL+|\d+`)
