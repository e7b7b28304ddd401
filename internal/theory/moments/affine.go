package moments

import (
	"slices"

	"github.com/diffnet/diffnet/internal/numeric/lanes"
)

// term is a weight on an entry of the state, from the state's length on on a noise, and below 0 on a product of draws.
type term = lanes.Term

// affine is a number in a round, as a function of the state before the round and of its noises.
type affine struct {
	constant float64
	terms    []term
}

// sure reports whether the number is the same in every trial.
func (a affine) sure() bool { return len(a.terms) == 0 }

func (a affine) zero() bool { return a.sure() && a.constant == 0 }

// vector is a node's value. A scalar has one entry.
type vector []affine

func (v vector) sure() bool { return !slices.ContainsFunc(v, func(a affine) bool { return !a.sure() }) }

func (v vector) zero() bool { return !slices.ContainsFunc(v, func(a affine) bool { return !a.zero() }) }

func (v vector) constants() []float64 {
	numbers := make([]float64, len(v))
	for i, a := range v {
		numbers[i] = a.constant
	}
	return numbers
}

func sureVector(numbers ...float64) vector {
	v := make(vector, len(numbers))
	for i, x := range numbers {
		v[i].constant = x
	}
	return v
}

// mostTerms bounds the terms that writing out one round may make.
const mostTerms = 6_000_000

// adder sums multiples of affine numbers.
type adder struct {
	constant float64
	// weights is zero, and listed false, except in the slots of the indices in touched.
	weights []float64
	listed  []bool
	touched []int
	// room is where the next sums' terms go.
	room []term
	// made counts the terms of all sums, and added those that went into them.
	made, added int
}

func (a *adder) add(weight float64, x affine) {
	a.constant += weight * x.constant
	a.added += 1 + len(x.terms)
	for _, t := range x.terms {
		a.addTerm(t.Index, weight*t.Weight)
	}
}

// slotOf numbers the indices 0, -1, 1, -2 and so on.
func slotOf(index int) int { return max(2*index, -2*index-1) }

func (a *adder) addTerm(index int, weight float64) {
	slot := slotOf(index)
	for slot >= len(a.weights) {
		a.weights = append(a.weights, 0)
		a.listed = append(a.listed, false)
	}
	if !a.listed[slot] {
		a.listed[slot] = true
		a.touched = append(a.touched, index)
	}
	a.weights[slot] += weight
}

// take returns the sum, and begins another. Past mostTerms it drops the terms, and overflowed says so.
func (a *adder) take() affine {
	if len(a.touched) == 0 {
		sum := affine{constant: a.constant}
		a.constant = 0
		return sum
	}
	if cap(a.room) < len(a.touched) {
		a.room = make([]term, 0, max(len(a.touched), min(a.made, 1<<16)))
	}
	terms := a.room
	for _, index := range a.touched {
		slot := slotOf(index)
		if weight := a.weights[slot]; weight != 0 && !a.overflowed() {
			terms = append(terms, term{Index: index, Weight: weight})
		}
		a.weights[slot] = 0
		a.listed[slot] = false
	}
	sum := affine{a.constant, slices.Clip(terms)}
	a.room = terms[len(terms):]
	a.made += len(terms)
	a.constant = 0
	a.touched = a.touched[:0]
	return sum
}

func (a *adder) overflowed() bool { return a.made > mostTerms }

// sum returns p x + q y.
func (a *adder) sum(p float64, x vector, q float64, y vector) vector {
	result := make(vector, len(x))
	for i := range result {
		if x[i].sure() && y[i].sure() {
			result[i].constant = p*x[i].constant + q*y[i].constant
			a.added++
			continue
		}
		a.add(p, x[i])
		a.add(q, y[i])
		result[i] = a.take()
	}
	return result
}

// times returns the product of a matrix, given row by row, and x.
func (a *adder) times(matrix []float64, x vector) vector {
	result := make(vector, len(matrix)/len(x))
	for i := range result {
		for j, entry := range matrix[i*len(x):][:len(x)] {
			if entry != 0 {
				a.add(entry, x[j])
			}
		}
		result[i] = a.take()
	}
	return result
}
