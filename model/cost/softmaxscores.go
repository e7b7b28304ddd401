package cost

import (
	"slices"
	"sync"

	"github.com/diffnet/diffnet/internal/numeric/lanes"
)

// This file works out a softmax's scores x'w_c for several rows at once, with a lane for each row.
// Every sum keeps the order that it has for a single row, so no bit depends on the rows beside it.

// rowsAtOnce is small enough for the rows to stay in the nearest cache.
const rowsAtOnce = 48

// scoredRows holds some of a softmax's rows, with their scores.
type scoredRows struct {
	*softmax
	// terms has the number of each row in hand. The weights are for the caller to set.
	terms    []lanes.Term
	allTerms [rowsAtOnce]lanes.Term
	// scores holds those of one row after another, until the caller turns them into something else.
	scores  []float64
	scratch lanes.Scratch
}

// idleRows lends working space, which a cost cannot keep because goroutines share it.
var idleRows = sync.Pool{New: func() any { return new(scoredRows) }}

// scoreRows calls use for a few at a time of so many rows, the i-th of which has the number rowOf(i).
func (c *softmax) scoreRows(w []float64, count int, rowOf func(i int) int, use func(*scoredRows)) {
	s, _ := idleRows.Get().(*scoredRows)
	s.softmax = c
	for first := 0; first < count; first += rowsAtOnce {
		s.terms = s.allTerms[:0]
		for i := first; i < min(first+rowsAtOnce, count); i++ {
			s.terms = append(s.terms, lanes.Term{Index: rowOf(i)})
		}
		s.score(w)
		use(s)
	}
	s.softmax = nil
	idleRows.Put(s)
}

func (c *softmax) scoreAllRows(w []float64, use func(*scoredRows)) {
	c.scoreRows(w, len(c.Targets), func(r int) int { return r }, use)
}

func (s *scoredRows) score(w []float64) {
	const vector = 8
	features, classes, width := s.rowLength, len(s.zeros), len(s.terms)
	if width > 2 { // idle lanes in a vector cost less than rows outside one
		width += -width & (vector - 1)
	}
	numbers := s.scratch.Numbers((features + 2*classes) * width)
	columns, byClass := numbers[:features*width], numbers[features*width:][:classes*width]
	s.transposeInto(columns, width)
	lanes.Affine(byClass.Span(0, width, width), w, s.zeros, columns.Span(0, width, width))
	s.scores = numbers[(features+classes)*width:][:classes*len(s.terms)]
	for t := range s.terms {
		byClass.Get(s.of(t), t, width)
	}
}

// transposeInto gives each lane of a block a row in hand. Any further lanes repeat the last.
func (s *scoredRows) transposeInto(columns lanes.Block, width int) {
	rowOf := func(t int) []float64 { return s.row(s.terms[min(t, len(s.terms)-1)].Index) }
	t := 0
	for ; t+4 <= width; t += 4 { // four stores to one line of the cache take about as long as one
		a := rowOf(t)
		b, c, d := rowOf(t + 1)[:len(a)], rowOf(t + 2)[:len(a)], rowOf(t + 3)[:len(a)]
		for i := range a {
			to := columns[i*width+t:][:4]
			to[0], to[1] = a[i], b[i]
			to[2], to[3] = c[i], d[i]
		}
	}
	for ; t < width; t++ {
		columns.Set(rowOf(t), t, width)
	}
}

// of returns the scores of the t-th row in hand.
func (s *scoredRows) of(t int) []float64 { return s.scores[t*len(s.zeros):][:len(s.zeros)] }

func (s *scoredRows) target(t int) float64 { return s.Targets[s.terms[t].Index] }

// turnIntoChances replaces the scores of some rows, one after another, by each class's probability.
func turnIntoChances(scores []float64, classes int) {
	for row := range slices.Chunk(scores, classes) {
		subtractLargest(row)
	}
	lanes.Exp(scores)
	for row := range slices.Chunk(scores, classes) {
		total := sumOf(row)
		for class := range row {
			row[class] /= total
		}
	}
}

// subtractLargest keeps the exponentials of a row's scores from overflowing, and returns what it took off.
func subtractLargest(scores []float64) (largest float64) {
	largest = scores[0]
	for _, score := range scores { // a NaN spoils the row's sum in any case
		if score > largest {
			largest = score
		}
	}
	for class := range scores {
		scores[class] -= largest
	}
	return largest
}

// sumOf adds in order.
func sumOf(values []float64) (sum float64) {
	for _, x := range values {
		sum += x
	}
	return sum
}
