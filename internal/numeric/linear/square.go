package linear

import (
	"gonum.org/v1/gonum/mat"

	"github.com/diffnet/diffnet/internal/numeric/lanes"
	"github.com/diffnet/diffnet/internal/numeric/parallel"
)

// This file works on dense matrices that are given row by row.

// tile is the side of the squares in which a matrix is gone through, so that they stay in the cache.
const tile = 16

// eachLowerTile calls visit with parts of rows that cover all entries below the diagonal.
func eachLowerTile(n int, visit func(row, from, to int)) {
	for top := 0; top < n; top += tile {
		for left := 0; left <= top; left += tile {
			for row := top; row < min(top+tile, n); row++ {
				visit(row, left, min(left+tile, row))
			}
		}
	}
}

// Transpose transposes an n x n matrix in place.
func Transpose(a []float64, n int) {
	eachLowerTile(n, func(i, from, to int) {
		for j := from; j < to; j++ {
			a[i*n+j], a[j*n+i] = a[j*n+i], a[i*n+j]
		}
	})
}

// MirrorLower makes an n x n matrix symmetric, from its lower half.
func MirrorLower(a []float64, n int) {
	eachLowerTile(n, func(i, from, to int) {
		for j := from; j < to; j++ {
			a[j*n+i] = a[i*n+j]
		}
	})
}

// product returns a b. It uses the vector kernels, which are several times as fast as gonum's.
func product(a, b *mat.Dense) *mat.Dense {
	const columnsTogether = 16
	rows, inner := a.Dims()
	_, columns := b.Dims()
	result, zeros := make([]float64, rows*columns), make([]float64, rows)
	left, right := mat.DenseCopyOf(a).RawMatrix().Data, b.RawMatrix()
	parallel.For((columns+columnsTogether-1)/columnsTogether, func(part int) {
		from := part * columnsTogether
		width := min(columnsTogether, columns-from)
		panel := make([]float64, 0, inner*width)
		for i := range inner {
			panel = append(panel, right.Data[i*right.Stride+from:][:width]...)
		}
		dst := lanes.Span{Values: result[from:], Rows: rows, Lanes: width, Stride: columns}
		lanes.Affine(dst, left, zeros, lanes.Span{Values: panel, Rows: inner, Lanes: width, Stride: width})
	})
	return mat.NewDense(rows, columns, result)
}

// factor is a matrix with its transpose.
type factor struct{ plain, transposed *mat.Dense }

func newFactor(a mat.Matrix) factor { return factor{mat.DenseCopyOf(a), mat.DenseCopyOf(a.T())} }

// around returns A X A'.
func (f factor) around(x *mat.Dense) *mat.Dense { return product(product(f.plain, x), f.transposed) }
