package scenarios

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/input/declare"
	"github.com/diffnet/diffnet/model/cost"
)

// maxClasses bounds the classes of a softmax cost.
const maxClasses = 1000

// classes collects the labels of a classification, which may be any values.
type classes struct {
	// costKind names the cost in errors. many says that it takes more than two classes.
	costKind string
	many     bool
	// compare orders the labels, and says which are one.
	compare func(a, b string) int
	// labels holds the distinct labels, up to one more than the cost takes. last is the place of the last of them.
	labels []string
	last   input.Place
	// positions remembers where each spelling is among the labels.
	positions map[string]int
}

// newClasses returns nil for a cost whose targets are numbers.
func newClasses(v value, kind string) *classes {
	data := cost.Declared(kind).Data
	if data != declare.TwoClasses && data != declare.ManyClasses {
		return nil
	}
	c := &classes{costKind: kind, many: data == declare.ManyClasses, compare: compareLabels, positions: map[string]int{}}
	if hasExactLabels(v) {
		c.compare = compareExactly
	}
	return c
}

func hasExactLabels(cost value) bool { return cost.get("labels").choice() == "exact" }

// compareExactly is compareLabels, but tells all different spellings apart.
func compareExactly(a, b string) int { return cmp.Or(compareLabels(a, b), strings.Compare(a, b)) }

// compareLabels orders numbers by value, so that 1, +1 and 1.0 are one label. It orders words without regard to case.
func compareLabels(a, b string) int {
	number := func(label string) (float64, error) {
		return strconv.ParseFloat(strings.NewReplacer(",", ".", "−", "-").Replace(label), 64)
	}
	x, errX := number(a)
	if y, errY := number(b); errX == nil && errY == nil && !math.IsNaN(x+y) {
		return cmp.Compare(x, y)
	}
	if a == "+" && b == "-" || a == "-" && b == "+" {
		return strings.Compare(b, a)
	}
	return strings.Compare(strings.ToLower(a), strings.ToLower(b))
}

// position returns a label's place among the labels, or -1.
func (c *classes) position(label string) int {
	if i, known := c.positions[label]; known {
		return i
	}
	i := slices.IndexFunc(c.labels, func(l string) bool { return l == label || c.compare(l, label) == 0 })
	if i >= 0 {
		c.positions[label] = i
	}
	return i
}

func (c *classes) add(label string, place input.Place) {
	most := 2
	if c.many {
		most = maxClasses
	}
	if len(c.labels) <= most && c.position(label) < 0 {
		c.labels = append(c.labels, label)
		c.last = place
	}
}

// settle sorts the labels, once all have been added. It fails if the cost cannot take their number.
func (c *classes) settle(v value) {
	switch {
	case len(c.labels) < 2:
		v.fail("a %s cost needs two classes, and every row has the label %s", c.costKind, input.List(c.labels, 1))
	case len(c.labels) > maxClasses:
		v.report(c.last.Errorf("the targets have over the limit of %d classes; if they are measurements, use kind: %s", maxClasses, cost.LeastSquares))
	case len(c.labels) > 2 && !c.many:
		v.report(c.last.Errorf("a %s cost needs two classes, and %q is a third after %s; kind: %s takes more", c.costKind, input.Shorten(c.labels[2]), input.List(c.labels[:2], 2), cost.Softmax))
	}
	slices.SortFunc(c.labels, c.compare)
	clear(c.positions)
	if v.err == nil && !c.many && compareLabels(c.labels[1], "1") != 0 {
		v.note("cost: the label %q is the class +1, and %q is -1", input.Shorten(c.labels[1]), input.Shorten(c.labels[0]))
	}
}

// target returns the number of a label's class. Of two classes, the lesser is -1 and the greater +1.
func (c *classes) target(label string) float64 {
	if c.many {
		return float64(c.position(label))
	}
	return float64(2*c.position(label) - 1)
}
