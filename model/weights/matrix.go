// Package weights builds the combination matrices A1, A2 and C of recursion (2)-(4).
// Most programs want the root package, diffnet, which is built on this one.
package weights

import "github.com/diffnet/diffnet/model/topology"

// Matrix is an N x N matrix that keeps to a graph, stored by column. Entry
// (l, k) is the weight that node k gives node l.
type Matrix struct {
	Graph *topology.Graph
	// Self[k] is entry (k, k).
	Self []float64
	// Others[k][j] is entry (l, k), where l is k's j-th neighbour.
	Others [][]float64

	// coupled says that some entry off the diagonal is not zero.
	coupled bool
}

// Fill returns the matrix whose off-diagonal entries are entry(l, k), and whose
// diagonal makes each column sum to 1.
func Fill(g *topology.Graph, entry func(l, k int) float64) Matrix {
	m := Matrix{Graph: g, Self: make([]float64, g.Len()), Others: make([][]float64, g.Len())}
	for k := range m.Self {
		m.Self[k] = 1
		m.Others[k] = make([]float64, len(g.Neighbours(k)))
		for j, l := range g.Neighbours(k) {
			m.Others[k][j] = entry(l, k)
			m.Self[k] -= m.Others[k][j]
			m.coupled = m.coupled || m.Others[k][j] != 0
		}
	}
	return m
}

// At returns entry (l, k).
func (m Matrix) At(l, k int) float64 {
	if l == k {
		return m.Self[k]
	}
	if j, ok := m.Graph.Position(k, l); ok {
		return m.Others[k][j]
	}
	return 0
}

// Transpose returns the transpose. A Rule gives columns that sum to 1, so C is the transpose of what a Rule builds.
func (m Matrix) Transpose() Matrix {
	t := Fill(m.Graph, func(l, k int) float64 { return m.At(k, l) })
	copy(t.Self, m.Self)
	return t
}

// Diagonal reports whether no node gives any weight to another.
func (m Matrix) Diagonal() bool { return !m.coupled }

// Column yields the row and value of each non-zero entry of column k.
func (m Matrix) Column(k int) func(yield func(l int, weight float64) bool) {
	return func(yield func(int, float64) bool) {
		if m.Self[k] != 0 && !yield(k, m.Self[k]) {
			return
		}
		for j, l := range m.Graph.Neighbours(k) {
			if a := m.Others[k][j]; a != 0 && !yield(l, a) {
				return
			}
		}
	}
}

// Times returns the product of m and the vector x.
func (m Matrix) Times(x []float64) []float64 {
	product := make([]float64, len(x))
	for k, xk := range x {
		if xk == 0 {
			continue
		}
		for l, a := range m.Column(k) {
			product[l] += float64(a * xk)
		}
	}
	return product
}
