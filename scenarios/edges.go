package scenarios

import (
	"slices"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/numeric/random"
	"github.com/diffnet/diffnet/model/topology"
	"github.com/diffnet/diffnet/scenarios/internal/graphfile"
	"github.com/diffnet/diffnet/scenarios/internal/table"
)

// This file reads the topologies that a user gives link by link: inline, or in a file.

func edgeKeys() []*declaration {
	return []*declaration{
		key("edges", aList("a list of edges, such as [[a, b], [b, c]]", aLink()).needed(), "The links, as pairs of names."),
		key("nodes", aList("a list of node names", aNode()), "The nodes' names, in order."),
		directedKey(),
	}
}

// readEdges numbers the nodes in the order of the nodes list, or else as they first appear.
func readEdges(v value, _ random.Key) *topology.Graph {
	var b topology.Builder
	listed := v.get("nodes")
	if listed.given() {
		for _, item := range listed.items() {
			count := b.Len()
			k := b.Node(item.text())
			if k < count {
				item.fail("the node %q is listed twice", input.Shorten(item.node.Value))
			}
		}
	}
	declared, _ := b.Graph()
	for _, item := range v.get("edges").items() {
		ends := item.items()
		if ends == nil {
			return nil
		}
		if listed.given() {
			b.Edge(ends[0].nodeIndex(declared), ends[1].nodeIndex(declared))
		} else {
			from := b.Node(ends[0].text())
			to := b.Node(ends[1].text())
			b.Edge(from, to)
		}
	}
	if v.err != nil {
		return nil
	}
	build := b.Graph
	if v.get("directed").flag() {
		build = b.DirectedGraph
	}
	g, folded := build()
	if g.Len() == 0 {
		v.fail("the graph has no node")
	} else if g.Len() > maxNodes {
		v.fail("%d nodes are over the limit of %d", g.Len(), maxNodes)
	}
	checkEdgeCount(v, float64(len(g.Edges())))
	if v.err == nil && folded != nil {
		v.note("topology.edges: %s", graphfile.FoldingNote(g, folded))
	}
	v.currentPart.UnlistedEdges = !listed.given()
	return g
}

func graphFileKeys() []*declaration {
	file := key("file", aPath().needed(), "A graph file, relative to the scenario.")
	return slices.Concat([]*declaration{file, directedKey(), radiusKey()}, layoutKeys(), thresholdKeys())
}

// layoutKeys returns the keys that say how a file of links is laid out.
func layoutKeys() []*declaration {
	return []*declaration{
		key("format", aChoice("", graphfile.Formats()...), "The file's format, if the content does not tell."),
		key("source", aColumn(), "The column of an edge list that holds one end, by name or by number from 1."),
		key("target", aColumn(), "The column that holds the other end."),
		whereKey(), variableKey(), sheetKey(), skipKey(), headerKey(), decimalKey(),
	}
}

func readGraphOptions(v value) graphfile.Options {
	options := graphfile.Options{Options: readTableOptions(v), Where: readWhere(v), MaxNodes: maxNodes, MaxEdges: maxEdges}
	if format := v.get("format"); format.given() {
		options.Format = format.choice()
	}
	if source, target := v.get("source"), v.get("target"); source.given() || target.given() {
		options.Ends = &[2]table.Choice{source.columnChoice(), target.columnChoice()}
	}
	return options
}

func readGraphFile(v value, _ random.Key) *topology.Graph {
	v.checkCompanions(thresholdCompanions)
	if v.get("threshold").given() {
		return readThresholdedGraph(v)
	}
	options := readGraphOptions(v)
	options.Radius = v.get("radius").number()
	options.KeepsDirections = v.get("directed").flag()
	options.UsesDirections = faultsReadGraphsFile(v)
	file := v.open()
	if v.err != nil {
		return nil
	}
	network, err := readNetwork(v, file, options)
	v.report(err)
	if v.err != nil {
		return nil
	}
	checkEdgeCount(v, float64(len(network.Graph.Edges())))
	if v.err != nil {
		return nil
	}
	v.recordReading(file.path, file.describe(network.Reading), append(file.notes, network.Notes...))
	v.currentPart.FileOrder = network.FileOrder
	v.currentPart.Attributes = network.Attributes
	v.currentPart.mayHaveHeader = network.MayHaveHeader
	return network.Graph
}

func readNetwork(v value, file *content, options graphfile.Options) (*graphfile.Network, error) {
	if file.variables == nil {
		return graphfile.Read(file.path, file.text, options)
	}
	if buses, branches := file.grid(v.get("variable")); branches != nil && options.Ends == nil {
		return graphfile.ReadGrid(file.path, buses, branches, options)
	}
	suits := isSquare
	if options.Radius > 0 || options.Ends != nil || options.Format == "edges" {
		suits = isNarrow
	}
	array := file.array(v.get("variable"), suits)
	if array == nil {
		return nil, v.err
	}
	return graphfile.ReadArray(file.path, array, file.firstNumber, options)
}
