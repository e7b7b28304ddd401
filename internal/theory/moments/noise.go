package moments

import (
	"slices"

	"github.com/diffnet/diffnet/internal/numeric/lanes"
)

// This file works out Q from the moments of the state, and adds K Q K' to its covariance.

// prepare finds the supports of a source's causes, and counts its work.
func (r *round) prepare(s *source) {
	var effects float64
	for _, column := range r.effects[s.first:][:s.size] {
		effects += float64(len(column))
	}
	r.covarianceWork += (effects+float64(s.size))*r.wholeRowWork()/2 + effects*float64(s.size)
	for i := range s.causes {
		c := &s.causes[i]
		r.foldWhiteNoise(c)
		var ofState, ofNoise float64
		for _, input := range c.inputs {
			for _, t := range input.terms {
				if t.Index < len(r.next) {
					c.support = append(c.support, t.Index)
					ofState++
				} else {
					ofNoise += float64(10 + r.sourceOf[t.Index-len(r.next)].size/2)
				}
			}
		}
		r.splitInputs(c)
		c.means = make([]float64, len(c.inputs))
		c.moments = make([]float64, len(c.inputs)*len(c.inputs))
		slices.Sort(c.support)
		c.support = slices.Compact(c.support)
		gathering := min(float64(len(c.support)), r.wholeRowWork())
		r.covarianceWork += 150 + c.work + 20*float64(len(c.inputs))
		r.covarianceWork += ofNoise + ofState*(gathering+float64(len(c.inputs))/2)
	}
}

// foldWhiteNoise takes the white noises out of a cause's inputs, since what they add is the same in every round.
func (r *round) foldWhiteNoise(c *cause) {
	n, count := len(r.next), len(c.inputs)
	isWhite := func(t term) bool { return t.Index >= n && r.sourceOf[t.Index-n].white != 0 }
	if !slices.ContainsFunc(c.inputs, func(a affine) bool { return slices.ContainsFunc(a.terms, isWhite) }) {
		return
	}
	c.ofWhite = make([]float64, count*count)
	for a, input := range c.inputs {
		for _, t := range input.terms {
			if isWhite(t) {
				r.row[t.Index] = t.Weight * r.sourceOf[t.Index-n].white
			}
		}
		for b := a; b < count; b++ {
			for _, t := range c.inputs[b].terms {
				c.ofWhite[a*count+b] += t.Weight * r.row[t.Index]
			}
		}
		for _, t := range input.terms {
			r.row[t.Index] = 0
		}
	}
	for a, input := range c.inputs {
		c.inputs[a].terms = slices.DeleteFunc(slices.Clone(input.terms), isWhite)
	}
}

// splitInputs moves the inputs' terms on noises to a list of their own.
func (r *round) splitInputs(c *cause) {
	onNoise := func(t term) bool { return t.Index >= len(r.next) }
	for a, input := range c.inputs {
		if !slices.ContainsFunc(input.terms, onNoise) {
			continue
		}
		if c.onNoises == nil {
			c.onNoises = make(vector, len(c.inputs))
		}
		c.onNoises[a].terms = slices.DeleteFunc(slices.Clone(input.terms), func(t term) bool { return !onNoise(t) })
		c.inputs[a].terms = slices.DeleteFunc(slices.Clone(input.terms), onNoise)
	}
}

func (r *round) wholeRowWork() float64 { return 5 + vectorShare*float64(len(r.next)) }

// noise sets q to the blocks of Q, for a state with a mean and a covariance P. With a nil mean,
// it leaves out all means and constants, which gives the part of Q that is linear in P.
func (r *round) noise(q, mean, p []float64) {
	clear(q)
	for _, s := range r.sources {
		for i := range s.causes {
			c := &s.causes[i]
			c.setMeans(mean)
			for a, input := range c.inputs {
				r.setRow(c.support, input.terms, p)
				c.addProducts(a, r.row, c.inputs)
			}
			r.addNoiseMoments(c, q)
			c.addCovariance(q[s.at:][:s.size*s.size], c.moments)
		}
	}
}

// setMeans begins the upper half of the moments with all that does not go by the covariance.
func (c *cause) setMeans(mean []float64) {
	clear(c.moments)
	if mean == nil {
		return
	}
	copy(c.moments, c.ofWhite)
	count := len(c.inputs)
	for a, input := range c.inputs {
		c.means[a] = input.valueAt(mean)
	}
	for a, x := range c.means {
		addScaled(c.moments[a*count+a:(a+1)*count], x, c.means[a:])
	}
}

// addProducts adds to the upper half of row a of the moments, given the covariance of input a with all that the terms of parts weigh.
func (c *cause) addProducts(a int, covariances []float64, parts vector) {
	for b := a; b < len(parts); b++ {
		var sum float64
		for _, t := range parts[b].terms {
			sum += t.Weight * covariances[t.Index]
		}
		c.moments[a*len(parts)+b] += sum
	}
}

// wholeRowSpeedup is about how many adjacent entries take the time of one that is picked out.
const wholeRowSpeedup = 12

// setRow sets row to the covariance of a sum of the state's entries with those of a support.
func (r *round) setRow(support []int, terms []term, p []float64) {
	n, row := len(r.next), r.row
	if len(support) > 0 && support[len(support)-1]-support[0] < wholeRowSpeedup*len(support) {
		from, to := support[0], support[len(support)-1]+1
		lanes.SumRows(row[from:to], terms, p[from:], n)
		return
	}
	for _, j := range support {
		row[j] = 0
	}
	for _, t := range terms {
		entries := p[t.Index*n:][:n]
		for _, j := range support {
			row[j] += t.Weight * entries[j]
		}
	}
}

// addNoiseMoments completes a cause's moments with what the round's earlier noises add.
func (r *round) addNoiseMoments(c *cause, q []float64) {
	n, count := len(r.next), len(c.inputs)
	for a, part := range c.onNoises {
		for _, t := range part.terms {
			earlier := r.sourceOf[t.Index-n]
			addScaled(r.row[n+earlier.first:][:earlier.size], t.Weight, q[earlier.at+(t.Index-n-earlier.first)*earlier.size:])
		}
		c.addProducts(a, r.row, c.onNoises)
		var cleared *source
		for _, t := range part.terms {
			if earlier := r.sourceOf[t.Index-n]; earlier != cleared {
				clear(r.row[n+earlier.first:][:earlier.size])
				cleared = earlier
			}
		}
	}
	for a := range count {
		for b := range a {
			c.moments[a*count+b] = c.moments[b*count+a]
		}
	}
}

// addNoise adds K Q K' to the lower half of p.
func (r *round) addNoise(p, q []float64) {
	for _, s := range r.sources {
		r.addNoiseOf(s, p, q)
	}
}

// addOwnNoise is addNoise for the Q of a state's own moments, in which white noises are the same in every round.
func (r *round) addOwnNoise(p, q []float64) {
	known := r.ofWhite != nil
	for _, s := range r.sources {
		switch {
		case s.white == 0:
			r.addNoiseOf(s, p, q)
		case !known:
			if r.ofWhite == nil {
				r.ofWhite = make([]float64, len(p))
			}
			r.addNoiseOf(s, r.ofWhite, q)
		}
	}
	if r.ofWhite != nil {
		lanes.Add(p, p, r.ofWhite)
	}
}

func (r *round) addNoiseOf(s *source, p, q []float64) {
	n := len(r.next)
	row := r.row[:n] // one row of Q K'
	columns := r.effects[s.first:][:s.size]
	for i, column := range columns {
		clear(row)
		for j, covariance := range q[s.at+i*s.size:][:s.size] {
			if covariance == 0 {
				continue
			}
			for _, t := range columns[j] {
				row[t.Index] += covariance * t.Weight
			}
		}
		for _, t := range column {
			lanes.AddScaled(p[t.Index*n:][:t.Index+1], t.Weight, row)
		}
	}
}
