package scenarios

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/diffnet/diffnet/internal/input"
)

// classes collects the labels of a two-class problem, which may be any two values.
type classes struct {
	// costKind names the cost in errors.
	costKind string
	// labels holds the first three distinct labels. third is the place of the last of them.
	labels []string
	third  input.Place
}

// compareLabels orders numbers by value, so that 1, +1 and 1.0 are one label. It orders words without regard to case.
func compareLabels(a, b string) int {
	number := func(label string) (float64, error) {
		return strconv.ParseFloat(strings.NewReplacer(",", ".", "−", "-").Replace(label), 64)
	}
	x, errX := number(a)
	if y, errY := number(b); errX == nil && errY == nil {
		return cmp.Compare(x, y)
	}
	if a == "+" && b == "-" || a == "-" && b == "+" {
		return strings.Compare(b, a)
	}
	return strings.Compare(strings.ToLower(a), strings.ToLower(b))
}

func (c *classes) add(label string, place input.Place) {
	if len(c.labels) < 3 && !slices.Contains(c.labels, label) && !slices.ContainsFunc(c.labels, func(l string) bool { return compareLabels(l, label) == 0 }) {
		c.labels = append(c.labels, label)
		c.third = place
	}
}

// assignSigns makes the greater of the two labels the class +1. It fails unless there are exactly two.
func (c *classes) assignSigns(v value) {
	switch len(c.labels) {
	case 2:
		slices.SortFunc(c.labels, compareLabels)
		if compareLabels(c.labels[1], "1") != 0 {
			v.note("cost: the label %q is the class +1, and %q is -1", input.Shorten(c.labels[1]), input.Shorten(c.labels[0]))
		}
	case 3:
		v.report(c.third.Errorf("a %s cost needs two classes, and %q is a third after %s", c.costKind, input.Shorten(c.labels[2]), input.List(c.labels[:2], 2)))
	default:
		v.fail("a %s cost needs two classes, and every row has the label %s", c.costKind, input.List(c.labels, 1))
	}
}

func (c *classes) sign(label string) float64 {
	if len(c.labels) == 2 && (label == c.labels[1] || label != c.labels[0] && compareLabels(label, c.labels[1]) == 0) {
		return 1
	}
	return -1
}
