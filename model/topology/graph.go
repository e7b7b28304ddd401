// Package topology holds the network: a simple graph with named nodes.
// Most programs want the root package, diffnet, which is built on this one.
package topology

import (
	"slices"
	"strconv"
)

// Graph is a simple graph, which is undirected unless NewDirected made it. Nodes are numbered from 0,
// and neighbours are kept in ascending order, which fixes the order of every sum over them.
type Graph struct {
	names      []string
	index      map[string]int
	neighbours [][]int
	// senders holds those of each node's neighbours that it hears. It is nil in an undirected graph.
	senders [][]int
	// Positions holds each node's x and y, or NaNs where a file gave none. It may be nil.
	Positions [][2]float64
}

// New returns the graph on the distinct names with the given edges.
// Self-loops and repeated edges are dropped.
func New(names []string, edges [][2]int) *Graph {
	g := &Graph{names: names, index: make(map[string]int, len(names)), neighbours: make([][]int, len(names))}
	for k, name := range names {
		g.index[name] = k
	}
	for _, e := range edges {
		if e[0] != e[1] {
			g.neighbours[e[0]] = append(g.neighbours[e[0]], e[1])
			g.neighbours[e[1]] = append(g.neighbours[e[1]], e[0])
		}
	}
	for k, list := range g.neighbours {
		slices.Sort(list)
		g.neighbours[k] = slices.Compact(list)
	}
	return g
}

// numbered returns the graph on nodes named "0" to "n-1".
func numbered(n int, edges [][2]int) *Graph {
	names := make([]string, n)
	for k := range names {
		names[k] = strconv.Itoa(k)
	}
	return New(names, edges)
}

// Len returns the number of nodes.
func (g *Graph) Len() int { return len(g.names) }

// Names returns the nodes' names. The caller must not change them.
func (g *Graph) Names() []string { return g.names }

// Index returns the number of the named node.
func (g *Graph) Index(name string) (int, bool) {
	k, ok := g.index[name]
	return k, ok
}

// Neighbours returns k's neighbours, without k. The caller must not change them.
func (g *Graph) Neighbours(k int) []int { return g.neighbours[k] }

// Position returns where l stands among k's neighbours, and whether it is one.
func (g *Graph) Position(k, l int) (int, bool) {
	return slices.BinarySearch(g.neighbours[k], l)
}

// Edges returns each pair of neighbours once, lower node first, in ascending order.
func (g *Graph) Edges() [][2]int {
	var edges [][2]int
	for k, list := range g.neighbours {
		for _, l := range list {
			if k < l {
				edges = append(edges, [2]int{k, l})
			}
		}
	}
	return edges
}

// Equal reports whether two graphs have the same names, order, edges and directions.
func (g *Graph) Equal(other *Graph) bool {
	if g == other {
		return true
	}
	same := func(a, b [][]int) bool { return slices.EqualFunc(a, b, slices.Equal) }
	return slices.Equal(g.names, other.names) && same(g.neighbours, other.neighbours) && same(g.senders, other.senders)
}

// Components returns the connected components, whatever the directions, largest first, each in
// breadth-first order from its lowest node.
func (g *Graph) Components() [][]int {
	seen := make([]bool, g.Len())
	var components [][]int
	for root := range seen {
		if seen[root] {
			continue
		}
		seen[root] = true
		queue := []int{root}
		for i := 0; i < len(queue); i++ {
			for _, l := range g.neighbours[queue[i]] {
				if !seen[l] {
					seen[l] = true
					queue = append(queue, l)
				}
			}
		}
		components = append(components, queue)
	}
	slices.SortStableFunc(components, func(a, b []int) int { return len(b) - len(a) })
	return components
}
