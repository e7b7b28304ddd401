package cost

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"
)

// gramSpectrum returns the extreme eigenvalues of X'X, from the singular values of X.
func (s Spec) gramSpectrum() (lowest, highest float64) {
	rows := len(s.Targets)
	if rows == 0 {
		return 0, 0
	}
	var svd mat.SVD
	if !svd.Factorize(mat.NewDense(rows, s.width(), s.Features), mat.SVDNone) {
		return 0, dot(s.Features, s.Features)
	}
	values := svd.Values(nil)
	highest, lowest = values[0], values[len(values)-1]
	if rows < s.width() || lowest < 1e-14*highest {
		lowest = 0
	}
	return lowest * lowest, highest * highest
}

// spectrumWithFreeIntercept returns the extreme eigenvalues of 2 (X'X + r (I - e e')), where e is the last unit vector.
// Outside the span of e and the rows they are all 2r, so only that span is factorised.
func (s Spec) spectrumWithFreeIntercept() (lowest, highest float64) {
	m, rows := s.Dimension, len(s.Targets)
	e := make([]float64, m)
	e[m-1] = 1
	stacked := mat.NewDense(rows+1, m, slices.Concat(s.Features, e))
	var svd mat.SVD
	if !svd.Factorize(stacked, mat.SVDThinV) {
		return 0, 2 * (dot(s.Features, s.Features) + s.Ridge)
	}
	var basis, within mat.Dense
	svd.VTo(&basis)
	within.Mul(stacked, &basis)
	_, size := within.Dims()
	hessian := mat.NewSymDense(size, nil)
	for i := range size {
		hessian.SetSym(i, i, 2*s.Ridge)
	}
	for r := range rows {
		hessian.SymRankOne(hessian, 2, within.RowView(r))
	}
	hessian.SymRankOne(hessian, -2*s.Ridge, within.RowView(rows))
	lowest, highest = Spectrum(hessian)
	if size < m {
		return min(lowest, 2*s.Ridge), max(highest, 2*s.Ridge)
	}
	return lowest, highest
}

// Design is the least-squares problem of all nodes together: their rows and the
// ridge's, stacked. Working on it avoids the normal equations, which square the
// condition number.
type Design struct {
	// qr factorises the rows, with each column scaled to length 1. scale holds the lengths before that.
	qr      mat.QR
	scale   []float64
	targets *mat.VecDense
}

// manyValues is the most that a design stacks as they are. More rows are folded into a triangle, part by part.
const manyValues = 1 << 20

// folded returns a few rows with the same sum of squared errors as those of s, up to a constant: R from [X y] = QR.
func (s Spec) folded() Spec {
	m, rows := s.width(), len(s.Targets)
	joined := mat.NewDense(rows, m+1, nil)
	for r, y := range s.Targets {
		copy(joined.RawRowView(r), s.Row(r))
		joined.Set(r, m, y)
	}
	tau, work := make([]float64, m+1), make([]float64, 64*(m+1))
	lapack64.Geqrf(joined.RawMatrix(), tau, work, len(work))
	s.Features, s.Targets = nil, nil
	for r := range m {
		row := joined.RawRowView(r)
		clear(row[:r])
		s.Features = append(s.Features, row[:m]...)
		s.Targets = append(s.Targets, row[m])
	}
	return s
}

// Stack returns the design of the specs, which must share one dimension.
func Stack(specs []Spec) *Design {
	m := specs[0].width()
	var features, targets []float64
	var ridge float64
	for _, s := range specs {
		if len(features) > manyValues && len(targets) > 4*m {
			few := Spec{Dimension: m, Features: features, Targets: targets}.folded()
			features = append(features[:0], few.Features...)
			targets = append(targets[:0], few.Targets...)
		}
		features = append(features, s.Features...)
		targets = append(targets, s.Targets...)
		ridge += s.Ridge
	}
	rows := len(targets)
	x := mat.NewDense(rows+m, m, append(features, make([]float64, m*m)...))
	d := &Design{targets: mat.NewVecDense(rows+m, append(targets, make([]float64, m)...)), scale: make([]float64, m)}
	for j := range m {
		if j < specs[0].ridged() {
			x.Set(rows+j, j, math.Sqrt(ridge))
		}
		column := x.ColView(j).(*mat.VecDense)
		d.scale[j] = column.Norm(2)
		if d.scale[j] > 0 {
			column.ScaleVec(1/d.scale[j], column)
		}
	}
	d.qr.Factorize(x)
	return d
}

// Singular reports whether the columns are linearly dependent to working
// precision, so that the aggregate cost has no unique minimiser.
func (d *Design) Singular() bool { return !(d.qr.Cond() < 1e12) }

// Condition returns the condition number of X'X without scaling, which sets how
// many rounds a plain run takes. In a large dimension it is an estimate.
func (d *Design) Condition() float64 {
	m := len(d.scale)
	var r mat.Dense
	d.qr.RTo(&r)
	top := r.Slice(0, m, 0, m).(*mat.Dense)
	top.Apply(func(_, j int, x float64) float64 { return x * d.scale[j] }, top)
	if m > 200 {
		return math.Pow(mat.Cond(top, 1)/float64(m), 2)
	}
	return math.Pow(mat.Cond(top, 2), 2)
}

// Solve returns the least-squares solution of a design that is not singular.
func (d *Design) Solve() []float64 {
	var w mat.VecDense
	_ = d.qr.SolveVecTo(&w, false, d.targets) // it fails only if the design is singular
	floats.Div(w.RawVector().Data, d.scale)
	return w.RawVector().Data
}
