package matrixform

import (
	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/language/algorithm"
)

// admm is w = (H + rho D)^-1 B z and z' = z + alpha P (2 rho B' w - z) reversed, for quadratic
// costs about their minima. z has a vector for each arc, B sums those of a node's arcs, P holds
// the chances of delivery, and "reversed" swaps the two directions of each link.
type admm struct {
	*Form
	rho, alpha  float64
	w, z        span
	channel     *channel
	resolvents  []resolvent
	offers, sum []float64
	// size is that of the last estimates.
	size float64
}

func newADMM(f *Form, a algorithm.Splitting) *admm {
	r := &admm{Form: f, resolvents: make([]resolvent, f.n), sum: make([]float64, f.m)}
	r.rho, r.alpha = a.Relaxation(f.Options.Parameters)
	r.w = f.reserve(f.n * f.m)
	r.z = f.reserve(len(f.scripted) * f.m)
	f.own = f.length
	r.channel = f.newChannel(f.m, true, false)
	return r
}

func (r *admm) start([]float64) {}

func (r *admm) advance(state []float64) {
	r.run(state, func(k int, w []float64) {
		r.resolvents[k].solve(&r.costs[k], w, r.sum, r.rho*float64(r.first[k+1]-r.first[k]))
	})
	r.size = max(rootMeanSquare(r.w.of(state)), r.LeastSize)
}

func (r *admm) disturb(disturbance []float64) {
	r.run(disturbance, func(k int, w []float64) {
		copy(w, r.sum)
		r.resolvents[k].divide(w)
	})
}

// run is a round in which minimise sets a node's estimate from the sum of its z.
func (r *admm) run(state []float64, minimise func(k int, w []float64)) {
	m, z := r.m, r.z.of(state)
	if r.offers == nil {
		r.offers = make([]float64, len(z))
	}
	for k := range r.n {
		w := state[k*m:][:m]
		clear(r.sum)
		for i := r.first[k]; i < r.first[k+1]; i++ {
			floats.Add(r.sum, z[i*m:][:m])
		}
		if !r.down.Has(k) {
			minimise(k, w)
		}
		for i := r.first[k]; i < r.first[k+1]; i++ {
			offer := r.offers[r.reverse[i]*m:][:m]
			floats.ScaleTo(offer, 2*r.rho, w)
			floats.Sub(offer, z[i*m:][:m])
		}
	}
	r.carry(r.channel, r.arcs, state, r.offers)
	for i := range r.arcs {
		a := &r.arcs[i]
		for j, q := range r.channel.received(r.offers, i, a) {
			z[i*m+j] += float64(r.alpha * a.inUse * a.chance * (q - z[i*m+j]))
		}
	}
}

func (r *admm) measure(sizes []float64) {
	fill(sizes, float64(r.rho*r.size)+r.gradientSize(r.size))
	fill(r.w.of(sizes), r.size)
}

func (r *admm) memoryOf(state []float64, k int) [][]float64 {
	return [][]float64{r.z.of(state)[r.first[k]*r.m : r.first[k+1]*r.m]}
}

func (r *admm) work() float64 { return r.solveWork() + float64(4*len(r.scripted)*(r.m+4)) }

func (r *admm) room() float64 { return float64(r.n*r.m*r.m + 2*len(r.scripted)*r.m) }
