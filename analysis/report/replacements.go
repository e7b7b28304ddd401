package report

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/record/presentation"
	"github.com/diffnet/diffnet/scenarios"
)

// replacements are a scenario's own titles and labels. They remember which were used, so they serve one goroutine.
type replacements struct {
	style                  presentation.Style
	usedTitles, usedLabels []bool
}

// noTitle is the title that leaves a figure without one.
const noTitle = "none"

func newReplacements(style presentation.Style) *replacements {
	return &replacements{style, make([]bool, len(style.Titles)), make([]bool, len(style.Labels))}
}

func find(list []presentation.Replacement, used []bool, matches func(of string) bool) (text string, found bool) {
	i := slices.IndexFunc(list, func(r presentation.Replacement) bool { return matches(r.Of) })
	if i < 0 {
		return "", false
	}
	used[i] = true
	return list[i].Text, true
}

// label returns the scenario's for a key or for some words.
func (r *replacements) label(of string) (text string, given bool) {
	return find(r.style.Labels, r.usedLabels, func(own string) bool { return strings.EqualFold(own, of) })
}

// labelOfSetting returns the scenario's for "key=value", where a number may be spelled in any way.
func (r *replacements) labelOfSetting(p scenarios.Parameter) (text string, given bool) {
	return find(r.style.Labels, r.usedLabels, func(own string) bool {
		key, text, _ := strings.Cut(own, "=")
		x, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
		number, isNumber := p.Number()
		return strings.TrimSpace(key) == p.Key && (strings.TrimSpace(text) == p.Text() || err == nil && isNumber && x == number)
	})
}

// replace returns the scenario's words for some that a figure has, or else those.
func (r *replacements) replace(text string) string {
	if own, given := r.label(text); given && text != "" {
		return own
	}
	return text
}

// title returns the scenario's for a figure.
func (r *replacements) title(name string) (text string, given bool) {
	return find(r.style.Titles, r.usedTitles, func(of string) bool { return of == name })
}

// unused returns a warning for each of the two lists that has an entry which changed nothing.
func (r *replacements) unused(figures []figure) (warnings []string) {
	idle := func(list []presentation.Replacement, used []bool) (names []string) {
		for i, own := range list {
			if !used[i] {
				names = append(names, strconv.Quote(own.Of))
			}
		}
		return names
	}
	if titles := idle(r.style.Titles, r.usedTitles); titles != nil {
		var names []string
		for _, f := range figures {
			names = append(names, f.name)
		}
		warnings = append(warnings, fmt.Sprintf("figures.titles: this run has no figure %s; it has %s", input.List(titles, 5), input.List(names, 30)))
	}
	if labels := idle(r.style.Labels, r.usedLabels); labels != nil {
		warnings = append(warnings, fmt.Sprintf("figures.labels: no swept key, setting or text of a figure matches %s", input.List(labels, 5)))
	}
	return warnings
}
