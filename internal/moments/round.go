package moments

import (
	"slices"

	"github.com/diffnet/diffnet/internal/lanes"
	"github.com/diffnet/diffnet/internal/linear"
)

// round is s' = T s + c + K x. It is not safe for concurrent use.
type round struct {
	// next holds the rows of T with c, and effects the columns of K.
	next    vector
	effects [][]term
	sources []*source
	// sourceOf has an entry for each noise. Q is kept as the sources' blocks, which have blockNumbers numbers.
	sourceOf     []*source
	blockNumbers int
	// meanWork and covarianceWork are roughly the time of a round for each, in that of a scalar operation.
	meanWork, covarianceWork float64
	// The rest is working space.
	row, inputMeans, moments []float64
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
		for _, t := range a.terms {
			if t.index >= n {
				r.effects[t.index-n] = append(r.effects[t.index-n], term{i, t.weight})
			}
		}
		if len(sources) > 0 {
			r.next[i].terms = slices.DeleteFunc(slices.Clone(a.terms), func(t term) bool { return t.index >= n })
		}
		r.meanWork += float64(2 + len(r.next[i].terms))
	}
	r.covarianceWork = r.meanWork*(20+1.5*vectorShare*float64(n)) + 2*float64(n)*float64(n)
	for _, s := range sources {
		r.prepare(s)
	}
	return r
}

// prepare finds the supports of a source's causes, and counts its work.
func (r *round) prepare(s *source) {
	var effects float64
	for _, column := range r.effects[s.first:][:s.size] {
		effects += float64(len(column))
	}
	r.covarianceWork += (effects+float64(s.size))*r.wholeRowWork()/2 + effects*float64(s.size)
	for i := range s.causes {
		c := &s.causes[i]
		var ofState, ofNoise float64
		for _, input := range c.inputs {
			for _, t := range input.terms {
				if t.index < len(r.next) {
					c.support = append(c.support, t.index)
					ofState++
				} else {
					ofNoise += float64(10 + r.sourceOf[t.index-len(r.next)].size/2)
				}
			}
		}
		slices.Sort(c.support)
		c.support = slices.Compact(c.support)
		gathering := min(float64(len(c.support)), r.wholeRowWork())
		r.covarianceWork += 50 + c.work + ofNoise + ofState*(gathering+float64(len(c.inputs))/2)
	}
}

func (r *round) wholeRowWork() float64 { return 5 + vectorShare*float64(len(r.next)) }

// valueAt returns a number's mean, given that of the state. Noises have none.
func (a affine) valueAt(mean []float64) float64 {
	sum := a.constant
	for _, t := range a.terms {
		if t.index < len(mean) {
			sum += t.weight * mean[t.index]
		}
	}
	return sum
}

// advanceMean sets dst = T mean + c.
func (r *round) advanceMean(dst, mean []float64) {
	for i, a := range r.next {
		dst[i] = a.valueAt(mean)
	}
}

// noise sets q to the blocks of Q, for a state with a mean and a covariance P. With a nil mean,
// it leaves out all means and constants, which gives the part of Q that is linear in P.
func (r *round) noise(q, mean, p []float64) {
	clear(q)
	if r.row == nil {
		r.row = make([]float64, len(r.next)+len(r.sourceOf))
	}
	for _, s := range r.sources {
		for i := range s.causes {
			c := &s.causes[i]
			c.addCovariance(q[s.at:][:s.size*s.size], r.momentsOf(c, q, mean, p))
		}
	}
}

// momentsOf returns the second moments of a cause's inputs. They are valid until the next call.
func (r *round) momentsOf(c *cause, q, mean, p []float64) []float64 {
	count := len(c.inputs)
	r.inputMeans = slices.Grow(r.inputMeans[:0], count)[:count]
	r.moments = slices.Grow(r.moments[:0], count*count)[:count*count]
	means, moments, row := r.inputMeans, r.moments, r.row
	clear(means)
	for a := 0; a < count && mean != nil; a++ {
		means[a] = c.inputs[a].valueAt(mean)
	}
	for a, input := range c.inputs {
		r.setRow(c.support, input, q, p)
		for b := a; b < count; b++ {
			moment := means[a] * means[b]
			for _, t := range c.inputs[b].terms {
				moment += t.weight * row[t.index]
			}
			moments[a*count+b] = moment
			moments[b*count+a] = moment
		}
		r.clearRow(input)
	}
	return moments
}

// setRow sets row to the covariance of an input with the noises, and with some entries of the state.
func (r *round) setRow(support []int, input affine, q, p []float64) {
	n, row := len(r.next), r.row
	wholeRows := float64(len(support)) > r.wholeRowWork()
	for _, j := range support {
		row[j] = 0
	}
	for _, t := range input.terms {
		switch {
		case t.index >= n:
			earlier := r.sourceOf[t.index-n]
			lanes.AddScaled(row[n+earlier.first:][:earlier.size], t.weight, q[earlier.at+(t.index-n-earlier.first)*earlier.size:])
		case wholeRows:
			lanes.AddScaled(r.row[:n], t.weight, p[t.index*n:])
		default:
			entries := p[t.index*n:][:n]
			for _, j := range support {
				row[j] += t.weight * entries[j]
			}
		}
	}
}

// clearRow undoes what setRow did to the noises' part of row.
func (r *round) clearRow(input affine) {
	n := len(r.next)
	for _, t := range input.terms {
		if t.index >= n {
			earlier := r.sourceOf[t.index-n]
			clear(r.row[n+earlier.first:][:earlier.size])
		}
	}
}

// addNoise adds K Q K' to the lower half of p.
func (r *round) addNoise(p, q []float64) {
	n := len(r.next)
	row := make([]float64, n) // one row of Q K'
	for _, s := range r.sources {
		columns := r.effects[s.first:][:s.size]
		for i, column := range columns {
			clear(row)
			for j, covariance := range q[s.at+i*s.size:][:s.size] {
				for _, t := range columns[j] {
					row[t.index] += covariance * t.weight
				}
			}
			for _, t := range column {
				lanes.AddScaled(p[t.index*n:][:t.index+1], t.weight, row)
			}
		}
	}
}

// transform sets the lower half of p to that of T P T'. scratch has the same size.
func (r *round) transform(p, scratch []float64) {
	n := len(r.next)
	clear(scratch)
	for i, a := range r.next {
		for _, t := range a.terms {
			lanes.AddScaled(scratch[i*n:][:n], t.weight, p[t.index*n:])
		}
	}
	linear.Transpose(scratch, n)
	for i, a := range r.next {
		half := p[i*n:][:i+1]
		clear(half)
		for _, t := range a.terms {
			lanes.AddScaled(half, t.weight, scratch[t.index*n:])
		}
	}
}
