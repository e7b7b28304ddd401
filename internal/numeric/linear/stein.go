package linear

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/gonum"
	"gonum.org/v1/gonum/mat"

	"github.com/diffnet/diffnet/internal/numeric/lanes"
)

// Stein solves X = T X T' + C for one T and many C, by the real Schur form of T. The work does not depend
// on how slowly T's modes decay. Modes with an eigenvalue of 1 are conserved, and are kept apart from the others.
type Stein struct {
	n int
	// T = lift S reduce + basis measure, where S is upper triangular but for blocks of 2 x 2.
	// The first two are empty if all modes are conserved, and the others if none is.
	lift, reduce, basis, measure factor
	s                            *mat.Dense
	// blocks holds the first row of each block on S's diagonal, and then S's size.
	blocks []int
	radius float64
}

// SteinWork is roughly the time of one solution, in that of a scalar operation.
func SteinWork(n int) float64 { return 0.5 * float64(n) * float64(n) * float64(n+100) }

// SchurWork is that of NewStein.
func SchurWork(n int) float64 { return 18 * float64(n) * float64(n) * float64(n+100) }

// NewStein returns the solver for an n x n matrix, which it overwrites. An eigenvalue within atOne of 1
// counts as 1. It returns nil if the eigenvalues cannot be found, or if a conserved mode grows.
func NewStein(t []float64, n int, atOne float64) *Stein {
	vectors := schur(t, n)
	if vectors == nil {
		return nil
	}
	kept, sorted := moveConservedFirst(t, vectors, n, atOne)
	if !sorted {
		return nil
	}
	form, u := mat.NewDense(n, n, t), mat.NewDense(n, n, vectors)
	s := &Stein{n: n}
	if kept < n {
		s.s = mat.DenseCopyOf(form.Slice(kept, n, kept, n))
		s.lift = newFactor(u.Slice(0, n, kept, n))
		s.reduce = factor{s.lift.transposed, s.lift.plain}
		s.findBlocks()
	}
	if kept == 0 {
		return s
	}
	for i := range kept {
		for j := i + 1; j < kept; j++ {
			if math.Abs(form.At(i, j)) > 1e-5 {
				return nil
			}
		}
	}
	s.basis = newFactor(u.Slice(0, n, 0, kept))
	s.measure = factor{s.basis.transposed, s.basis.plain}
	if kept < n && s.Stable() {
		// Beside the Schur vectors, a decaying mode has a part -X in the conserved ones, where X (I - S) = S_12.
		var transposed, lift, measure mat.Dense
		_ = transposed.Solve(s.oneMinusS().T(), form.Slice(0, kept, kept, n).T()) // the error only warns of a poor condition number
		x := mat.DenseCopyOf(transposed.T())
		lift.Sub(s.lift.plain, product(s.basis.plain, x))
		measure.Add(s.measure.plain, product(x, s.reduce.plain))
		s.lift = newFactor(&lift)
		s.measure = newFactor(&measure)
	}
	return s
}

// schur replaces T by U' T U, which is triangular but for blocks of 2 x 2, and returns the orthogonal U or nil.
func schur(t []float64, n int) []float64 {
	if !(floats.Norm(t, 1) < 1e100) {
		return nil
	}
	var routines gonum.Implementation
	reflectors, work := make([]float64, n-1), make([]float64, 128*n+8192)
	routines.Dgehrd(n, 0, n-1, t, n, reflectors, work, len(work))
	vectors := slices.Clone(t)
	routines.Dorghr(n, 0, n-1, vectors, n, reflectors, work, len(work))
	for i := 2; i < n; i++ {
		clear(t[i*n:][:i-1])
	}
	iterate := func() bool {
		return routines.Dhseqr(lapack.EigenvaluesAndSchur, lapack.SchurOrig, n, 0, n-1, t, n, make([]float64, n), make([]float64, n), vectors, n, work, len(work)) == 0
	}
	if !converges(iterate) {
		return nil
	}
	return vectors
}

// eigenvalueAt returns an eigenvalue of the block of a Schur form that begins in row i, and the block's size.
func eigenvalueAt(form []float64, n, i int) (value complex128, size int) {
	if i+1 == n || form[(i+1)*n+i] == 0 {
		return complex(form[i*n+i], 0), 1
	}
	return complex(form[i*n+i], math.Sqrt(math.Abs(form[i*n+i+1]*form[(i+1)*n+i]))), 2
}

// moveConservedFirst reorders a Schur form, and counts its eigenvalues at 1.
func moveConservedFirst(form, vectors []float64, n int, atOne float64) (kept int, sorted bool) {
	var routines gonum.Implementation
	for i := 0; i < n; {
		value, size := eigenvalueAt(form, n, i)
		if cmplx.Abs(value-1) <= atOne {
			_, _, moved := routines.Dtrexc(lapack.UpdateSchur, n, form, n, vectors, n, i, kept, make([]float64, n))
			if !moved {
				return 0, false
			}
			kept += size
		}
		i += size
	}
	return kept, true
}

func (s *Stein) findBlocks() {
	n, _ := s.s.Dims()
	for i := 0; i < n; {
		value, size := eigenvalueAt(s.s.RawMatrix().Data, n, i)
		s.blocks = append(s.blocks, i)
		s.radius = max(s.radius, cmplx.Abs(value))
		i += size
	}
	s.blocks = append(s.blocks, n)
}

func (s *Stein) oneMinusS() *mat.Dense {
	var difference mat.Dense
	difference.Scale(-1, s.s)
	for i := range difference.RawMatrix().Rows {
		difference.Set(i, i, 1+difference.At(i, i))
	}
	return &difference
}

// Stable reports whether all modes that are not conserved decay. The methods below need that.
func (s *Stein) Stable() bool { return s.radius < 1-1e-14 }

// Radius returns the largest modulus of an eigenvalue that is not conserved.
func (s *Stein) Radius() float64 { return s.radius }

// Conserves reports whether any mode is conserved.
func (s *Stein) Conserves() bool { return s.basis.plain != nil }

// ConservedCovariance returns the covariance of the conserved part of a vector whose covariance is P.
func (s *Stein) ConservedCovariance(p []float64) []float64 {
	if !s.Conserves() {
		return make([]float64, len(p))
	}
	return s.basis.around(s.measure.around(mat.NewDense(s.n, s.n, p))).RawMatrix().Data
}

// Limit returns where x' = T x + c ends from a start. rests is false if c keeps adding to a conserved mode.
func (s *Stein) Limit(start, c []float64) (limit []float64, rests bool) {
	times := func(a *mat.Dense, x mat.Vector) *mat.VecDense {
		var y mat.VecDense
		y.MulVec(a, x)
		return &y
	}
	sum, constant := mat.NewVecDense(s.n, nil), mat.NewVecDense(s.n, c)
	if s.s != nil {
		var reduced mat.VecDense
		_ = reduced.SolveVec(s.oneMinusS(), times(s.reduce.plain, constant)) // the error only warns of a poor condition number
		sum = times(s.lift.plain, &reduced)
	}
	if !s.Conserves() {
		return sum.RawVector().Data, true
	}
	sum.AddVec(sum, times(s.basis.plain, times(s.measure.plain, mat.NewVecDense(s.n, start))))
	return sum.RawVector().Data, times(s.measure.plain, constant).Norm(2) <= 1e-8*(sum.Norm(2)+norm(c))
}

// Solve returns the sum of T^t C T'^t over all t, for the part of C that is not conserved.
func (s *Stein) Solve(c []float64) []float64 {
	if s.s == nil {
		return make([]float64, len(c))
	}
	x := s.reduce.around(mat.NewDense(s.n, s.n, c))
	s.solveTriangular(x.RawMatrix().Data)
	return s.lift.around(x).RawMatrix().Data
}

// solveTriangular replaces C by the X with X = S X S' + C. It goes from the last block of rows to the first,
// and in each from the last block of columns to the first, as Bartels and Stewart's method does.
func (s *Stein) solveTriangular(x []float64) {
	n, form := s.blocks[len(s.blocks)-1], s.s.RawMatrix().Data
	y := make([]float64, n*n) // X S'
	for b := len(s.blocks) - 2; b >= 0; b-- {
		top, end := s.blocks[b], s.blocks[b+1]
		for i := top; i < end; i++ {
			for k := end; k < n; k++ {
				lanes.AddScaled(x[i*n:][:n], form[i*n+k], y[k*n:])
			}
		}
		for c := len(s.blocks) - 2; c >= 0; c-- {
			s.solveBlock(x, y, top, end, s.blocks[c], s.blocks[c+1])
		}
	}
}

// solveBlock finishes the entries of X and of Y = X S' in some rows and columns. Those to their right are finished.
func (s *Stein) solveBlock(x, y []float64, top, bottom, left, right int) {
	n, form := s.blocks[len(s.blocks)-1], s.s.RawMatrix().Data
	width := right - left
	count := (bottom - top) * width
	place := func(unknown int) (i, j int) { return top + unknown/width, left + unknown%width }
	for u := range count {
		i, j := place(u)
		y[i*n+j] = floats.Dot(x[i*n+right:(i+1)*n], form[j*n+right:(j+1)*n])
	}
	var system smallSystem
	for u := range count {
		i, j := place(u)
		system[u][u] = 1
		system[u][count] = x[i*n+j]
		for v := range count {
			k, l := place(v)
			system[u][v] -= form[i*n+k] * form[j*n+l]
			if l == j {
				system[u][count] += form[i*n+k] * y[k*n+j]
			}
		}
	}
	system.eliminate(count)
	for u := range count {
		i, j := place(u)
		x[i*n+j] = system[u][count] / system[u][u]
		for l := left; l < right; l++ {
			y[i*n+l] += x[i*n+j] * form[l*n+j]
		}
	}
}

// smallSystem holds up to four equations, each with its right-hand side after its last coefficient.
type smallSystem [4][5]float64

// eliminate makes the first count equations diagonal, by Gauss and Jordan's method with pivoting.
func (s *smallSystem) eliminate(count int) {
	for u := range count {
		for v := u + 1; v < count; v++ {
			if math.Abs(s[v][u]) > math.Abs(s[u][u]) {
				s[u], s[v] = s[v], s[u]
			}
		}
		for v := range count {
			factor := s[v][u] / s[u][u]
			for column := u; v != u && column <= count; column++ {
				s[v][column] -= factor * s[u][column]
			}
		}
	}
}
