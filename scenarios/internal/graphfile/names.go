package graphfile

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/model/topology"
	"github.com/diffnet/diffnet/scenarios/internal/table"
)

var (
	wholeWithMark = input.Pattern(`^(-?(?:0|[1-9]\d*))(?:\.0*|,00?)$`)
	// Programs write a sign in an exponent, so 1e3, which has none, stays a name.
	wholeWithExponent = input.Pattern(`^-?\d(\.\d+)?[eE]\+\d{2,3}$`)
)

// NodeName returns a whole number that was saved as a float, such as 2.0 or
// 2.000e+00, in its plain form. It returns any other name as it is.
func NodeName(text string) string {
	if !strings.ContainsAny(text, ".,+") {
		return text
	}
	if match := wholeWithMark().FindStringSubmatch(text); match != nil {
		return match[1]
	}
	if x, err := strconv.ParseFloat(text, 64); err == nil && wholeWithExponent().MatchString(text) && x == math.Trunc(x) && math.Abs(x) < 1<<53 {
		return table.Spell(x)
	}
	return text
}

func (f *file) name(text string) string {
	if f.FirstEdition {
		return text
	}
	return NodeName(text)
}

// Numbered reports whether all names are whole numbers.
func Numbered(names []string) bool {
	return !slices.ContainsFunc(names, func(name string) bool { return !table.Whole(name) })
}

// CompareNumbered orders names that are whole numbers.
func CompareNumbered(a, b string) int {
	x, _ := strconv.ParseInt(a, 10, 64)
	y, _ := strconv.ParseInt(b, 10, 64)
	return cmp.Or(cmp.Compare(x, y), strings.Compare(a, b))
}

func inNumericOrder(g *topology.Graph) *topology.Graph {
	names := slices.SortedFunc(slices.Values(g.Names()), CompareNumbered)
	moved := make([]int, g.Len())
	var positions [][2]float64
	for k, name := range names {
		old, _ := g.Index(name)
		moved[old] = k
		if g.Positions != nil {
			positions = append(positions, g.Positions[old])
		}
	}
	links := g.Links()
	for i, link := range links {
		links[i] = [2]int{moved[link[0]], moved[link[1]]}
	}
	sorted := g.Remade(names, links)
	sorted.Positions = positions
	return sorted
}

// Counting reports whether labels are a stem and a number that counts from 0 or 1, as
// tools label what has no names: V1, V2, ... or 0, 1, .... It also gives the stem.
func Counting(labels []string) (stem string, counts bool) {
	start := 1
	stem, found := strings.CutSuffix(labels[0], "1")
	if !found {
		stem = strings.TrimSuffix(labels[0], "0")
		start = 0
	}
	for i, label := range labels {
		if label != stem+strconv.Itoa(start+i) {
			return "", false
		}
	}
	return stem, true
}
