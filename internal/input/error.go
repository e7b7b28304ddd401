// Package input reads users' files, however they were saved, and helps to write
// the messages that say what is wrong with them.
package input

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/agnivade/levenshtein"
)

// Place says where in the input something stands. A Line of 0 means the whole source, and a Column of 0 the whole line.
type Place struct {
	Source       string
	Line, Column int
}

func (p Place) String() string {
	if p.Line == 0 {
		return p.Source
	}
	if p.Column == 0 {
		return fmt.Sprintf("%s:%d", p.Source, p.Line)
	}
	return fmt.Sprintf("%s:%d:%d", p.Source, p.Line, p.Column)
}

// Error is a mistake in the user's input, as opposed to a failure of diffnet or of the system.
type Error struct {
	Place Place
	Cause string
}

func (e *Error) Error() string {
	if e.Place.Source == "" {
		return e.Cause
	}
	return e.Place.String() + ": " + e.Cause
}

// Errorf returns an *Error at this place.
func (p Place) Errorf(format string, args ...any) error {
	return &Error{p, fmt.Sprintf(format, args...)}
}

// Suggest returns advice for a word that is not among the choices: the nearest
// one if it is near, or else the choices.
func Suggest(word string, choices []string) string {
	word = strings.ToLower(Shorten(word))
	best, distance := "", 2+len(word)/3
	for _, choice := range choices {
		lower := strings.ToLower(Shorten(choice))
		d := levenshtein.ComputeDistance(word, lower)
		if len(word) >= 3 && len(lower) >= 3 && (strings.HasPrefix(lower, word) || strings.HasPrefix(word, lower)) {
			d = min(d, 2)
		}
		if d < distance && d < max(len(word), len(lower)) {
			best, distance = choice, d
		}
	}
	if best != "" {
		return fmt.Sprintf("did you mean %q?", best)
	}
	return "the choices are " + List(choices, 24)
}

// Shorten cuts text that is too long to quote in a message.
func Shorten(text string) string {
	const most = 60
	if runes := []rune(text); len(runes) > most {
		return string(runes[:most]) + "..."
	}
	return text
}

// List joins words with commas. It shows at most limit of them, and counts the rest.
func List(words []string, limit int) string {
	shown := slices.Clone(words[:min(len(words), limit)])
	for i, word := range shown {
		shown[i] = Shorten(word)
	}
	if len(words) > limit {
		return fmt.Sprintf("%s and %d more", strings.Join(shown, ", "), len(words)-limit)
	}
	return strings.Join(shown, ", ")
}

// Count returns "1 node" or "2 nodes".
func Count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// Grouped writes a whole number with commas between its thousands.
func Grouped(x float64) string {
	if !(x < 1e15) {
		return strconv.FormatFloat(x, 'g', 3, 64)
	}
	digits := strconv.FormatFloat(x, 'f', 0, 64)
	for at := len(digits) - 3; at > 0; at -= 3 {
		digits = digits[:at] + "," + digits[at:]
	}
	return digits
}

// Roughly writes an estimated count with two significant digits, as in 2,900 or 2.3 million.
func Roughly(x float64) string {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'e', 1, 64), 64)
	switch {
	case x >= 1e9 && x < 1e12:
		return fmt.Sprintf("%.3g billion", x/1e9)
	case x >= 1e6 && x < 1e9:
		return fmt.Sprintf("%.3g million", x/1e6)
	}
	return Grouped(x)
}
