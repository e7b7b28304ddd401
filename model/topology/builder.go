package topology

import (
	"slices"
	"strings"

	"github.com/diffnet/diffnet/internal/input"
)

// Builder collects a graph as a file gives it. The zero value is ready to use.
type Builder struct {
	names []string
	index map[string]int
	edges [][2]int
	loops int
}

// Len returns the number of nodes so far.
func (b *Builder) Len() int { return len(b.names) }

// Node returns the number of the named node, adding it if it is new.
func (b *Builder) Node(name string) int {
	k, ok := b.index[name]
	if !ok {
		if b.index == nil {
			b.index = map[string]int{}
		}
		k = len(b.names)
		b.index[name] = k
		b.names = append(b.names, name)
	}
	return k
}

// Edge adds an edge between two nodes.
func (b *Builder) Edge(k, l int) {
	if k == l {
		b.loops++
	} else {
		b.edges = append(b.edges, [2]int{k, l})
	}
}

// Graph returns the simple graph, and lists what was left out to make it so.
func (b *Builder) Graph() (g *Graph, folded []string) {
	g = New(slices.Clone(b.names), b.edges)
	return g, b.leftOutOf(g, "repeated or reversed edge")
}

// DirectedGraph is Graph for edges that each lead from their first node to their second.
func (b *Builder) DirectedGraph() (g *Graph, folded []string) {
	g = NewDirected(slices.Clone(b.names), b.edges)
	return g, b.leftOutOf(g, "repeated edge")
}

func (b *Builder) leftOutOf(g *Graph, repeat string) (folded []string) {
	if repeats := len(b.edges) - len(g.Links()); repeats > 0 {
		folded = append(folded, input.Count(repeats, repeat))
	}
	if b.loops > 0 {
		folded = append(folded, input.Count(b.loops, "self-loop"))
	}
	return folded
}

// FoldingNote says in one line what was left out of a graph.
func FoldingNote(folded []string) string {
	return "folded into a simple undirected graph, leaving out " + strings.Join(folded, ", ")
}

// Subgraph returns the graph on some of g's nodes, which keep their order.
func (g *Graph) Subgraph(nodes []int) *Graph {
	nodes = slices.Sorted(slices.Values(nodes))
	names := make([]string, len(nodes))
	var edges [][2]int
	for i, k := range nodes {
		names[i] = g.names[k]
		for _, l := range g.Senders(k) {
			if j, ok := slices.BinarySearch(nodes, l); ok {
				edges = append(edges, [2]int{j, i})
			}
		}
	}
	sub := g.Remade(names, edges)
	for _, k := range nodes {
		if g.Positions != nil {
			sub.Positions = append(sub.Positions, g.Positions[k])
		}
	}
	return sub
}
