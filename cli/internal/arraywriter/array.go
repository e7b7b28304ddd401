// Package arraywriter writes named arrays as a MATLAB .mat file or a NumPy .npz file.
// An array is a view of its values, so that only the one being written takes memory.
package arraywriter

import (
	"iter"
	"slices"
)

// Variable is an array with its name, which must be valid in MATLAB.
type Variable struct {
	Name string
	Array
}

// element says what an array holds. In a .mat file whole numbers are doubles, as
// MATLAB's own are, since its integers would round whatever is computed from them.
type element int

const (
	realNumber element = iota
	wholeNumber
	// index is a whole number that counts from 0 here and in NumPy, and from 1 in MATLAB.
	index
	truthValue
	text
)

// Array is a scalar, a vector or an array of more dimensions. Its indices come in the same order in both formats.
type Array struct {
	element element
	// shape is empty for a scalar.
	shape []int
	// at returns the i-th value, where the last index varies fastest. Text and sparse arrays do not have it.
	at    func(i int) float64
	texts []string
	// sparse is nil for a dense array.
	sparse *sparse
	// isRow makes a vector a row in MATLAB, where it is otherwise a column.
	isRow bool
}

// Numbers returns an array whose i-th value is at(i), where the last index varies fastest.
func Numbers(at func(i int) float64, shape ...int) Array { return Array{shape: shape, at: at} }

// Number returns a scalar.
func Number(x float64) Array { return Numbers(func(int) float64 { return x }) }

// Vector returns a vector, which is a column in MATLAB.
func Vector(values []float64) Array {
	return Numbers(func(i int) float64 { return values[i] }, len(values))
}

// Row returns a vector that is a row in MATLAB.
func Row(values []float64) Array {
	a := Vector(values)
	a.isRow = true
	return a
}

// Integers is Numbers for whole numbers.
func Integers(at func(i int) int, shape ...int) Array {
	return Array{element: wholeNumber, shape: shape, at: func(i int) float64 { return float64(at(i)) }}
}

// Integer returns a whole scalar.
func Integer(n int) Array { return Integers(func(int) int { return n }) }

// Indices is Integers for positions that count from 0. A .mat file has them counting from 1.
func Indices(at func(i int) int, shape ...int) Array {
	a := Integers(at, shape...)
	a.element = index
	return a
}

// Truths is Numbers for booleans.
func Truths(at func(i int) bool, shape ...int) Array {
	return Array{element: truthValue, shape: shape, at: func(i int) float64 {
		if at(i) {
			return 1
		}
		return 0
	}}
}

// Truth returns a boolean scalar.
func Truth(holds bool) Array { return Truths(func(int) bool { return holds }) }

// Text returns one string.
func Text(s string) Array { return Array{element: text, texts: []string{s}} }

// Texts returns a vector of strings, which is a cell array in MATLAB.
func Texts(list []string) Array { return Array{element: text, shape: []int{len(list)}, texts: list} }

// count returns the number of values, with those that a sparse array leaves out.
func (a Array) count() int {
	n := 1
	for _, side := range a.shape {
		n *= side
	}
	return n
}

// sparse holds a matrix by columns. Those of column k are the entries from starts[k] up to starts[k+1], sorted by row.
type sparse struct {
	starts, rows []int
	values       []float64
}

// Sparse returns the n x n matrix whose column k has the rows and values that column(k) yields, in any order.
// NumPy has no such type, so a .npz file has three vectors in its place: NAME_rows, NAME_columns and NAME_values.
func Sparse(n int, column func(k int) iter.Seq2[int, float64]) Array {
	s, valueInRow := &sparse{starts: []int{0}}, make([]float64, n)
	for k := range n {
		for row, value := range column(k) {
			s.rows = append(s.rows, row)
			valueInRow[row] = value
		}
		added := s.rows[s.starts[k]:]
		slices.Sort(added)
		for _, row := range added {
			s.values = append(s.values, valueInRow[row])
		}
		s.starts = append(s.starts, len(s.rows))
	}
	return Array{shape: []int{n, n}, sparse: s}
}

// Dense returns a sparse matrix with its zeros.
func (a Array) Dense() Array {
	s, n := a.sparse, a.shape[0]
	return Numbers(func(i int) float64 {
		row, column := i/n, i%n
		if at, found := slices.BinarySearch(s.rows[s.starts[column]:s.starts[column+1]], row); found {
			return s.values[s.starts[column]+at]
		}
		return 0
	}, n, n)
}
