package topology

import (
	"math/rand/v2"

	"gonum.org/v1/gonum/graph/graphs/gen"
	"gonum.org/v1/gonum/graph/simple"
)

// SmallWorld returns Watts and Strogatz's graph: a ring on which each node is
// linked to the reach nearest on either side, with each link rewired by chance.
//
// gonum's SmallWorldsBB does not start from that ring: at no rewiring it has no edge.
func SmallWorld(n, reach int, rewire float64, source *rand.Rand) *Graph {
	edges := circulant(n, nearest(reach)).Edges()
	present := edgeSet(edges)
	for i, e := range edges {
		kept, other := e[source.IntN(2)], source.IntN(n)
		if moved := ordered(kept, other); source.Float64() < rewire && kept != other && !present[moved] {
			delete(present, e)
			edges[i], present[moved] = moved, true
		}
	}
	return numbered(n, edges)
}

// ScaleFree returns Barabási and Albert's graph: each new node links to that
// many earlier ones, chosen in proportion to their degrees.
func ScaleFree(n, links int, source *rand.Rand) (*Graph, error) {
	g := simple.NewUndirectedGraph()
	err := gen.PreferentialAttachment(g, n, links, source)
	var edges [][2]int
	for all := g.Edges(); all.Next(); {
		edges = append(edges, [2]int{int(all.Edge().From().ID()), int(all.Edge().To().ID())})
	}
	return numbered(n, edges), err
}
