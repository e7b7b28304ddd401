package graphfile

import (
	"fmt"
	"slices"
	"strings"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/scenarios/internal/table"
)

// This file finds the two columns of an edge list that hold its nodes.

// endNames holds headings that mean an end wherever they stand, and in any combination.
var endNames = [2][]string{
	{"source", "from", "src", "node1", "node 1", "fromnodeid", "from node", "source id", "origin", "id1", "node a"},
	{"target", "to", "dst", "dest", "node2", "node 2", "tonodeid", "to node", "target id", "destination", "id2", "node b"},
}

// Two headings also name the ends if they differ in one word only, as from_bus and to_bus do.
var (
	directions = [][2]string{
		{"from", "to"}, {"source", "target"}, {"source", "sink"}, {"source", "destination"}, {"source", "dest"}, {"src", "dst"}, {"src", "dest"},
		{"src", "tgt"}, {"origin", "destination"}, {"origin", "dest"}, {"sender", "receiver"}, {"tx", "rx"}, {"parent", "child"},
		{"tail", "head"}, {"start", "end"}, {"fbus", "tbus"}, {"frombus", "tobus"}, {"u", "v"}, {"i", "j"}, {"row", "col"},
	}
	// A pair of ordinals is weaker evidence, so the rest of the heading must have one of the nodeWords.
	ordinals  = [][2]string{{"1", "2"}, {"0", "1"}, {"a", "b"}, {"f", "t"}}
	nodeWords = []string{"node", "nodes", "bus", "vertex", "end", "endpoint", "id", "name", "sensor", "mote", "router", "station", "host", "site", "agent"}
	timeWords = []string{"time", "date", "day", "year", "valid", "timestamp"}
)

// namedEnds returns the leftmost pair of columns whose headings name the ends of an edge.
func (f *file) namedEnds(headings []string) (ends [2]int, found bool) {
	probe := table.Table{Header: headings}
	names := endNames
	if f.FirstEdition {
		names = [2][]string{append(slices.Clone(names[0]), "start"), append(slices.Clone(names[1]), "end")}
	}
	ends = [2]int{probe.Column(names[0]...), probe.Column(names[1]...)}
	found = ends[0] >= 0 && ends[1] >= 0
	if found || f.FirstEdition {
		return ends, found
	}
	const mostColumns = 200
	words := make([][]string, min(len(headings), mostColumns))
	for i := range words {
		words[i] = table.Words(headings[i])
	}
	for right := range words {
		for left := range right {
			if namePair(words[left], words[right]) {
				return [2]int{left, right}, true
			}
			if namePair(words[right], words[left]) {
				return [2]int{right, left}, true
			}
		}
	}
	return ends, false
}

// namePair reports whether two headings name the first and the second end.
func namePair(first, second []string) bool {
	pair, stem, ok := differInOneWord(first, second)
	speaksOf := func(topic []string) bool {
		return slices.ContainsFunc(stem, func(word string) bool { return slices.Contains(topic, word) })
	}
	return ok && (slices.Contains(directions, pair) && !speaksOf(timeWords) || slices.Contains(ordinals, pair) && speaksOf(nodeWords))
}

// differInOneWord returns the words in which two headings differ, and the stem that they share.
func differInOneWord(first, second []string) (pair [2]string, stem []string, ok bool) {
	if len(first) != len(second) {
		return pair, nil, false
	}
	for i, word := range first {
		if word == second[i] {
			stem = append(stem, word)
		} else {
			pair = [2]string{word, second[i]}
		}
	}
	return pair, stem, len(stem) == len(first)-1
}

// namesEnds reports whether the header, or the first row if there is none yet, names the ends.
func (f *file) namesEnds() bool {
	t := f.table
	if t.Header != nil {
		_, found := f.namedEnds(t.Header)
		return found
	}
	headings := t.Rows[0].Cells
	ends, found := f.namedEnds(headings)
	// "node1 node2" is an edge if node1 comes again.
	return found && !slices.ContainsFunc(t.Rows[1:], func(r table.Row) bool {
		return slices.Contains(r.Cells, headings[ends[0]]) || slices.Contains(r.Cells, headings[ends[1]])
	})
}

// chooseEnds returns the columns of the ends: those that the scenario or the header names, or else the first two that hold data.
func (f *file) chooseEnds() (ends [2]int, err error) {
	t := f.table
	if f.Ends != nil {
		for i, choice := range f.Ends {
			if ends[i], err = t.Choose(choice); err != nil {
				return ends, f.at(0).Errorf("%s: %v", f.endKeys()[i], err)
			}
		}
		if ends[0] == ends[1] {
			return ends, f.at(0).Errorf("source and target are both %s", t.Name(ends[0]))
		}
		return ends, nil
	}
	if ends, found := f.namedEnds(t.Header); found {
		return ends, nil
	}
	columns := t.DataColumns()
	switch {
	case len(columns) < 2 && f.FirstEdition:
		return [2]int{0, 1}, nil
	case len(columns) < 2:
		return ends, t.At(t.Rows[0]).Errorf("expected two nodes on each line, besides the index")
	case len(columns) == 2 || f.FirstEdition:
		return [2]int(columns), nil
	}
	labels, err := f.labelsEdges([3]int(columns))
	if labels {
		t.Note("took %s for the edges' own labels; if it holds nodes, give source and target", t.Name(columns[0]))
		columns = columns[1:]
	}
	if err == nil && len(columns) > 2 {
		err = f.doubtGuess(columns)
	}
	return [2]int(columns), err
}

// endKeys returns the keys that choose the ends. A table of measurements may be named outside the topology.
func (f *file) endKeys() [2]string {
	if f.measuring {
		return [2]string{"source", "target"}
	}
	return [2]string{"topology.source", "topology.target"}
}

// labelsEdges reports whether the first of three columns labels the edges, so that the other two hold the nodes.
func (f *file) labelsEdges(columns [3]int) (bool, error) {
	t := f.table
	first, second, third := f.values(columns[0]), f.values(columns[1]), f.values(columns[2])
	distinct := len(first) == len(t.Rows)
	if distinct && t.Header != nil && slices.Contains(edgeLabelNames, strings.Join(table.Words(t.Header[columns[0]]), " ")) && second.meets(third) {
		return true, nil
	}
	place := t.At(t.Rows[0])
	if !third.all(table.Numeric) {
		switch {
		case distinct && !first.meets(second) && !first.meets(third) && (second.meets(third) || t.CountsRows(columns[0]) && !second.all(table.Numeric)):
			return true, nil
		case t.Header == nil && t.Delimiter() == ' ' && (third.meets(first) || third.meets(second) || len(t.Rows) > 1 && len(first)+len(second) == 2):
			return false, place.Errorf("%s names nodes too; %s. If one column is something else, such as a time, number the nodes' two with source and target",
				t.Name(columns[2]), blanksAdvice)
		}
		return false, nil
	}
	if !t.CountsRows(columns[0]) || !third.all(table.Whole) || len(third) == 1 {
		return false, nil
	}
	doubt := t.Name(columns[0]) + " counts the rows, so it may be an index or hold nodes"
	answer := fmt.Sprintf("give source: %[2]d and target: %[3]d for an index, source: %[1]d and target: %[2]d for nodes, or format: %[4]s",
		columns[0]+1, columns[1]+1, columns[2]+1, adjacencyList)
	if f.hasLoopOrRepeat(columns[0], columns[1]) {
		return false, place.Errorf("%s; %s", doubt, answer)
	}
	t.Note("%s, and was taken for nodes; to settle that, %s", doubt, answer)
	return false, nil
}

var edgeLabelNames = []string{"id", "index", "no", "number", "name", "label", "line", "edge", "link", "branch", "line id", "edge id", "link id", "branch id"}

const (
	useCommas    = `separate the nodes with commas (delimiter="," in NetworkX)`
	blanksAdvice = "if names hold blanks, " + useCommas + ". If each line is a node and its neighbours, give format: " + adjacencyList
)

// nameSet holds the different names in a column.
type nameSet map[string]bool

func (f *file) values(column int) nameSet {
	names := nameSet{}
	for _, row := range f.table.Rows {
		names[f.name(row.Cells[column])] = true
	}
	return names
}

func (s nameSet) all(holds func(string) bool) bool {
	for name := range s {
		if !holds(name) {
			return false
		}
	}
	return true
}

func (s nameSet) meets(other nameSet) bool {
	return !s.all(func(name string) bool { return !other[name] })
}

// hasLoopOrRepeat reports whether two columns, read as ends, would give a self-loop or an edge twice.
func (f *file) hasLoopOrRepeat(from, to int) bool {
	seen := map[[2]string]bool{}
	for _, row := range f.table.Rows {
		a, b := f.name(row.Cells[from]), f.name(row.Cells[to])
		if a == b || seen[[2]string{a, b}] || seen[[2]string{b, a}] {
			return true
		}
		seen[[2]string{a, b}] = true
	}
	return false
}

// describeEnds says which columns were read and which were not.
func describeEnds(t *table.Table, ends [2]int) string {
	description := "an edge list from " + t.Name(ends[0]) + " and " + t.Name(ends[1])
	var unused []string
	for column := range t.Width() {
		if !slices.Contains(ends[:], column) {
			unused = append(unused, t.Name(column))
		}
	}
	if unused != nil {
		description += ", leaving out " + input.List(unused, 4)
	}
	return description
}
