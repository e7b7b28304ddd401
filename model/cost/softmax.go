package cost

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/diffnet/diffnet/internal/input/declare"
	"github.com/diffnet/diffnet/internal/numeric/lanes"
	"github.com/diffnet/diffnet/internal/numeric/random"
)

// Softmax is logistic regression on several classes.
const Softmax = "softmax"

var softmaxKind = declaration{
	name: Softmax,
	data: declare.ManyClasses,
	minimum: declare.Minimum{
		MissingWithoutRidge: "adding one vector to the weights of every class changes no softmax, so there is no unique optimum; give a ridge, such as ridge: 0.1",
	},
	build: newSoftmax,
}

// softmax is the sum over the rows of log sum_c exp(x'w_c) - x'w_y, plus r |w|^2.
// w holds the weights of one class after another.
type softmax struct {
	Spec
	rowSum
	spectrum func() (float64, float64)
	// zeros has one for each class.
	zeros []float64
}

func newSoftmax(spec Spec) Cost {
	c := &softmax{Spec: spec, spectrum: sync.OnceValues(spec.gramSpectrum), zeros: make([]float64, spec.Classes)}
	c.rowSum = rowSum{spec, spec.width(), spec.Dimension, c.addRowGradient}
	return c
}

func (c *softmax) Value(w []float64) float64 {
	value, _ := c.assess(w)
	return value
}

// assess also counts the rows whose own class has a higher score than every other.
func (c *softmax) assess(w []float64) (value float64, right int) {
	value = c.Ridge * dot(w, w)
	c.scoreAllRows(w, func(s *scoredRows) {
		var margins [rowsAtOnce]float64
		for t := range s.terms {
			scores, class := s.of(t), int(s.target(t))
			if leads(class, scores) {
				right++
			}
			own := scores[class]
			margins[t] = subtractLargest(scores) - own
		}
		lanes.Exp(s.scores)
		for t := range s.terms {
			value += margins[t] + math.Log(sumOf(s.of(t)))
		}
	})
	return value, right
}

func leads(class int, scores []float64) bool {
	for other, score := range scores {
		if other != class && !(scores[class] > score) {
			return false
		}
	}
	return true
}

func (c *softmax) Gradient(dst, w []float64) {
	c.setRidgeGradient(dst, w)
	c.scoreAllRows(w, func(s *scoredRows) { s.addGradients(dst, 1) })
}

func (c *softmax) BatchGradient(dst, w []float64, batch int, key random.Key) {
	c.setRidgeGradient(dst, w)
	if rows := len(c.Targets); rows > 0 {
		weight := float64(rows) / float64(batch)
		c.scoreRows(w, batch, func(b int) int { return c.drawnRow(key, b) }, func(s *scoredRows) { s.addGradients(dst, weight) })
	}
}

// addGradients adds weight times that of each row in hand to dst.
func (s *scoredRows) addGradients(dst []float64, weight float64) {
	turnIntoChances(s.scores, s.Classes)
	for t := range s.terms {
		s.of(t)[int(s.target(t))]--
	}
	for class := range s.Classes {
		for t := range s.terms {
			s.terms[t].Weight = weight * s.scores[t*s.Classes+class]
		}
		lanes.AddRows(dst[class*s.rowLength:][:s.rowLength], s.terms, s.Features, s.rowLength)
	}
}

// fewClasses is the most classes for which the gradient of a row allocates nothing.
const fewClasses = 32

// addRowGradient takes any row, such as one that a text has made.
func (c *softmax) addRowGradient(dst, w, row []float64, target, weight float64) {
	var room [fewClasses]float64
	slopes := room[:0]
	for class := range c.Classes {
		slopes = append(slopes, dot(row, w[class*len(row):]))
	}
	turnIntoChances(slopes, c.Classes)
	if class := int(target); class >= 0 && class < len(slopes) && float64(class) == target {
		slopes[class]--
	} else { // a text may pass any number
		weight = math.NaN()
	}
	for class, slope := range slopes {
		lanes.AddScaled(dst[class*len(row):][:len(row)], weight*slope, row)
	}
}

// A row adds (diag(p) - p p') times x x' to the Hessian, block by block.
func (c *softmax) AddHessian(dst *mat.SymDense, weight float64, w []float64) {
	c.scoreAllRows(w, func(s *scoredRows) {
		turnIntoChances(s.scores, c.Classes)
		for a := range c.Classes {
			for b := a; b < c.Classes; b++ {
				s.addHessianBlock(dst, weight, a, b)
			}
		}
	})
	for i := range c.Dimension {
		dst.SetSym(i, i, dst.At(i, i)+float64(2*weight*c.Ridge))
	}
}

// addHessianBlock adds that of the classes a <= b, for rows whose scores have been turned into chances.
func (s *scoredRows) addHessianBlock(dst *mat.SymDense, weight float64, a, b int) {
	var bends [rowsAtOnce]float64
	for t := range s.terms {
		p := s.of(t)
		bends[t] = weight * (-p[a] * p[b])
		if a == b {
			bends[t] = weight * (p[a] * (1 - p[a]))
		}
	}
	d, raw := s.rowLength, dst.RawSymmetric()
	for i := range d {
		for t := range s.terms {
			s.terms[t].Weight = bends[t] * s.Features[s.terms[t].Index*d+i]
		}
		first := 0
		if a == b { // only the upper triangle is stored
			first = i
		}
		lanes.AddRows(raw.Data[(a*d+i)*raw.Stride+b*d:][first:d], s.terms, s.Features[first:], d)
	}
}

func (c *softmax) AddProduct(dst []float64, weight float64, w, v []float64) {
	lanes.AddScaled(dst, 2*weight*c.Ridge, v)
	d, changes := c.width(), make([]float64, c.Classes)
	c.scoreAllRows(w, func(s *scoredRows) {
		turnIntoChances(s.scores, c.Classes)
		for t, term := range s.terms {
			row, chances := c.row(term.Index), s.of(t)
			for class := range changes {
				changes[class] = dot(row, v[class*d:])
			}
			mean := dot(chances, changes)
			for class, p := range chances {
				lanes.AddScaled(dst[class*d:][:d], weight*p*(changes[class]-mean), row)
			}
		}
	})
}

// productWork counts an exponential for each class in each row.
func (c *softmax) productWork() float64 {
	return float64(len(c.Targets) * (3*c.Dimension + 40*c.Classes))
}

// Curvature uses that diag(p) - p p' has no eigenvalue over 1/2.
func (c *softmax) Curvature() (lowest, highest float64) {
	_, highest = c.spectrum()
	return 2 * c.Ridge, float64(highest/2) + 2*c.Ridge
}

func (c *softmax) Quadratic() bool { return false }
