package scenarios

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/numeric/random"
	"github.com/diffnet/diffnet/model/topology"
)

const defaultDegree = 4

func nodeCount(v value) int { return v.get("nodes").integer() }

func nodesKey(most float64) *declaration {
	return key("nodes", anInteger(1, most).called("the number of nodes").needed(), "The number of nodes.")
}

func onlyNodes() []*declaration { return []*declaration{nodesKey(maxNodes)} }

func randomKeys() []*declaration {
	return append(onlyNodes(), key("degree", aNumber(0, unbounded), "The mean number of other neighbours."))
}

func sideKeys() []*declaration {
	return []*declaration{
		key("nodes", anInteger(1, maxNodes), "The number of nodes."),
		key("rows", anInteger(1, maxNodes), "The rows of a grid or torus."),
		key("columns", anInteger(1, maxNodes), "The columns of a grid or torus."),
	}
}

func radiusKey() *declaration {
	return key("radius", aPositiveNumber(), "The radio range of a geometric graph or a file of coordinates.")
}

func geometricKeys() []*declaration { return append(onlyNodes(), radiusKey()) }

func degreeKey() *declaration {
	return key("degree", anInteger(1, maxNodes).byDefault(defaultDegree), "The number of other neighbours.")
}

func regularKeys() []*declaration { return append(onlyNodes(), degreeKey()) }

func smallWorldKeys() []*declaration {
	return append(regularKeys(), key("rewire", aNumber(0, 1).byDefault(0.1), "The chance that a small-world link is moved."))
}

func scaleFreeKeys() []*declaration { return []*declaration{nodesKey(maxScaleFree), degreeKey()} }

func shape(build func(n int) *topology.Graph) graphKind {
	return graphKind{onlyNodes, func(v value, _ random.Key) *topology.Graph { return build(nodeCount(v)) }}
}

// checkEdgeCount refuses a graph with too many edges. Generators call it before they make any.
func checkEdgeCount(v value, edges float64) {
	if edges > maxEdges {
		v.fail("%.0f edges are over the limit of %d", edges, maxEdges)
	}
}

func readComplete(v value, _ random.Key) *topology.Graph {
	n := nodeCount(v)
	checkEdgeCount(v, float64(n)*float64(n-1)/2)
	if v.err != nil {
		return nil
	}
	return topology.Complete(n)
}

// exponentialEdges counts them. Hops of h and of n - h give the same edges, and a hop of n / 2 gives each twice.
func exponentialEdges(n int) (edges float64) {
	seen := map[int]bool{}
	for hop := 1; hop < n; hop *= 2 {
		switch {
		case 2*hop == n:
			edges += float64(n / 2)
		case !seen[n-hop]:
			edges += float64(n)
		}
		seen[hop] = true
	}
	return edges
}

func readExponential(v value, _ random.Key) *topology.Graph {
	n := nodeCount(v)
	checkEdgeCount(v, exponentialEdges(n))
	if v.err != nil {
		return nil
	}
	return topology.Exponential(n)
}

func readRandom(v value, key random.Key) *topology.Graph {
	n := nodeCount(v)
	most := float64(n - 1)
	degree := v.get("degree").numberOr(min(defaultDegree, most))
	edges := math.Round(min(degree, most) * float64(n) / 2)
	if edges < most {
		v.get("degree").fail("a connected graph of %d nodes needs a mean degree of at least %.4g", n, 2*most/float64(n))
	} else if degree > most {
		v.note("topology: %s cannot have a mean degree of %g, so every pair is linked", input.Count(n, "node"), degree)
	}
	checkEdgeCount(v, edges)
	if v.err != nil {
		return nil
	}
	return topology.Random(n, int(edges), key.Stream())
}

// readSides returns a lattice's rows and columns. From nodes alone it makes the squarest one.
func readSides(v value) (rows, columns int) {
	rows = v.get("rows").integer()
	columns = v.get("columns").integer()
	n := v.get("nodes").integerOr(rows * columns)
	if n == 0 {
		v.get("nodes").expectInstead("rows and columns, or nodes")
		return 1, 1
	}
	if rows == 0 && columns == 0 {
		for rows = int(math.Sqrt(float64(n))); n%rows != 0; {
			rows--
		}
	}
	if rows == 0 {
		rows = n / columns
	} else if columns == 0 {
		columns = n / rows
	}
	if n > maxNodes {
		v.fail("%d nodes are over the limit of %d", n, maxNodes)
	} else if rows*columns != n {
		v.fail("%d rows of %d columns do not make %d nodes", rows, columns, n)
	}
	if v.err != nil {
		return 1, 1
	}
	return rows, columns
}

func readGrid(v value, _ random.Key) *topology.Graph { return topology.Grid(readSides(v)) }

func readTorus(v value, _ random.Key) *topology.Graph { return topology.Torus(readSides(v)) }

// drawConnected draws until the graph is connected. After enough tries it returns
// the last one, which is then refused with its component sizes.
func drawConnected(v value, key random.Key, draw func(*rand.Rand) (*topology.Graph, error)) (g *topology.Graph) {
	for try, work := 0, 0; try < 100 && work < maxEdges && v.err == nil; try++ {
		var err error
		if g, err = draw(key.At(try).Stream()); err != nil {
			v.fail("%v", err)
			break
		}
		if len(g.Components()) == 1 {
			break
		}
		work += g.Len() + len(g.Edges())
	}
	return g
}

func readGeometric(v value, key random.Key) *topology.Graph {
	n := nodeCount(v)
	// The default is about one and a half times the radius at which such graphs become connected.
	radius := v.get("radius").numberOr(1.5 * math.Sqrt(math.Log(float64(n+1))/(math.Pi*float64(n))))
	return drawConnected(v, key, func(source *rand.Rand) (*topology.Graph, error) {
		if g := topology.Geometric(n, radius, maxEdges, source); g != nil {
			return g, nil
		}
		return nil, fmt.Errorf("a radius of %g gives over the limit of %d edges", radius, maxEdges)
	})
}

// readDegree returns the number of nodes, and a degree below it. If even is true, the degree must be even.
func readDegree(v value, even bool) (n, degree int) {
	n = nodeCount(v)
	degree = v.get("degree").integer()
	switch {
	case degree >= n:
		v.get("degree").fail("a degree of %d needs more than %d nodes", degree, n)
	case even && degree%2 == 1:
		v.get("degree").fail("must be even for this kind of topology")
	case n*degree%2 == 1:
		v.get("degree").fail("an odd degree needs an even number of nodes")
	}
	checkEdgeCount(v, float64(n)*float64(degree)/2)
	return n, degree
}

func readRegular(v value, key random.Key) *topology.Graph {
	n, degree := readDegree(v, false)
	return drawConnected(v, key, func(source *rand.Rand) (*topology.Graph, error) { return topology.Regular(n, degree, source), nil })
}

func readSmallWorld(v value, key random.Key) *topology.Graph {
	n, degree := readDegree(v, true)
	rewire := v.get("rewire").number()
	return drawConnected(v, key, func(source *rand.Rand) (*topology.Graph, error) {
		if v.inFirstEdition() {
			return firstEditionSmallWorld(n, degree/2, rewire, source), nil
		}
		return topology.SmallWorld(n, degree/2, rewire, source), nil
	})
}

func readScaleFree(v value, key random.Key) *topology.Graph {
	n, degree := readDegree(v, true)
	return drawConnected(v, key, func(source *rand.Rand) (*topology.Graph, error) { return topology.ScaleFree(n, degree/2, source) })
}
