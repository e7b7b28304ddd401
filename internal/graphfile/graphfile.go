// Package graphfile reads networks and matrices from the files that people have.
package graphfile

import (
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/table"
	"github.com/diffnet/diffnet/model/topology"
)

// maxNesting bounds brackets, subgraphs and elements inside one another.
const maxNesting = 64

// Options holds what a scenario says about a file.
type Options struct {
	table.Options
	// Format is one of Formats, or empty to go by the content and the file's name.
	Format string
	// Radius is the radio range, for a file of coordinates.
	Radius             float64
	MaxNodes, MaxEdges int
}

// format is one line in the table of formats. Those that have a signature are tried in order.
type format struct {
	name      string
	endings   []string
	signature string
	read      func(f *file) error
}

var formats = []format{
	{"graphml", []string{".graphml"}, `\A\s*<(\?xml|graphml|!)`, readGraphML},
	{"matrix-market", []string{".mtx"}, `(?i)\A\s*%%?MatrixMarket`, readAdjacency},
	{"dot", []string{".dot", ".gv"}, `(?im)(^|\*/)\s*(strict\s+)?(di)?graph(\s+("[^"]*"|\w+))?\s*\{`, readDOT},
	{"gml", []string{".gml"}, `(?i)(^|\s)graph\s*\[`, readGML},
	{"coordinates", nil, "", readCoordinates},
	{"adjacency", nil, "", readAdjacency},
	{"edges", nil, "", readEdgeList},
}

// Formats returns the names of the formats.
func Formats() (names []string) {
	for _, f := range formats {
		names = append(names, f.name)
	}
	return names
}

// file is a file being read, and the graph so far.
type file struct {
	Options
	source, text string
	// table is the file's rows, once they have been split.
	table *table.Table

	// The builder's names are the file's ids.
	topology.Builder
	labels             map[int]string
	positions          map[int][2]float64
	geographic         bool
	directed, weighted bool
	records            int
}

// Read returns the simple undirected graph in a file, and notes on what was folded or passed over.
func Read(source, text string, options Options) (*topology.Graph, []string, error) {
	f := &file{Options: options, source: source, text: text, labels: map[int]string{}, positions: map[int][2]float64{}}
	read, err := f.recognise()
	if err == nil {
		err = read(f)
	}
	if err == nil && f.Len() == 0 {
		err = f.at(0).Errorf("the file has no node")
	}
	if err != nil {
		return nil, nil, err
	}
	g, folded := f.Graph()
	if f.directed {
		folded = append(folded, "directions")
	}
	if f.weighted {
		folded = append(folded, "edge weights")
	}
	var notes []string
	if f.table != nil {
		notes = f.table.Notes
	}
	if folded != nil {
		notes = append(notes, topology.FoldingNote(folded))
	}
	if names, ok := f.labelNames(); ok {
		g = topology.New(names, g.Edges())
	} else if len(f.labels) > 0 {
		notes = append(notes, "some labels are missing or repeated, so nodes are named by their ids")
	}
	g.Positions = f.places()
	spelt := map[string]string{}
	for _, name := range g.Names() {
		folded := table.Fold(strings.TrimSuffix(name, "."))
		if twin, ok := spelt[folded]; ok && !table.Numeric(name) {
			return g, append(notes, fmt.Sprintf("%q and %q are different nodes", input.Shorten(twin), input.Shorten(name))), nil
		}
		spelt[folded] = name
	}
	return g, notes, nil
}

func (f *file) recognise() (func(*file) error, error) {
	name := f.Format
	if f.Radius > 0 {
		name = "coordinates"
	}
	head, ending := f.text[:min(len(f.text), 1<<16)], filepath.Ext(strings.TrimSuffix(strings.ToLower(f.source), ".gz"))
	for _, matches := range []func(format) bool{
		func(c format) bool { return c.name == name },
		func(c format) bool { return c.signature != "" && regexp.MustCompile(c.signature).MatchString(head) },
		func(c format) bool { return slices.Contains(c.endings, ending) },
	} {
		if i := slices.IndexFunc(formats, matches); i >= 0 {
			return formats[i].read, nil
		}
	}
	if start := strings.TrimSpace(head); strings.HasPrefix(start, "{") || strings.HasPrefix(start, "[") || strings.HasPrefix(start, "*") {
		return nil, f.at(0).Errorf("this looks like JSON or Pajek, which is not read; the formats are %s", input.List(Formats(), 10))
	}
	return readPlain, nil
}

func (f *file) at(line int) input.Place { return input.Place{Source: f.source, Line: line} }

func (f *file) node(id string, line int) (int, error) {
	if id == "" {
		return 0, f.at(line).Errorf("a node has no name")
	}
	k := f.Node(id)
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

func (f *file) edge(k, l, line int) error {
	// Files may list each edge both ways.
	if f.records++; f.records > 2*f.MaxEdges {
		return f.at(line).Errorf("over the limit of %d edges", f.MaxEdges)
	}
	f.Edge(k, l)
	return nil
}

// reference is an edge by its ends' ids, in a format that may declare them later.
type reference struct {
	ends [2]string
	line int
}

func (f *file) resolve(references []reference) error {
	declared := f.Len()
	for _, r := range references {
		var ends [2]int
		for i, id := range r.ends {
			if ends[i] = f.Node(id); ends[i] >= declared {
				return f.at(r.line).Errorf("an edge names the node %q, which the file does not declare", input.Shorten(id))
			}
		}
		if err := f.edge(ends[0], ends[1], r.line); err != nil {
			return err
		}
	}
	return nil
}

// attribute takes note of a node's label or coordinate, and ignores anything else.
func (f *file) attribute(k int, name, value string) {
	name, value = strings.ToLower(name), strings.TrimSpace(value)
	axis := slices.Index([]string{"x", "y", "longitude", "latitude", "lon", "lat"}, name)
	if name == "label" && value != "" {
		f.labels[k] = value
	} else if x, err := strconv.ParseFloat(value, 64); axis >= 0 && err == nil && math.Abs(x) < table.Largest && (axis >= 2 || !f.geographic) {
		position, ok := f.positions[k]
		if !ok {
			position = [2]float64{math.NaN(), math.NaN()}
		}
		position[axis%2] = x
		f.positions[k], f.geographic = position, f.geographic || axis >= 2
	}
}

// labelNames returns the labels, and whether they are all present and distinct.
func (f *file) labelNames() ([]string, bool) {
	names, distinct := make([]string, f.Len()), map[string]bool{}
	for k, label := range f.labels {
		names[k], distinct[label] = label, true
	}
	return names, len(distinct) == f.Len()
}

// places narrows longitudes as the mean latitude does, so that a map keeps its shape.
func (f *file) places() [][2]float64 {
	if len(f.positions) == 0 {
		return nil
	}
	places, latitude := slices.Repeat([][2]float64{{math.NaN(), math.NaN()}}, f.Len()), 0.0
	for k := range places {
		if p, ok := f.positions[k]; ok && !math.IsNaN(p[0]+p[1]) {
			places[k], latitude = p, latitude+p[1]/float64(len(f.positions))
		}
	}
	for k := range places {
		if f.geographic {
			places[k][0] *= math.Cos(latitude * math.Pi / 180)
		}
	}
	return places
}

func isWeight(attribute string) bool {
	return strings.EqualFold(attribute, "weight") || strings.EqualFold(attribute, "value")
}
