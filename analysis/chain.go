package analysis

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/model/topology"
	"github.com/diffnet/diffnet/model/weights"
)

// mixing holds a combination matrix's off-diagonal entries by column. Working
// with differences between nodes keeps consensus an exact null vector, which is
// what small step-sizes need.
type mixing [][]term

type term struct {
	node   int
	weight float64
}

// addPull adds (A' - I) x to dst, where x holds m values for each node.
func (a mixing) addPull(dst, x []float64, m int) {
	for k, column := range a {
		to, own := dst[k*m:(k+1)*m], x[k*m:(k+1)*m]
		for _, t := range column {
			other := x[t.node*m:][:len(own)]
			for i, xk := range own {
				to[i] += t.weight * (other[i] - xk)
			}
		}
	}
}

// times returns A x.
func (a mixing) times(x []float64) []float64 {
	product := slices.Clone(x)
	for k, column := range a {
		for _, t := range column {
			product[t.node] += t.weight * x[k]
			product[k] -= t.weight * x[k]
		}
	}
	return product
}

// chain is A1 and A2 on one component of the live network, in its own numbering.
type chain struct {
	// nodes holds the graph's number for each of the component's nodes.
	nodes   []int
	a1, a2  mixing
	classes []class
}

// class is a group of nodes that listen to nobody outside it.
type class struct {
	members []int
	// theta is the Perron vector of A1 A2: zero outside the class, and of sum 1.
	theta []float64
	// reach is how far each node's limit follows this class's: 1 inside it.
	reach []float64
}

// chains splits the nodes that are not down into groups that do not influence each other.
func chains(r fault.Regime) []*chain {
	g := r.A1.Graph
	edges := slices.DeleteFunc(g.Edges(), func(e [2]int) bool {
		return r.A1.At(e[0], e[1])+r.A1.At(e[1], e[0])+r.A2.At(e[0], e[1])+r.A2.At(e[1], e[0]) == 0
	})
	owner, local := make([]*chain, g.Len()), make([]int, g.Len())
	var all []*chain
	for _, nodes := range topology.New(g.Names(), edges).Components() {
		if _, down := slices.BinarySearch(r.Down, nodes[0]); down {
			continue
		}
		c := &chain{nodes: nodes}
		for i, k := range nodes {
			owner[k], local[k] = c, i
		}
		c.a1, c.a2, all = restrict(r.A1, nodes, local), restrict(r.A2, nodes, local), append(all, c)
	}
	for _, members := range weights.Classes(r.A1, r.A2) {
		if c := owner[members[0]]; c != nil {
			for i, k := range members {
				members[i] = local[k]
			}
			c.classes = append(c.classes, class{members: members})
		}
	}
	return all
}

func restrict(a weights.Matrix, nodes, local []int) mixing {
	columns := make(mixing, len(nodes))
	for i, k := range nodes {
		for l, weight := range a.Column(k) {
			if l != k {
				columns[i] = append(columns[i], term{local[l], weight})
			}
		}
	}
	return columns
}

// solveTheta finds every class's theta from one system, (I - A1 A2) theta = 0,
// made regular by adding that each class's entries sum to 1.
func (c *chain) solveTheta(dense bool) {
	n := len(c.nodes)
	rhs := make([]float64, n)
	for _, class := range c.classes {
		for _, k := range class.members {
			rhs[k] = 1 / float64(len(class.members))
		}
	}
	theta := newSolver(n, func(dst, x []float64) {
		floats.SubTo(dst, x, c.a1.times(c.a2.times(x)))
		for _, class := range c.classes {
			var sum float64
			for _, k := range class.members {
				sum += x[k]
			}
			for _, k := range class.members {
				dst[k] += sum * rhs[k]
			}
		}
	}, dense)(rhs, 1e-15)
	for i := range c.classes {
		class := &c.classes[i]
		class.theta = make([]float64, n)
		for _, k := range class.members {
			class.theta[k] = theta[k]
		}
	}
}

// solveReach finds, for each class, the h with A2' A1' h = h that is 1 on it and 0 on the others.
func (c *chain) solveReach(dense bool) {
	n := len(c.nodes)
	if len(c.classes) == 1 {
		c.classes[0].reach = slices.Repeat([]float64{1}, n)
		return
	}
	solve := newSolver(n, func(dst, x []float64) {
		clear(dst)
		c.a1.addPull(dst, x, 1)
		c.a2.addPull(dst, floats.AddTo(make([]float64, n), x, dst), 1)
		floats.Scale(-1, dst)
		for _, class := range c.classes {
			level := floats.Dot(class.theta, x)
			for _, k := range class.members {
				dst[k] += level
			}
		}
	}, dense)
	for i, class := range c.classes {
		rhs := make([]float64, n)
		for _, k := range class.members {
			rhs[k] = 1
		}
		c.classes[i].reach = solve(rhs, 1e-15)
	}
}
