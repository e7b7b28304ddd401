package graphfile

import (
	"fmt"
	"slices"
	"strings"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/model/topology"
	"github.com/diffnet/diffnet/scenarios/internal/table"
)

// maxNesting bounds brackets, subgraphs and elements inside one another.
const maxNesting = 64

// Options holds what a scenario says about a file.
type Options struct {
	table.Options
	// Format is one of Formats, or empty to go by the content and the file's name.
	Format string
	// Radius is the radio range, for a file of coordinates.
	Radius float64
	// Ends names the two columns of an edge list that hold the nodes, or is nil.
	Ends *[2]table.Choice
	// Where chooses rows of an edge list or of coordinates.
	Where              []table.Condition
	MaxNodes, MaxEdges int
	// Measure asks for a value of each edge, or is nil.
	Measure *Measure
	// UsesDirections says that the edges' directions and values are read elsewhere, so that their folding needs no note.
	UsesDirections bool
	// KeepsDirections asks for a directed graph. An edge then goes one way, unless the file calls it undirected.
	KeepsDirections bool
}

// Network is what a file holds.
type Network struct {
	// Graph is simple. If all its nodes are numbered, they are in numeric order.
	Graph *topology.Graph
	// FileOrder holds the nodes' names as they first appear in the file.
	FileOrder []string
	// Reading says how the file was understood, and Notes what was folded, passed over or in doubt.
	Reading string
	Notes   []string
	// MayHaveHeader says that the first edge is linked to no other, as a header would be.
	MayHaveHeader bool
	// Attributes names what the file says of its edges, unless a note says that it was left out.
	Attributes []string
	// Measurements is nil unless the options have a Measure. With one, Graph has an edge for each row, whatever its value.
	Measurements *Measurements
}

// file is a file being read, and the graph so far.
type file struct {
	Options
	source, text string
	// table is the file's rows, once they have been split.
	table *table.Table
	// sparse is the content of a file that can only be a matrix.
	sparse *table.Sparse
	// firstNumber is the name of the first node of a matrix that has no labels.
	firstNumber int

	// The builder's names are the file's ids.
	topology.Builder
	labels             map[int]string
	positions          map[int][2]float64
	geographic         bool
	directed, weighted bool
	edgeCount          int
	// attributes holds what the edges have, and attributeNames those that go by name.
	attributes     []edgeAttribute
	attributeNames nameSet
	// dictionaries holds NetworkX's attributes by their line.
	dictionaries map[int]string
	// records is kept only when measuring. endTitles names the columns of an edge list's ends.
	measuring            bool
	records              []record
	endTitles            [2]string
	isMatrix, unlabelled bool
	// kind says what the file was read as, and choice how many rows Where has kept.
	kind, choice  string
	notes         []string
	mayHaveHeader bool
}

func newFile(source, text string, options Options) *file {
	if options.Measure != nil {
		options.DropUnfinished = true
		options.UsesDirections = true
	}
	return &file{
		Options: options, source: source, text: text, labels: map[int]string{}, positions: map[int][2]float64{},
		attributeNames: nameSet{}, dictionaries: map[int]string{}, measuring: options.Measure != nil,
	}
}

// Read returns the network in a text.
func Read(source, text string, options Options) (*Network, error) {
	f := newFile(source, text, options)
	chosen, err := f.recognise()
	if err != nil {
		return nil, err
	}
	return f.readAs(chosen)
}

func (f *file) readAs(chosen format) (*Network, error) {
	f.kind = chosen.title
	if err := chosen.read(f); err != nil {
		return nil, err
	}
	if f.Where != nil && f.choice == "" {
		return nil, f.at(0).Errorf("where chooses among the rows of an edge list or of coordinates, and this is %s", f.kind)
	}
	f.kind += f.choice
	if f.Len() == 0 {
		return nil, f.at(0).Errorf("the file has no node")
	}
	var measurements *Measurements
	if f.measuring {
		var err error
		if measurements, err = f.measurements(); err != nil {
			return nil, err
		}
	}
	if f.table != nil {
		f.notes = append(f.table.Notes, f.notes...)
	}
	g := f.simpleGraph()
	n := &Network{Graph: g, FileOrder: g.Names(), MayHaveHeader: f.mayHaveHeader, Attributes: f.unmentionedAttributes(), Measurements: measurements}
	order := "in the file's order"
	if !f.FirstEdition && Numbered(g.Names()) {
		n.Graph = inNumericOrder(g)
		order = "in numeric order"
	}
	f.noteSimilarNames(g.Names())
	n.Notes = f.notes
	n.Reading = fmt.Sprintf("%s; %s; %s %s (%s)",
		f.kind, input.Count(len(g.Edges()), "link"), input.Count(g.Len(), "node"), order, input.List(n.Graph.Names(), 4))
	return n, nil
}

// simpleGraph returns the graph so far, named by its labels if they are fit for that.
func (f *file) simpleGraph() *topology.Graph {
	build := f.Graph
	if f.KeepsDirections {
		build = f.DirectedGraph
	}
	g, folded := build()
	if f.directed && !f.KeepsDirections {
		folded = append(folded, foldedDirections)
	}
	if f.weighted {
		folded = append(folded, "edge weights")
	}
	if folded != nil && !f.UsesDirections {
		f.note("%s", FoldingNote(g, folded))
	}
	if names, ok := f.labelNames(); ok {
		g = g.Remade(names, g.Links())
	} else if len(f.labels) > 0 {
		f.note("some labels are missing or repeated, so nodes are named by their ids")
	}
	g.Positions = f.places()
	return g
}

// foldedDirections stands for the edges' directions among what was left out.
const foldedDirections = "directions"

// FoldingNote says in one line what was left out of a graph, and how to keep any directions.
func FoldingNote(g *topology.Graph, folded []string) string {
	switch {
	case g.Directed():
		return "left out " + strings.Join(folded, ", ")
	case slices.Contains(folded, foldedDirections):
		return topology.FoldingNote(folded) + "; topology.directed: true keeps the directions"
	}
	return topology.FoldingNote(folded)
}

// noteSimilarNames notes the first two names that differ only in case, spacing or a final full stop, which may be a typo.
func (f *file) noteSimilarNames(names []string) {
	spelt := map[string]string{}
	for _, name := range names {
		folded := table.Fold(strings.TrimSuffix(name, "."))
		if similar, ok := spelt[folded]; ok && !table.Numeric(name) {
			f.note("%q and %q are different nodes", input.Shorten(similar), input.Shorten(name))
			return
		}
		spelt[folded] = name
	}
}

// keepChosenRows applies Where to the table, once its header is settled.
func (f *file) keepChosenRows() error {
	if f.Where == nil {
		return nil
	}
	removed, err := f.table.Keep(f.Where)
	f.choice = fmt.Sprintf("; %d of its %d rows", len(f.table.Rows), len(f.table.Rows)+removed)
	return err
}

func (f *file) note(format string, args ...any) {
	f.notes = append(f.notes, fmt.Sprintf(format, args...))
}

func (f *file) at(line int) input.Place { return input.Place{Source: f.source, Line: line} }

func (f *file) node(id string, line int) (int, error) {
	if id == "" {
		return 0, f.at(line).Errorf("a node has no name")
	}
	k := f.Node(f.name(id))
	if f.Len() > f.MaxNodes {
		return 0, f.at(line).Errorf("over the limit of %d nodes", f.MaxNodes)
	}
	return k, nil
}

// declare adds a node that must be new.
func (f *file) declare(id string, line int) (int, error) {
	count := f.Len()
	k, err := f.node(id, line)
	if err == nil && k < count {
		err = f.at(line).Errorf("the node %q is given twice", input.Shorten(id))
	}
	return k, err
}

func (f *file) edge(k, l, line int, s sense) error {
	// Files may list each edge both ways.
	f.edgeCount++
	if f.edgeCount > 2*f.MaxEdges {
		return f.at(line).Errorf("over the limit of %d edges", f.MaxEdges)
	}
	f.join(k, l, s)
	return nil
}

// join adds an edge from k to l. If it has no direction, a directed graph needs one back too.
func (f *file) join(k, l int, s sense) {
	f.Edge(k, l)
	if f.KeepsDirections && s == twoWay && k != l {
		f.Edge(l, k)
	}
}

// reference is an edge by its ends' ids, in a format that may declare them later.
type reference struct {
	ids [2]string
	record
}

func (f *file) resolve(references []reference) error {
	declared := f.Len()
	for _, r := range references {
		for i, id := range r.ids {
			r.ends[i] = f.Node(f.name(id))
			if r.ends[i] >= declared {
				return f.at(r.line).Errorf("an edge names the node %q, which the file does not declare", input.Shorten(id))
			}
		}
		if err := f.add(r.record); err != nil {
			return err
		}
	}
	return nil
}
