package scenarios

import (
	"slices"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/model/topology"
	"github.com/diffnet/diffnet/scenarios/internal/graphfile"
	"github.com/diffnet/diffnet/scenarios/internal/table"
)

// This file reads the entries of a weight matrix, and finds the node of each row and column.

// readEntries returns a matrix's entries, numbered as the graph's nodes.
func readEntries(v value, e *Experiment) []table.Entry {
	var m *graphfile.Matrix
	var file *content
	if v.isMapping() {
		m, file = readMatrixFile(v)
	} else {
		m = readInlineMatrix(v)
	}
	if v.err == nil && m.Size != e.Graph.Len() {
		v.fail("the matrix is %d x %[1]d, and the graph has %s", m.Size, input.Count(e.Graph.Len(), "node"))
	}
	if v.err != nil {
		return nil
	}
	nodes, order := labelledNodes(v, e.Graph, m.Names), "as labelled"
	if nodes == nil {
		nodes = unlabelledNodes(v, e, m.Entries)
		order = "in the order " + input.List(e.Names(nodes), 6)
	}
	if file != nil {
		v.recordReading(file.path, file.describe(m.Describe()+"; rows and columns "+order), append(file.notes, m.Notes...))
	}
	return renumbered(m.Entries, nodes)
}

func readMatrixFile(v value) (m *graphfile.Matrix, file *content) {
	options := graphfile.Options{Options: readTableOptions(v), MaxNodes: maxNodes, MaxEdges: maxEdges}
	file = v.open()
	var err error
	switch {
	case v.err != nil:
	case file.variables == nil:
		m, err = graphfile.ReadMatrix(file.path, file.text, options)
	default:
		if array := file.array(v.get("variable"), isSquare); array != nil {
			m, err = graphfile.ReadArrayMatrix(file.path, array, options)
		}
	}
	v.report(err)
	return m, file
}

func readInlineMatrix(v value) *graphfile.Matrix {
	rows := v.items()
	m := &graphfile.Matrix{Size: len(rows)}
	for l, row := range rows {
		cells := row.items()
		if len(cells) != len(rows) {
			row.fail("the matrix is not square: this row has %d numbers, and there are %d rows", len(cells), len(rows))
		}
		for k, cell := range cells {
			// A negative entry is refused later, by the names of its nodes.
			if x := cell.finite(); x != 0 {
				m.Entries = append(m.Entries, table.Entry{Row: l, Column: k, Value: x, Place: v.document.place(cell.node)})
			}
		}
	}
	return m
}

func renumbered(entries []table.Entry, nodes []int) []table.Entry {
	entries = slices.Clone(entries)
	for i, e := range entries {
		entries[i].Row, entries[i].Column = nodes[e.Row], nodes[e.Column]
	}
	return entries
}

// labelledNodes returns the node of each label, or nil if there are none or they only count the rows.
func labelledNodes(v value, g *topology.Graph, labels []string) []int {
	var nodes []int
	var unknown []string
	for _, label := range labels {
		k, known := findNode(g, label)
		if !known {
			unknown = append(unknown, label)
		}
		nodes = append(nodes, k)
	}
	if unknown == nil {
		return nodes
	}
	if stem, counts := graphfile.Counting(labels); counts && (len(unknown) == len(labels) || stem == "" && graphfile.Numbered(g.Names())) {
		v.note("%s: its labels %s only count the rows, and are not the nodes' names", v.path, input.List(labels, 3))
		return nil
	}
	v.fail("the matrix names an unknown node %q; %s", input.Shorten(unknown[0]), input.Suggest(unknown[0], g.Names()))
	return nil
}

// unlabelledNodes returns the node of each row of a matrix without labels. That is the graph's
// order, unless only the order of the graph's file fits. It notes an order that a user may not expect.
func unlabelledNodes(v value, e *Experiment, entries []table.Entry) []int {
	g, origin := e.Graph, v.parts[e.graphDigest]
	inGraphOrder := make([]int, g.Len())
	for k := range inGraphOrder {
		inGraphOrder[k] = k
	}
	var inFileOrder []int
	for _, name := range origin.FileOrder {
		if k, kept := g.Index(name); kept {
			inFileOrder = append(inFileOrder, k)
		}
	}
	const unlabelled = "%s: the matrix has no labels, so its rows and columns were taken in "
	names, numbered := input.List(g.Names(), 6), graphfile.Numbered(g.Names())
	ascending := numbered && slices.IsSortedFunc(g.Names(), graphfile.CompareNumbered)
	switch {
	case ascending && inFileOrder != nil && !slices.Equal(inFileOrder, inGraphOrder) && keepsToGraph(renumbered(entries, inFileOrder), g):
		fileNames := input.List(e.Names(inFileOrder), 6)
		if !keepsToGraph(entries, g) {
			v.note(unlabelled+"the order of the graph's file (%s), since in numeric order they do not keep to the graph", v.path, fileNames)
			return inFileOrder
		}
		v.note(unlabelled+"numeric order (%s), and not that of the graph's file (%s)", v.path, names, fileNames)
	case ascending:
	case inFileOrder != nil:
		v.note(unlabelled+"the order in which nodes first appear in the graph's file: %s", v.path, names)
	case origin.UnlistedEdges && (numbered || !slices.IsSorted(g.Names())):
		v.note(unlabelled+"the order in which nodes first appear in topology.edges: %s; topology.nodes can give another", v.path, names)
	}
	return inGraphOrder
}

func keepsToGraph(entries []table.Entry, g *topology.Graph) bool {
	return !slices.ContainsFunc(entries, func(e table.Entry) bool { return offGraph(e, g) })
}

// offGraph reports whether an entry lies between two nodes that are not linked.
func offGraph(e table.Entry, g *topology.Graph) bool {
	_, linked := g.Position(e.Row, e.Column)
	return !linked && e.Row != e.Column
}
