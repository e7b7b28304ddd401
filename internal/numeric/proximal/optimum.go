package proximal

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/diffnet/diffnet/model/cost"
)

// Optimum returns the minimiser of the sum of the costs, each with the penalty added.
// It is the proximal Newton method, and its error is cost.ErrNoMinimum.
func Optimum(costs []cost.Cost, each Penalty, m int) ([]float64, error) {
	sum, penalty := cost.Sum(costs), each
	penalty.L1 *= float64(len(costs))
	w := slices.Repeat([]float64{penalty.Prox(0, 0)}, m)
	previous := math.Inf(1)
	for range 200 {
		gradient, scale := sum.Gradient(w)
		q := model{penalty, sum.Hessian(w), gradient, w, scale}
		next, unique := q.minimise()
		size := floats.Distance(next, w, 2)
		small := size <= max(1e-8*floats.Norm(next, 2), 1e-12*scale/mat.Trace(q.hessian))
		if size == 0 || small && size >= previous/2 {
			if !unique {
				break
			}
			return next, nil
		}
		if !small {
			next = q.shorten(sum, next)
		}
		w, previous = next, size
	}
	return nil, cost.ErrNoMinimum
}

// model is the penalty plus the second-order expansion of the costs about a centre.
type model struct {
	Penalty
	hessian          *mat.SymDense
	gradient, centre []float64
	// scale is the size of the gradient's terms, against which its rounding is judged.
	scale float64
}

// shorten halves the way to a point until the costs curve along it at most 1.5 times as much as the model.
func (q model) shorten(sum *cost.Blend, point []float64) []float64 {
	for range 60 {
		move := floats.SubTo(make([]float64, len(point)), point, q.centre)
		there, _ := sum.Gradient(point)
		along := mat.NewVecDense(len(move), move)
		if floats.Dot(there, move)-floats.Dot(q.gradient, move) <= 1.5*mat.Inner(along, q.hessian, along) {
			break
		}
		floats.AddScaledTo(point, q.centre, 0.5, move)
	}
	return point
}

// slopes returns the gradient of the model's smooth part.
func (q model) slopes(w []float64) []float64 {
	var product mat.VecDense
	product.MulVec(q.hessian, mat.NewVecDense(len(w), floats.SubTo(make([]float64, len(w)), w, q.centre)))
	return floats.AddTo(make([]float64, len(w)), product.RawVector().Data, q.gradient)
}

// minimise lets coordinate descent find which coordinates are free, and then solves for those exactly.
func (q model) minimise() (w []float64, unique bool) {
	const work = 1e9
	w = slices.Clone(q.centre)
	m := float64(len(w))
	for sweeps := 4; float64(sweeps)*m*(m+20) < work && sweeps < 1<<18; sweeps *= 2 {
		q.descend(w, sweeps)
		if q.solveFree(w) && q.optimal(w) {
			return w, q.determined(w)
		}
	}
	return w, false
}

func (q model) descend(w []float64, sweeps int) {
	slopes := q.slopes(w)
	for range sweeps {
		for i, x := range w {
			// Along a flat coordinate only the penalty acts, and a huge step lets it.
			curvature := max(q.hessian.At(i, i), 1e-150)
			w[i] = q.At(i).Prox(x-slopes[i]/curvature, 1/curvature)
			for j := 0; j < len(w) && w[i] != x; j++ {
				slopes[j] += q.hessian.At(i, j) * (w[i] - x)
			}
		}
	}
}

// invertAmong inverts the Hessian on the coordinates that pass a test. The inverse is nil if it is singular there.
func (q model) invertAmong(chosen func(i int) bool) (among []int, inverse *cost.Inverse) {
	for i := range q.centre {
		if chosen(i) {
			among = append(among, i)
		}
	}
	if among != nil {
		var part mat.SymDense
		part.SubsetSym(q.hessian, among)
		inverse, _ = cost.Invert(&part)
	}
	return among, inverse
}

// solveFree moves the free coordinates towards their exact minimum, as far as they stay
// free. It reports whether they arrived.
func (q model) solveFree(w []float64) bool {
	free, inverse := q.invertAmong(func(i int) bool { return q.At(i).Free(w[i]) })
	if inverse == nil {
		return free == nil
	}
	slopes, residual := q.slopes(w), make([]float64, len(free))
	for j, i := range free {
		residual[j] = -slopes[i] - q.At(i).Slope(w[i])
	}
	move, share := inverse.Times(residual), 1.0
	for j, i := range free {
		if q.At(i).L1 > 0 && move[j]*w[i] < 0 {
			share = min(share, -w[i]/move[j])
		}
		if q.Bounded && move[j] != 0 {
			share = min(share, max((q.Box[0]-w[i])/move[j], (q.Box[1]-w[i])/move[j]))
		}
	}
	for j, i := range free {
		w[i] = q.At(i).Prox(w[i]+share*move[j], 0)
	}
	return share == 1
}

// room returns by how much a coordinate's slope could change before it left its kink or bound.
func (p Penalty) room(x, slope float64) float64 {
	up, down := slope+p.Slope(x), -slope-p.Slope(x)
	if x == 0 {
		up = slope + p.L1
		down = p.L1 - slope
	}
	if p.Bounded && x >= p.Box[1] {
		up = math.Inf(1)
	}
	if p.Bounded && x <= p.Box[0] {
		down = math.Inf(1)
	}
	return min(up, down)
}

func (q model) slack() float64 { return 1e-13 * (q.scale + q.L1) }

// optimal reports whether no coordinate that is held would gain by moving.
func (q model) optimal(w []float64) bool {
	for i, slope := range q.slopes(w) {
		if !q.At(i).Free(w[i]) && q.At(i).room(w[i], slope) < -q.slack() {
			return false
		}
	}
	return true
}

// determined reports whether the costs curve in all directions in which a minimiser could move at no expense.
func (q model) determined(w []float64) bool {
	slopes := q.slopes(w)
	loose, inverse := q.invertAmong(func(i int) bool { return q.At(i).Free(w[i]) || q.At(i).room(w[i], slopes[i]) <= q.slack() })
	return loose == nil || inverse != nil
}
