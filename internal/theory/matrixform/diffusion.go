package matrixform

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/numeric/hessian"
)

// diffusion is the rule of (2)-(4). It has a channel for each exchange that its matrices need, and otherwise nil.
type diffusion struct {
	*Form
	withA1, requests, answers, withA2 *channel
	// points holds where each gradient of the last round was taken, and hessians the Hessians there once they are needed.
	// Both have an entry for each arc, which is the sender's for the receiver, and then each node's own.
	points   []float64
	hessians []*hessian.Matrix
	// gradients is laid out like points.
	phi, psi, gradients []float64
	// size is that of the last estimates.
	size float64
}

func newDiffusion(f *Form) *diffusion {
	d := &diffusion{Form: f}
	f.reserve(f.n * f.m)
	f.own = f.length
	if !f.A1.Diagonal() {
		d.withA1 = f.newChannel(f.m, false, true)
	}
	if f.Remote {
		d.requests = f.newChannel(f.m, false, false)
		d.answers = f.newChannel(f.m, true, true)
	}
	if !f.A2.Diagonal() {
		d.withA2 = f.newChannel(f.m, false, true)
	}
	return d
}

func (*diffusion) start([]float64) {}

func (d *diffusion) advance(state []float64) {
	if d.points == nil {
		count := len(d.scripted) + d.n
		d.points = make([]float64, count*d.m)
		d.gradients = make([]float64, count*d.m)
		d.phi = make([]float64, d.n*d.m)
		d.psi = make([]float64, d.n*d.m)
		d.hessians = make([]*hessian.Matrix, count)
	}
	clear(d.hessians)
	d.run(state, func(i, l int, dst, x []float64) {
		copy(d.points[i*d.m:], x)
		d.costs[l].gradient(dst, x)
	})
	d.size = max(rootMeanSquare(d.Estimates(state)), d.LeastSize)
}

func (d *diffusion) disturb(disturbance []float64) {
	d.run(disturbance, func(i, l int, dst, x []float64) {
		if !math.IsNaN(d.uniformCurvature) {
			floats.ScaleTo(dst, d.uniformCurvature, x)
			return
		}
		if d.hessians[i] == nil {
			d.hessians[i] = d.costs[l].hessianAt(d.points[i*d.m:][:d.m])
		}
		clear(dst)
		d.hessians[i].AddProduct(dst, 1, x)
	})
	for _, k := range d.down {
		clear(disturbance[k*d.m:][:d.m])
	}
}

// gradientTaker sets dst to the i-th gradient of a round, which is node l's at x.
type gradientTaker func(i, l int, dst, x []float64)

func (d *diffusion) run(state []float64, take gradientTaker) {
	w := d.Estimates(state)
	d.combine(d.withA1, d.phi, w, state, func(a *arc) float64 { return a.mix })        // (2)
	d.adapt(state, take)                                                               // (3)
	d.combine(d.withA2, d.phi, d.psi, state, func(a *arc) float64 { return a.second }) // (4)
	for k := range d.n {
		if !d.down.Has(k) {
			copy(w[k*d.m:][:d.m], d.phi[k*d.m:])
		}
	}
}

func (d *diffusion) combine(c *channel, dst, x, state []float64, weightOf func(*arc) float64) {
	clear(dst)
	if c != nil {
		d.carry(c, d.arcs, state, x)
		for i := range d.arcs {
			c.addDifference(dst, x, i, &d.arcs[i], weightOf(&d.arcs[i]))
		}
	}
	floats.Add(dst, x)
}

// adapt sets psi. Where a remote gradient is missing, node k's own gets the share c_kl.
func (d *diffusion) adapt(state []float64, take gradientTaker) {
	m, c := d.m, d.branch.C
	gradient := func(i int) []float64 { return d.gradients[i*m:][:m] }
	shared := d.gradients[:len(d.arcs)*m]
	if d.Remote {
		d.carry(d.requests, d.arcs, state, d.phi)
	}
	for i, a := range d.arcs {
		switch back := d.reverse[i]; {
		case d.Remote:
			take(i, a.from, gradient(i), d.requests.received(d.phi, back, &d.arcs[back]))
		case c.Others[a.to][i-d.first[a.to]] != 0:
			take(i, a.from, gradient(i), d.phi[a.to*m:][:m])
		}
	}
	if d.Remote {
		d.carry(d.answers, d.replies, state, shared)
	}
	for k := range d.n {
		psi, own, ownWeight := d.psi[k*m:][:m], gradient(len(d.arcs)+k), c.Self[k]
		take(len(d.arcs)+k, k, own, d.phi[k*m:][:m])
		clear(psi)
		for j, weight := range c.Others[k] {
			i := d.first[k] + j
			switch {
			case d.Remote:
				reply := &d.replies[i]
				floats.AddScaled(psi, weight*reply.usable, d.answers.received(shared, i, reply))
				ownWeight += float64((1 - reply.usable) * c.At(k, reply.from))
			case weight != 0:
				floats.AddScaled(psi, weight, gradient(i))
			}
		}
		floats.AddScaled(psi, ownWeight, own)
		floats.AddScaledTo(psi, d.phi[k*m:][:m], -d.StepScale*d.Steps[k], psi)
	}
}

func (d *diffusion) measure(sizes []float64) {
	fill(sizes, d.size)
	if d.Remote {
		d.answers.measure(sizes, d.gradientSize(d.size))
	}
}

func (*diffusion) memoryOf([]float64, int) [][]float64 { return nil }

func (d *diffusion) work() float64 {
	gradients := 1.0
	if !d.C.Diagonal() {
		gradients += float64(len(d.scripted)) / float64(d.n)
	}
	return gradients*d.gradientWork() + float64(len(d.scripted)*(d.m+12)+6*d.n*d.m)
}

func (d *diffusion) room() float64 {
	each := 4 * d.m
	if !d.Costs[0].Quadratic() {
		each += d.m * d.m
	}
	return float64((d.n + len(d.scripted)) * each)
}
