package moments

import (
	"slices"

	"github.com/diffnet/diffnet/internal/numeric/lanes"
	"github.com/diffnet/diffnet/internal/numeric/linear"
)

// round is s' = T s + c + K x. It is not safe for concurrent use.
type round struct {
	// next holds the rows of T with c, and effects the columns of K.
	next    vector
	effects [][]term
	// sure says which entries it gives the same value in every trial.
	sure    []bool
	sources []*source
	// sourceOf has an entry for each noise. Q is kept as the sources' blocks, which have blockNumbers numbers.
	sourceOf     []*source
	blockNumbers int
	// meanWork and covarianceWork are roughly the time of a round for each, in that of a scalar operation.
	meanWork, covarianceWork float64
	// ofWhite is the lower half of what white noises add to the covariance, once that has been needed.
	ofWhite []float64
	// row is working space. Its entries for the noises are zero between uses.
	row []float64
}

// vectorShare is the time of one operation in a long vector, as a share of that of a scalar one.
const vectorShare = 0.15

func newRound(after vector, sources []*source) *round {
	n := len(after)
	r := &round{next: after, sources: sources}
	for _, s := range sources {
		s.at = r.blockNumbers
		r.blockNumbers += s.size * s.size
		r.sourceOf = append(r.sourceOf, slices.Repeat([]*source{s}, s.size)...)
	}
	r.effects = make([][]term, len(r.sourceOf))
	for i, a := range after {
		r.sure = append(r.sure, a.sure())
		for _, t := range a.terms {
			if t.Index >= n {
				r.effects[t.Index-n] = append(r.effects[t.Index-n], term{Index: i, Weight: t.Weight})
			}
		}
		if len(sources) > 0 {
			r.next[i].terms = slices.DeleteFunc(slices.Clone(a.terms), func(t term) bool { return t.Index >= n })
		}
		r.meanWork += float64(2 + len(r.next[i].terms))
	}
	r.covarianceWork = 1000 + r.meanWork*(20+1.5*vectorShare*float64(n)) + 2*float64(n)*float64(n)
	if len(sources) > 0 {
		r.row = make([]float64, n+len(r.sourceOf))
	}
	for _, s := range sources {
		r.prepare(s)
	}
	return r
}

// valueAt returns a number's mean, given that of the state. Noises have none.
func (a affine) valueAt(mean []float64) float64 {
	sum := a.constant
	for _, t := range a.terms {
		if t.Index < len(mean) {
			sum += t.Weight * mean[t.Index]
		}
	}
	return sum
}

// advance moves some moments on by the round, and returns roughly the work.
func (r *round) advance(m *moments, space *workspace) (work float64) {
	n := len(r.next)
	if m.covariance == nil && len(r.sources) > 0 {
		m.covariance = make([]float64, n*n)
	}
	if m.covariance != nil {
		space.q = resized(space.q, r.blockNumbers)
		space.square = resized(space.square, n*n)
		r.noise(space.q, m.mean, m.covariance)
		r.transform(m.covariance, space.square)
		if m.mean == nil {
			r.addNoise(m.covariance, space.q)
		} else {
			r.addOwnNoise(m.covariance, space.q)
		}
		linear.MirrorLower(m.covariance, n)
		work += r.covarianceWork
	}
	if m.mean != nil {
		space.mean = append(space.mean[:0], m.mean...)
		r.advanceMean(m.mean, space.mean)
	}
	return work + r.meanWork
}

// advanceMean sets dst = T mean + c.
func (r *round) advanceMean(dst, mean []float64) {
	for i, a := range r.next {
		dst[i] = a.valueAt(mean)
	}
}

// transform sets the lower half of p to that of T P T'. scratch has the same size.
func (r *round) transform(p, scratch []float64) {
	// A panel of columns has about this many numbers, so that it stays in the cache.
	const panelNumbers = 1 << 17
	n := len(r.next)
	width := max(panelNumbers/n, 96) &^ 15
	for from := 0; from < n; from += width {
		for i, a := range r.next {
			lanes.SumRows(scratch[i*n:][from:min(from+width, n)], a.terms, p[from:], n)
		}
	}
	linear.Transpose(scratch, n)
	for from := 0; from < n; from += width {
		for i := from; i < n; i++ {
			lanes.SumRows(p[i*n:][from:min(from+width, i+1)], r.next[i].terms, scratch[from:], n)
		}
	}
}
