package theory

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/network/meanmatrix"
	"github.com/diffnet/diffnet/internal/numeric/linear"
	"github.com/diffnet/diffnet/model/topology"
	"github.com/diffnet/diffnet/model/weights"
)

// Mixing holds a combination matrix's off-diagonal entries by column. Working
// with differences between nodes keeps consensus an exact null vector, which is
// what small step-sizes need.
type Mixing [][]term

type term struct {
	node   int
	weight float64
}

// AddDifferences adds (A' - I) x to dst, where x holds m values for each node.
func (a Mixing) AddDifferences(dst, x []float64, m int) {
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

// Times returns A x.
func (a Mixing) Times(x []float64) []float64 {
	product := slices.Clone(x)
	for k, column := range a {
		for _, t := range column {
			product[t.node] += t.weight * x[k]
			product[k] -= t.weight * x[k]
		}
	}
	return product
}

// Chain is A1 and A2 on one component of the live network, in its own numbering.
type Chain struct {
	// Nodes holds the graph's number for each of the component's nodes.
	Nodes   []int
	A1, A2  Mixing
	Classes []Class
	// branching, unless it is nil, mixes in the place of A1 and A2, which are then only its means.
	branching *branchMixing
}

// Class is a group of nodes that listen to nobody outside it.
type Class struct {
	Members []int
	// Theta is the Perron vector of A1 A2: zero outside the class, and of sum 1.
	Theta []float64
	// Reach is how far each node's limit follows this class's: 1 inside it.
	Reach []float64
}

// chains splits the nodes that are not down into groups that do not influence each other.
func chains(r meanmatrix.Regime) []*Chain {
	g := r.A1.Graph
	edges := slices.DeleteFunc(g.Edges(), func(e [2]int) bool {
		return r.A1.At(e[0], e[1])+r.A1.At(e[1], e[0])+r.A2.At(e[0], e[1])+r.A2.At(e[1], e[0]) == 0
	})
	owner, local := make([]*Chain, g.Len()), make([]int, g.Len())
	var all []*Chain
	for _, nodes := range topology.New(g.Names(), edges).Components() {
		if r.Down.Has(nodes[0]) {
			continue
		}
		c := &Chain{Nodes: nodes}
		for i, k := range nodes {
			owner[k], local[k] = c, i
		}
		c.A1 = restrict(r.A1, nodes, local)
		c.A2 = restrict(r.A2, nodes, local)
		all = append(all, c)
	}
	for _, members := range weights.Classes(r.A1, r.A2) {
		if c := owner[members[0]]; c != nil {
			for i, k := range members {
				members[i] = local[k]
			}
			c.Classes = append(c.Classes, Class{Members: members})
		}
	}
	return all
}

func restrict(a weights.Matrix, nodes, local []int) Mixing {
	columns := make(Mixing, len(nodes))
	for i, k := range nodes {
		for l, weight := range a.Column(k) {
			if l != k {
				columns[i] = append(columns[i], term{local[l], weight})
			}
		}
	}
	return columns
}

// Solve fills in each class's Theta and Reach, unless that has been done.
// It factorises a matrix only for up to that many nodes.
func (c *Chain) Solve(denseUpTo int) {
	if c.Classes[0].Theta == nil {
		c.solveTheta(len(c.Nodes) <= denseUpTo)
		c.solveReach(len(c.Nodes) <= denseUpTo)
	}
}

// solveTheta finds every class's theta from one system, (I - A1 A2) theta = 0,
// made regular by adding that each class's entries sum to 1.
func (c *Chain) solveTheta(dense bool) {
	n := len(c.Nodes)
	rhs := make([]float64, n)
	for _, class := range c.Classes {
		for _, k := range class.Members {
			rhs[k] = 1 / float64(len(class.Members))
		}
	}
	theta := linear.NewSolver(n, func(dst, x []float64) {
		if c.branching == nil {
			floats.SubTo(dst, x, c.A1.Times(c.A2.Times(x)))
		} else {
			floats.SubTo(dst, x, c.gather(c.branching.back(c.scatter(x), nil), 1))
		}
		for _, class := range c.Classes {
			var sum float64
			for _, k := range class.Members {
				sum += x[k]
			}
			for _, k := range class.Members {
				dst[k] += sum * rhs[k]
			}
		}
	}, dense)(rhs, 1e-15)
	for i := range c.Classes {
		class := &c.Classes[i]
		class.Theta = make([]float64, n)
		for _, k := range class.Members {
			class.Theta[k] = theta[k]
		}
	}
}

// solveReach finds, for each class, the h with A2' A1' h = h that is 1 on it and 0 on the others.
func (c *Chain) solveReach(dense bool) {
	n := len(c.Nodes)
	if len(c.Classes) == 1 {
		c.Classes[0].Reach = slices.Repeat([]float64{1}, n)
		return
	}
	solve := linear.NewSolver(n, func(dst, x []float64) {
		if c.branching == nil {
			clear(dst)
			c.A1.AddDifferences(dst, x, 1)
			c.A2.AddDifferences(dst, floats.AddTo(make([]float64, n), x, dst), 1)
		} else {
			floats.SubTo(dst, c.gather(c.branching.forward(c.scatter(x)), 1), x)
		}
		floats.Scale(-1, dst)
		for _, class := range c.Classes {
			level := floats.Dot(class.Theta, x)
			for _, k := range class.Members {
				dst[k] += level
			}
		}
	}, dense)
	for i, class := range c.Classes {
		rhs := make([]float64, n)
		for _, k := range class.Members {
			rhs[k] = 1
		}
		c.Classes[i].Reach = solve(rhs, 1e-15)
	}
}

// gather returns the chain's part of a vector that has m values for each node of the network.
func (c *Chain) gather(values []float64, m int) []float64 {
	part := make([]float64, 0, len(c.Nodes)*m)
	for _, k := range c.Nodes {
		part = append(part, values[k*m:][:m]...)
	}
	return part
}

// scatter is the inverse of gather for one value at each node of a chain whose round branches. Other nodes get 0.
func (c *Chain) scatter(part []float64) []float64 {
	values := make([]float64, c.branching.nodes)
	for i, k := range c.Nodes {
		values[k] = part[i]
	}
	return values
}

// Level returns the theta-weighted mean of x, which has m values for each node of the chain.
func (c Class) Level(x []float64, m int) []float64 {
	level := make([]float64, m)
	for _, k := range c.Members {
		for j := range level {
			level[j] += c.Theta[k] * x[k*m+j]
		}
	}
	return level
}

// AddLevel adds a level to each node's values in dst, as far as the node follows the class.
func (c Class) AddLevel(dst, level []float64) {
	m := len(level)
	for k, reach := range c.Reach {
		for j, x := range level {
			dst[k*m+j] += reach * x
		}
	}
}
