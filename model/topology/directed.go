package topology

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/topo"
)

// NewDirected is New for edges that each go one way: from a sender to the node that hears it.
// The two ends of an edge are neighbours of each other all the same.
func NewDirected(names []string, edges [][2]int) *Graph {
	g := New(names, edges)
	g.senders = make([][]int, len(names))
	for _, e := range edges {
		if e[0] != e[1] {
			g.senders[e[1]] = append(g.senders[e[1]], e[0])
		}
	}
	for k, list := range g.senders {
		slices.Sort(list)
		g.senders[k] = slices.Compact(list)
	}
	return g
}

// Directed reports whether the edges were given with directions. Each link may still have both.
func (g *Graph) Directed() bool { return g.senders != nil }

// Senders returns the neighbours that k hears, which are all unless the graph is directed. The caller must not change them.
func (g *Graph) Senders(k int) []int {
	if g.Directed() {
		return g.senders[k]
	}
	return g.neighbours[k]
}

// Carries reports whether a link leads from one node to another.
func (g *Graph) Carries(from, to int) bool {
	_, found := slices.BinarySearch(g.Senders(to), from)
	return found
}

// Links returns the pairs that make the graph, in ascending order: its Edges or, if it is directed, each sender and receiver.
func (g *Graph) Links() [][2]int {
	if !g.Directed() {
		return g.Edges()
	}
	var links [][2]int
	for from, list := range g.neighbours {
		for _, to := range list {
			if g.Carries(from, to) {
				links = append(links, [2]int{from, to})
			}
		}
	}
	return links
}

// Remade returns a graph of other names and links, which is directed if g is. It has no positions.
func (g *Graph) Remade(names []string, links [][2]int) *Graph {
	if g.Directed() {
		return NewDirected(names, links)
	}
	return New(names, links)
}

// StrongComponents returns the largest groups within which a path leads from each node to every other.
// The largest is first, and of two alike that with the lowest node. Without directions they are the Components.
func (g *Graph) StrongComponents() [][]int {
	if !g.Directed() {
		return g.Components()
	}
	arrows := simple.NewDirectedGraph()
	for k := range g.Len() {
		arrows.AddNode(simple.Node(k))
	}
	for _, link := range g.Links() {
		arrows.SetEdge(simple.Edge{F: simple.Node(link[0]), T: simple.Node(link[1])})
	}
	var components [][]int
	for _, group := range topo.TarjanSCC(arrows) {
		nodes := make([]int, len(group))
		for i, node := range group {
			nodes[i] = int(node.ID())
		}
		slices.Sort(nodes)
		components = append(components, nodes)
	}
	slices.SortFunc(components, func(a, b []int) int { return cmp.Or(len(b)-len(a), a[0]-b[0]) })
	return components
}
