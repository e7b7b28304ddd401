package cost

import (
	"math"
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
	terms []lanes.Term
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
		s.terms = s.terms[:0]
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
	numbers := s.scratch.Numbers((features + classes) * width)
	columns, byClass := numbers[:features*width], numbers[features*width:]
	for t := range width {
		columns.Set(s.row(s.terms[min(t, len(s.terms)-1)].Index), t, width)
	}
	lanes.Affine(byClass.Span(0, width, width), w, s.zeros, columns.Span(0, width, width))
	s.scores = slices.Grow(s.scores[:0], classes*len(s.terms))[:classes*len(s.terms)]
	for t := range s.terms {
		byClass.Get(s.of(t), t, width)
	}
}

// of returns the scores of the t-th row in hand.
func (s *scoredRows) of(t int) []float64 { return s.scores[t*len(s.zeros):][:len(s.zeros)] }

func (s *scoredRows) target(t int) float64 { return s.Targets[s.terms[t].Index] }

// turnIntoChances replaces a row's scores by each class's probability. It returns the largest
// score, and the sum of exp(score - largest).
func turnIntoChances(scores []float64) (largest, sum float64) {
	largest = slices.Max(scores)
	for class, score := range scores {
		scores[class] = math.Exp(score - largest)
		sum += scores[class]
	}
	for class := range scores {
		scores[class] /= sum
	}
	return largest, sum
}
