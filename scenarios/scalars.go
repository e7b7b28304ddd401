package scenarios

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/scenarios/internal/table"
)

// This file reads single values. Each getter takes its bounds and its default from the declaration.

// text returns a scalar as it was written, so that NO, 007 and 1e3 stay names.
func (v value) text() string {
	if v.node == nil || v.node.Kind != yaml.ScalarNode || v.node.Value == "" {
		v.expect()
		return ""
	}
	return v.node.Value
}

func (v value) choice() string {
	d := v.declared
	if !v.given() && d.word != "" {
		return d.word
	}
	word := strings.ToLower(strings.TrimSpace(v.text()))
	if !slices.Contains(d.choices, word) {
		v.fail("unknown value %q; %s", input.Shorten(word), cmp.Or(d.pointers[word], input.Suggest(word, d.choices)))
		return d.choices[0]
	}
	return word
}

var trueWords, falseWords = []string{"true", "yes", "on"}, []string{"false", "no", "off"}

func (v value) flag() bool {
	if !v.given() {
		return false
	}
	word := strings.ToLower(v.node.Value)
	if !slices.Contains(trueWords, word) && !slices.Contains(falseWords, word) {
		v.expect()
	}
	return slices.Contains(trueWords, word)
}

// number returns the default if a key is not given. The entry of a list has no default.
func (v value) number() float64 {
	d := v.declared
	if !v.given() && d.name != "" {
		return d.fallback
	}
	x := v.finite()
	switch {
	case x <= 0 && (d.above || d.low > 0 && d.low < 1):
		v.expectInstead("a number above 0")
	case x >= d.low && x <= d.high:
		return x
	case d.low == -table.Largest:
		v.fail("%s is too large to square; rescale the data", v.node.Value)
	case d.high == unbounded:
		v.fail("must be at least %s, found %s", formatBound(d.low), v.node.Value)
	default:
		v.fail("must be between %s and %s, found %s", formatBound(d.low), formatBound(d.high), v.node.Value)
	}
	return max(d.fallback, d.low)
}

func (v value) finite() float64 {
	if !v.given() || v.node.Kind != yaml.ScalarNode {
		v.expectInstead("a number")
		return 0
	}
	text := strings.ReplaceAll(strings.TrimSpace(v.node.Value), "_", "")
	x, err := strconv.ParseFloat(text, 64)
	switch word := strings.ToLower(strings.TrimLeft(text, "+-.")); {
	case word == "inf" || word == "nan" || math.IsInf(x, 0) || math.IsNaN(x):
		v.fail("%s is not a finite number", v.node.Value)
		return 0
	case err != nil:
		v.expectInstead("a number")
	}
	return x
}

// formatBound writes a bound for an error. A whole number gets all its digits.
func formatBound(x float64) string {
	if x == math.Trunc(x) && math.Abs(x) < 1e19 {
		return strconv.FormatFloat(x, 'f', 0, 64)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

// numberOr is number for a key whose default depends on others.
func (v value) numberOr(fallback float64) float64 {
	if !v.given() {
		return fallback
	}
	return v.number()
}

func (v value) whole() float64 {
	x := v.number()
	if x != math.Trunc(x) {
		v.expectInstead("a whole number")
		return max(v.declared.fallback, v.declared.low)
	}
	return x
}

func (v value) integer() int { return int(v.whole()) }

// integerOr is integer for a key whose default depends on others.
func (v value) integerOr(fallback int) int {
	if !v.given() {
		return fallback
	}
	return v.integer()
}

func (v value) duration() time.Duration {
	fallback, shortest, longest := time.Duration(v.declared.fallback), time.Duration(v.declared.low), time.Duration(v.declared.high)
	if !v.given() {
		return fallback
	}
	d, err := time.ParseDuration(strings.ReplaceAll(v.node.Value, " ", ""))
	if err != nil || d < shortest || d > longest {
		v.expectInstead(fmt.Sprintf("a time between %v and %v with its unit, such as 20ms", shortest, longest))
		return fallback
	}
	return d
}
