package weights

import (
	"slices"

	"gonum.org/v1/gonum/graph"
	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/topo"
)

// Classes returns the closed classes of the chain A1 A2: the smallest groups of
// nodes that listen to nobody outside the group. Each class has a theta of its
// own, and every other node follows one or more of them. Assumption 2 asks for
// one class that holds every node. Nodes and classes are in ascending order.
func Classes(a1, a2 Matrix) [][]int {
	// Vertex k is w_k, which listens through A2. Vertex n+k is phi_k, which listens through A1.
	n := len(a1.Self)
	listens := simple.NewDirectedGraph()
	for k := range n {
		for l := range a2.Column(k) {
			listens.SetEdge(simple.Edge{F: simple.Node(k), T: simple.Node(n + l)})
		}
		for l := range a1.Column(k) {
			listens.SetEdge(simple.Edge{F: simple.Node(n + k), T: simple.Node(l)})
		}
	}
	var classes [][]int
	for _, group := range topo.TarjanSCC(listens) {
		if !closed(listens, group) {
			continue
		}
		var class []int
		for _, v := range group {
			if k := int(v.ID()); k < n {
				class = append(class, k)
			}
		}
		slices.Sort(class)
		classes = append(classes, class)
	}
	slices.SortFunc(classes, slices.Compare)
	return classes
}

func closed(g graph.Directed, group []graph.Node) bool {
	inside := make(map[int64]bool, len(group))
	for _, v := range group {
		inside[v.ID()] = true
	}
	for _, v := range group {
		for to := g.From(v.ID()); to.Next(); {
			if !inside[to.Node().ID()] {
				return false
			}
		}
	}
	return true
}

// Period returns the greatest common divisor of the lengths of the cycles of
// A1 A2 through a node of a closed class. Assumption 2 asks for 1.
func Period(a1, a2 Matrix, node int) int {
	// Vertices are numbered as in Classes. Each round is two edges.
	n := len(a1.Self)
	depth, period := map[int]int{node: 0}, 0
	for queue := []int{node}; len(queue) > 0; queue = queue[1:] {
		from, a, offset := queue[0], a2, n
		if from >= n {
			a, offset = a1, 0
		}
		for l := range a.Column(from % n) {
			if _, seen := depth[l+offset]; !seen {
				depth[l+offset] = depth[from] + 1
				queue = append(queue, l+offset)
			}
			period = gcd(period, depth[from]+1-depth[l+offset])
		}
	}
	return period / 2
}

func gcd(a, b int) int {
	if b == 0 {
		return a
	}
	return gcd(b, a%b)
}
