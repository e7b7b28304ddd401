package cost

import (
	"errors"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Blend is a weighted sum of costs, sum_l q_l J_l. The zero value is the empty sum.
type Blend struct {
	costs   []Cost
	weights []float64
}

// Sum returns the costs' plain sum, (1).
func Sum(costs []Cost) *Blend { return &Blend{costs, slices.Repeat([]float64{1}, len(costs))} }

// Weigh returns the blend of the costs that have a weight, in the order of their numbers.
func Weigh(costs []Cost, weights map[int]float64) *Blend {
	var b Blend
	for _, l := range slices.Sorted(maps.Keys(weights)) {
		b.Add(costs[l], weights[l])
	}
	return &b
}

// Add adds a term.
func (b *Blend) Add(f Cost, weight float64) {
	if weight != 0 {
		b.costs = append(b.costs, f)
		b.weights = append(b.weights, weight)
	}
}

func (b *Blend) value(w []float64) (sum float64) {
	for l, f := range b.costs {
		sum += float64(b.weights[l] * f.Value(w))
	}
	return sum
}

// Gradient returns the gradient at w, and the sum of its terms' norms. That sum sets the scale of the gradient's rounding error.
func (b *Blend) Gradient(w []float64) (sum []float64, size float64) {
	sum = make([]float64, len(w))
	term := make([]float64, len(w))
	for l, f := range b.costs {
		f.Gradient(term, w)
		floats.AddScaled(sum, b.weights[l], term)
		size += float64(b.weights[l] * floats.Norm(term, 2))
	}
	return sum, size
}

// Hessian returns the Hessian at w.
func (b *Blend) Hessian(w []float64) *mat.SymDense {
	hessian := mat.NewSymDense(len(w), nil)
	b.AddHessian(hessian, 1, w)
	return hessian
}

// AddHessian adds weight times the Hessian at w to dst.
func (b *Blend) AddHessian(dst *mat.SymDense, weight float64, w []float64) {
	for l, f := range b.costs {
		f.AddHessian(dst, weight*b.weights[l], w)
	}
}

// AddProduct adds weight times the Hessian at w times v to dst.
func (b *Blend) AddProduct(dst []float64, weight float64, w, v []float64) {
	for l, f := range b.costs {
		f.AddProduct(dst, weight*b.weights[l], w, v)
	}
}

// ProductWork returns roughly the operations in AddProduct for the costs that declare a slow one.
func (b *Blend) ProductWork() (work float64) {
	for _, f := range b.costs {
		if slow, declares := f.(interface{ productWork() float64 }); declares {
			work += slow.productWork()
		}
	}
	return work
}

// ErrNoMinimum says that a cost has no unique minimiser.
var ErrNoMinimum = errors.New("the costs do not determine a unique point")

// Minimise is Newton's method with backtracking. It ends when its steps have
// shrunk to rounding. Where the cost falls for ever, they never shrink.
func (b *Blend) Minimise(start []float64) ([]float64, error) {
	w, previous := slices.Clone(start), math.Inf(1)
	for range 200 {
		hessian := b.Hessian(w)
		gradient, scale := b.Gradient(w)
		inverse, err := Invert(hessian)
		flat := err != nil
		if flat {
			inverse, err = invertWhereFlat(hessian, norm(gradient)/max(1, norm(w)), scale/max(1, norm(w)))
		}
		if err != nil {
			return nil, err
		}
		step, value := inverse.Times(gradient), b.value(w)
		size, descent, next := floats.Norm(step, 2), floats.Dot(gradient, step), make([]float64, len(w))
		for t := 1.0; t > 1e-30; t /= 2 {
			floats.AddScaledTo(next, w, -t, step)
			if b.improves(next, step, value, descent, t) {
				break
			}
		}
		// A relative test cannot succeed at a minimiser of zero, so the terms of the cost supply a second scale.
		length := scale / mat.Trace(hessian)
		if value > 0 {
			length = max(length, math.Sqrt(value/mat.Trace(hessian)))
		}
		w = next
		if flat { // only a step of Newton's own shows that the minimiser is near, and is the only one
			previous = math.Inf(1)
			continue
		}
		if size >= previous/2 && size <= max(1e-8*norm(w), 1e-10*length) || size == 0 {
			return w, nil
		}
		previous = size
	}
	// A coordinate whose minimiser is 0 may shrink for ever, as rounding hides it from some of the costs.
	if previous <= 1e-30*norm(w) {
		return w, nil
	}
	return nil, ErrNoMinimum
}

// invertWhereFlat adds a ridge to a singular Hessian, so that the search crosses a region in which the cost is
// a slope. It fails if the cost is level too, or bends down, by more than rounding at a size of the Hessian's terms.
func invertWhereFlat(hessian *mat.SymDense, ridge, size float64) (*Inverse, error) {
	if !(ridge > 1e-8*size && mat.Norm(hessian, 1) < math.MaxFloat64) {
		return nil, ErrNoMinimum
	}
	if values := Eigenvalues(hessian); len(values) == 0 || values[0] < -1e-8*max(size, values[len(values)-1]) {
		return nil, ErrNoMinimum
	}
	for i := range hessian.SymmetricDim() {
		hessian.SetSym(i, i, hessian.At(i, i)+ridge)
	}
	return Invert(hessian)
}

// improves is Armijo's test of a point t steps along. For a cost without values,
// it asks instead that the slope along the step has not turned steeply uphill.
func (b *Blend) improves(next, step []float64, value, descent, t float64) bool {
	if !math.IsNaN(value) {
		return b.value(next) <= value-float64(t*descent/4)+float64(1e-13*math.Abs(value))
	}
	gradient, scale := b.Gradient(next)
	return floats.Dot(gradient, step) >= float64(-descent/4)-float64(1e-13*scale*norm(step))
}
