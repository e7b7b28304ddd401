package graphfile

import (
	"slices"
	"strings"

	"github.com/diffnet/diffnet/scenarios/internal/table"
)

// This file keeps what a file says of each edge, beyond its ends.

// maxAttributes bounds the different attributes of a file's edges. Further ones are passed over.
const maxAttributes = 200

// sense says whether an edge has a direction.
type sense int

const (
	// unstated is for plain lists, which may hold either kind of edge.
	unstated sense = iota
	oneWay
	twoWay
)

func senseOf(directed bool) sense {
	if directed {
		return oneWay
	}
	return twoWay
}

type pair struct{ key, value string }

// record is one edge as the file gives it.
type record struct {
	ends  [2]int
	line  int
	sense sense
	// cells holds the edge's row of a table, and pairs its attributes by name.
	cells []string
	pairs []pair
	// defaults is shared among edges, and counts where pairs has no value.
	defaults []pair
}

// edgeAttribute is a column of an edge list, or a name that some edges give a value.
type edgeAttribute struct {
	// heading is empty for a column without one, and title is for messages.
	heading, title string
	// column is -1 for an attribute that goes by name.
	column int
}

// of returns an edge's value, or "". Of several, the last counts.
func (a edgeAttribute) of(r record) string {
	if a.column >= 0 {
		// Where blanks separate the cells, they also part 20 ms.
		if next := a.column + 1; next < len(r.cells) && slices.Contains(looseUnits, r.cells[next]) {
			return r.cells[a.column] + r.cells[next]
		}
		return r.cells[a.column]
	}
	for _, pairs := range [][]pair{r.pairs, r.defaults} {
		for _, p := range slices.Backward(pairs) {
			if p.key == a.heading {
				return strings.TrimSpace(p.value)
			}
		}
	}
	return ""
}

var looseUnits = []string{"%", "s", "ms", "us", "µs", "ns"}

// offer makes attributes of the names that have a value.
func (f *file) offer(pairs []pair) {
	for _, p := range pairs {
		if !f.attributeNames[p.key] && strings.TrimSpace(p.value) != "" && len(f.attributes) < maxAttributes {
			f.attributeNames[p.key] = true
			f.attributes = append(f.attributes, edgeAttribute{heading: p.key, title: p.key, column: -1})
		}
	}
}

// add adds an edge with its attributes.
func (f *file) add(r record) error {
	f.offer(r.pairs)
	if f.measuring {
		f.records = append(f.records, r)
	}
	return f.edge(r.ends[0], r.ends[1], r.line, r.sense)
}

// offerColumns makes attributes of an edge list's further columns.
func (f *file) offerColumns(ends [2]int) {
	t := f.table
	for _, column := range t.DataColumns() {
		if slices.Contains(ends[:], column) || len(f.attributes) == maxAttributes {
			continue
		}
		a := edgeAttribute{title: t.Name(column), column: column}
		if t.Header != nil {
			a.heading = t.Header[column]
		}
		f.attributes = append(f.attributes, a)
	}
}

// unmentionedAttributes returns the titles of the attributes that the note on folding does not cover.
func (f *file) unmentionedAttributes() (titles []string) {
	for _, a := range f.attributes {
		folded := f.weighted && !f.UsesDirections && (a.heading == "" || isWeight(a.heading))
		// An edge's own name is no measurement, and Gephi's type is its direction.
		labels := slices.Contains(edgeLabelNames, table.Fold(a.heading)) || slices.Contains([]string{"key", "type"}, table.Fold(a.heading))
		if !folded && !labels {
			titles = append(titles, a.title)
		}
	}
	return titles
}
