package moments

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// weightedSum is own + sum_j weights_j parts_j, over the neighbours j whose message has arrived.
type weightedSum struct {
	own     vector
	weights []float64
	parts   []vector
	// renormalizes says that the weights, with self, are scaled to sum to 1 when any is missing.
	renormalizes bool
	self         float64
}

func newWeightedSum(own vector, neighbours int) weightedSum {
	return weightedSum{own: own, weights: make([]float64, neighbours), parts: make([]vector, neighbours)}
}

// agreed reports whether no part can change the sum.
func (s weightedSum) agreed() bool {
	return !slices.ContainsFunc(s.parts, func(v vector) bool { return !v.zero() })
}

// addend is one part of one of several sums.
type addend struct{ sum, neighbour int }

// weighing holds the moments of the weights that some addends really get.
type weighing struct {
	addends []addend
	means   []float64
	// covariance has a row for each addend. It is nil if no weight is random.
	covariance []float64
	// coupled says that one neighbour's luck changes the weights of the others.
	coupled bool
}

// combine returns the values of some sums. Their parts arrive together: those of neighbour j with chances[j].
func (b *builder) combine(sums []weightedSum, chances []float64) []vector {
	renormalize := slices.ContainsFunc(sums, func(s weightedSum) bool { return s.renormalizes })
	w := weighing{coupled: renormalize, addends: make([]addend, 0, len(sums)*len(chances))}
	var lossy []int
	for j, chance := range chances {
		before := len(w.addends)
		for s := range sums {
			if chance > 0 && sums[s].weights[j] != 0 {
				w.addends = append(w.addends, addend{s, j})
			}
		}
		if chance < 1 && len(w.addends) > before {
			lossy = append(lossy, j)
		}
	}
	w.means = make([]float64, len(w.addends))
	switch {
	case lossy != nil && !b.allowRandom():
	case renormalize && len(lossy) > mostRenormalized:
		b.fail(tooManyRenormalized)
	case renormalize:
		w.renormalize(sums, chances, lossy)
		b.work += float64(len(w.covariance) << len(lossy))
	default:
		w.leaveOut(sums, chances, lossy != nil)
	}
	noise, results := b.weighingNoise(sums, w), make([]vector, len(sums))
	for s, sum := range sums {
		results[s] = make(vector, len(sum.own))
		noisy := noise != nil && !sum.agreed()
		for i := range results[s] {
			for e, a := range w.addends {
				if a.sum == s {
					b.add(w.means[e], sum.parts[a.neighbour][i])
				}
			}
			if noisy {
				b.add(1, noise[s][i])
			}
			b.add(1, sum.own[i])
			results[s][i] = b.take()
		}
	}
	return results
}

// leaveOut is for weights a_j that count with chance p_j: their mean is a_j p_j, and their variance a_j^2 p_j (1 - p_j).
func (w *weighing) leaveOut(sums []weightedSum, chances []float64, random bool) {
	for e, a := range w.addends {
		p := chances[a.neighbour]
		w.means[e] = sums[a.sum].weights[a.neighbour] * p
		if !random {
			continue
		}
		for _, other := range w.addends {
			var covariance float64
			if other.neighbour == a.neighbour {
				covariance = w.means[e] * sums[other.sum].weights[a.neighbour] * (1 - p)
			}
			w.covariance = append(w.covariance, covariance)
		}
	}
}

// mostRenormalized is the most lossy links into a node whose patterns of loss are gone through.
const mostRenormalized = 14

// renormalize is for weights that are scaled to sum to 1 when any is missing.
func (w *weighing) renormalize(sums []weightedSum, chances []float64, lossy []int) {
	count := len(w.addends)
	arrived, factors, got := make([]bool, len(chances)), make([]float64, len(sums)), make([]float64, count)
	eachPattern := func(use func(chance float64)) {
		for pattern := range 1 << len(lossy) {
			chance := fallOut(arrived, chances, lossy, pattern)
			for s, sum := range sums {
				factors[s] = sum.renormalizingFactor(arrived)
			}
			clear(got)
			for e, a := range w.addends {
				if arrived[a.neighbour] {
					got[e] = factors[a.sum] * sums[a.sum].weights[a.neighbour]
				}
			}
			use(chance)
		}
	}
	eachPattern(func(chance float64) { floats.AddScaled(w.means, chance, got) })
	if lossy == nil {
		return
	}
	w.covariance = make([]float64, count*count)
	eachPattern(func(chance float64) {
		floats.Sub(got, w.means)
		for e, gap := range got {
			floats.AddScaled(w.covariance[e*count:][:count], chance*gap, got)
		}
	})
}

// fallOut says which messages arrive if the bits of a pattern are the lossy links' luck, and returns the chance of that.
func fallOut(arrived []bool, chances []float64, lossy []int, pattern int) float64 {
	for j, chance := range chances {
		arrived[j] = chance > 0
	}
	product := 1.0
	for bit, j := range lossy {
		arrived[j] = pattern>>bit&1 == 1
		if arrived[j] {
			product *= chances[j]
		} else {
			product *= 1 - chances[j]
		}
	}
	return product
}

func (s weightedSum) renormalizingFactor(arrived []bool) float64 {
	total, whole := s.self, true
	for j, weight := range s.weights {
		if arrived[j] {
			total += weight
		}
		whole = whole && (arrived[j] || weight == 0)
	}
	if whole || total <= 0 || !s.renormalizes {
		return 1
	}
	return 1 / total
}

// weighingNoise returns what random weights add to each sum, or nil. The weights are independent of the
// parts, so two sums have the covariance sum_jj' Cov(weight_j, weight_j') E part_j part_j'^T.
func (b *builder) weighingNoise(sums []weightedSum, w weighing) []vector {
	if w.covariance == nil {
		return nil
	}
	outputs := make([]int, len(sums)+1)
	for s, sum := range sums {
		outputs[s+1] = outputs[s] + len(sum.own)
	}
	var causes []cause
	for _, group := range w.correlatedGroups() {
		causes = append(causes, w.causeOf(group, sums, outputs))
	}
	all := b.independentNoise(outputs[len(sums)], causes)
	noise := make([]vector, len(sums))
	for s := range noise {
		noise[s] = all[outputs[s]:outputs[s+1]]
	}
	return noise
}

// correlatedGroups returns the addends whose weights are random, in groups that are independent of each other.
func (w weighing) correlatedGroups() (groups [][]int) {
	count := len(w.addends)
	for e, a := range w.addends {
		last := len(groups) - 1
		switch {
		case w.covariance[e*count+e] == 0:
		case last >= 0 && (w.coupled || w.addends[groups[last][0]].neighbour == a.neighbour):
			groups[last] = append(groups[last], e)
		default:
			groups = append(groups, []int{e})
		}
	}
	return groups
}

// causeOf returns what some addends add to the covariance of all the sums. Sum s has the noises from outputs[s] on.
func (w weighing) causeOf(group []int, sums []weightedSum, outputs []int) cause {
	type placed struct{ addend, input, output, rows int }
	var inputs vector
	var places []placed
	for _, e := range group {
		a := w.addends[e]
		places = append(places, placed{e, len(inputs), outputs[a.sum], len(sums[a.sum].own)})
		inputs = append(inputs, sums[a.sum].parts[a.neighbour]...)
	}
	size := outputs[len(sums)]
	return cause{inputs: inputs, work: float64(len(inputs) * (len(inputs) + 4)), addCovariance: func(dst, moments []float64) {
		for _, p := range places {
			for _, q := range places {
				covariance := w.covariance[p.addend*len(w.addends)+q.addend]
				for i := range p.rows {
					addScaled(dst[(p.output+i)*size+q.output:][:q.rows], covariance, moments[(p.input+i)*len(inputs)+q.input:])
				}
			}
		}
	}}
}
