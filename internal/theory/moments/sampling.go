package moments

import (
	"slices"

	"github.com/diffnet/diffnet/internal/numeric/lanes"
	"github.com/diffnet/diffnet/model/cost"
)

// sampling gives the covariance between the gradients that one sample yields at two points.
type sampling struct {
	// centre is subtracted from the points, so that small errors are not lost in rounding.
	centre []float64
	// covariance sets dst, which is M x M, given S = E (e, 1) (f, 1)' for the points' distances e and f from the centre.
	covariance func(dst, s []float64)
	work       float64
}

// samplingNoise returns the noise on node l's gradient at one point after another.
func (b *builder) samplingNoise(l int, points []vector) vector {
	if b.costs[l].sampling == nil {
		b.costs[l].sampling = newSampling(b.Specs[l], b.Optimum)
	}
	sample, m, share := b.costs[l].sampling, b.M, 1/float64(b.Batch)
	var inputs vector
	for _, point := range points {
		inputs = append(inputs, b.sum(1, point, -1, sureVector(sample.centre...))...)
	}
	size, count := len(inputs), len(points)
	inputs = append(inputs, one)
	s, block := make([]float64, (m+1)*(m+1)), make([]float64, m*m)
	addCovariance := func(dst, moments []float64) {
		for p := range count {
			for q := p; q < count; q++ {
				for i := range m + 1 {
					row := moments[size*(size+1):]
					if i < m {
						row = moments[(p*m+i)*(size+1):]
					}
					copy(s[i*(m+1):][:m], row[q*m:])
					s[i*(m+1)+m] = row[size]
				}
				sample.covariance(block, s)
				for i := range m {
					for j, covariance := range block[i*m:][:m] {
						dst[(p*m+i)*size+q*m+j] = covariance * share
						dst[(q*m+j)*size+p*m+i] = covariance * share
					}
				}
			}
		}
	}
	return b.addSource(size, cause{inputs: inputs, work: sample.work * float64(count*(count+1)/2), addCovariance: addCovariance})
}

func newSampling(spec cost.Spec, optimum []float64) *sampling {
	// Up to this dimension, one matrix from S to the covariance is less work than the formulas.
	const tabulatedDimension = 8
	var s *sampling
	if spec.Kind == cost.LMS {
		s = regressorSampling(spec)
	} else {
		s = rowSampling(spec, optimum)
	}
	if spec.Dimension <= tabulatedDimension {
		s.tabulate(spec.Dimension)
	}
	return s
}

// tabulate replaces the covariance, which is linear in S, by its matrix.
func (sample *sampling) tabulate(m int) {
	unit := make([]float64, (m+1)*(m+1))
	table := make([]float64, len(unit)*m*m)
	for at := range unit {
		clear(unit)
		unit[at] = 1
		sample.covariance(table[at*m*m:][:m*m], unit)
	}
	zero := []float64{0}
	sample.work = 50 + 2*vectorShare*float64(len(table))
	sample.covariance = func(dst, s []float64) {
		lanes.Affine(lanes.Span{Values: dst, Rows: 1, Lanes: m * m}, s, zero, lanes.Span{Values: table, Rows: len(s), Lanes: m * m, Stride: m * m})
	}
}

// regressorSampling is R E[f e'] R + R trace(R E[e f']) + noise R, by Isserlis' theorem.
func regressorSampling(spec cost.Spec) *sampling {
	m := spec.Dimension
	product := make([]float64, m*m) // R E[e f']
	return &sampling{centre: spec.Targets, work: float64(2*m*m*m + 20*m*m), covariance: func(dst, s []float64) {
		clear(product)
		scale := spec.Noise * s[len(s)-1]
		for i := range m {
			for k, entry := range spec.Row(i) {
				addScaled(product[i*m:][:m], entry, s[k*(m+1):])
			}
			scale += product[i*m+i]
		}
		for i := range m {
			for j := range m {
				dst[i*m+j] = dot(spec.Row(i), product[j*m:]) + scale*spec.Features[i*m+j]
			}
		}
	}}
}

// rowSampling is n sum_i E g_i(e) g_i(f)' - E g(e) g(f)', for n rows whose gradients g_i sum to g.
// With z_i = (x_i, x_i'centre - y_i), least squares has g_i(e) = 2 x_i z_i'(e, 1).
func rowSampling(spec cost.Spec, centre []float64) *sampling {
	m, rows := spec.Dimension, len(spec.Targets)
	var extended []float64
	whole := make([]float64, m*(m+1)) // g(e) = whole (e, 1)
	for r, y := range spec.Targets {
		z := append(slices.Clone(spec.Row(r)), dot(spec.Row(r), centre)-y)
		extended = append(extended, z...)
		for i, x := range spec.Row(r) {
			addScaled(whole[i*(m+1):][:m+1], 2*x, z)
		}
	}
	left := make([]float64, m+1)
	setLeft := func(z, s []float64) { // left = z'S
		clear(left)
		for i, x := range z[:m+1] {
			addScaled(left, x, s[i*(m+1):])
		}
	}
	return &sampling{centre: centre, work: float64(2 * (rows + m) * (m + 2) * (m + 2)), covariance: func(dst, s []float64) {
		for i := range m {
			setLeft(whole[i*(m+1):], s)
			for j := range m {
				dst[i*m+j] = -dot(left, whole[j*(m+1):])
			}
		}
		for z := range slices.Chunk(extended, m+1) {
			setLeft(z, s)
			weight := 4 * float64(rows) * dot(left, z)
			for i, x := range z[:m] {
				addScaled(dst[i*m:][:m], weight*x, z)
			}
		}
	}}
}

// addScaled and dot go by the length of their first vector. They are for short ones, where a call into a library costs more than the work.
func addScaled(dst []float64, factor float64, x []float64) {
	for i, value := range x[:len(dst)] {
		dst[i] += factor * value
	}
}

func dot(a, b []float64) (sum float64) {
	for i, value := range b[:len(a)] {
		sum += a[i] * value
	}
	return sum
}
