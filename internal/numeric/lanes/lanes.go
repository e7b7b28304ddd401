// Package lanes does arithmetic on many trials and experiments at once. Each is a lane,
// and the lanes are the innermost index, so that one loop serves them all.
//
// A lane's result never depends on the lanes beside it. Sums go in a fixed order, and
// float64() around a product forbids a fused multiply-add, so that every processor
// gives the same bits.
package lanes

import "slices"

// Block holds one vector for each of L lanes. Coordinate i of lane t is at i*L + t,
// so a row holds one coordinate of every lane.
type Block []float64

// Row holds one number for each lane. A function that takes one learns L from it.
type Row []float64

// Mask holds On or 0 for each lane.
type Mask []uint64

// On has every bit set, so that a mask keeps or clears a number with one AND.
const On = ^uint64(0)

// Partial is a block that only some lanes have.
type Partial struct {
	// Values is nil if no lane has any. Where a lane has none, its numbers mean nothing.
	Values Block
	// Present says which lanes have values. It is nil if all have.
	Present Mask
}

// Has reports whether a lane has values.
func (p Partial) Has(lane int) bool {
	return p.Values != nil && (p.Present == nil || p.Present[lane] != 0)
}

// Row returns row i of a block of that many lanes.
func (b Block) Row(i, lanes int) Row { return Row(b[i*lanes : (i+1)*lanes]) }

// Get copies one lane's vector into dst, whose length is the block's number of rows.
func (b Block) Get(dst []float64, lane, lanes int) {
	for i := range dst {
		dst[i] = b[i*lanes+lane]
	}
}

// Set is the inverse of Get.
func (b Block) Set(vector []float64, lane, lanes int) {
	for i, x := range vector {
		b[i*lanes+lane] = x
	}
}

// Fill gives every lane the same bits.
func (m Mask) Fill(bits uint64) {
	done := vectorPart(len(m))
	if done > 0 {
		fillKernel(&m[0], bits, done)
	}
	for t := done; t < len(m); t++ {
		m[t] = bits
	}
}

// OnIf returns a mask's entry.
func OnIf(condition bool) uint64 {
	if condition {
		return On
	}
	return 0
}

// WhereNotZero returns a block for the lanes whose weight is not zero.
func WhereNotZero(values Block, weights Row) Partial {
	switch {
	case !slices.Contains(weights, 0):
		return Partial{Values: values}
	case !slices.ContainsFunc(weights, func(weight float64) bool { return weight != 0 }):
		return Partial{}
	}
	present := make(Mask, len(weights))
	for t, weight := range weights {
		present[t] = OnIf(weight != 0)
	}
	return Partial{values, present}
}
