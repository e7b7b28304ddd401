package moments

import (
	"slices"

	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/model/weights"
)

// diffusion is the rule of (2)-(4). It has a channel for each exchange that its matrices need, and otherwise nil.
type diffusion struct {
	*model
	withA1, requests, replies, withA2 *channel
}

func newDiffusion(m *model) *diffusion {
	d := &diffusion{model: m}
	slots := 0
	next := func(perArc, mayHold bool) *channel {
		slots++
		return m.newChannel(slots-1, m.m, perArc, mayHold)
	}
	if !m.A1.Diagonal() {
		d.withA1 = next(false, true)
	}
	if m.Remote {
		d.requests = next(false, false)
		d.replies = next(true, true)
	}
	if !m.A2.Diagonal() {
		d.withA2 = next(false, true)
	}
	return d
}

func (*diffusion) start(*builder) {}

func (d *diffusion) round(b *builder) {
	phi := d.mix(b, d.withA1, d.A1, b.load(d.estimates)) // (2)
	direction := d.directions(b, phi)
	psi := b.eachNode(d.m, func(k int) vector { return b.sum(1, phi[k], -b.step(k), direction[k]) }) // (3)
	b.store(d.estimates, d.mix(b, d.withA2, d.A2, psi))                                              // (4)
}

func (d *diffusion) mix(b *builder, c *channel, a weights.Matrix, x []vector) []vector {
	if c == nil {
		return x
	}
	heard, chances := b.carry(c, b.links.trafficOf(c.slot), x)
	return b.eachNode(d.m, func(k int) vector {
		change := b.combine([]weightedSum{b.differences(a, k, x[k], heard)}, into(d.model, k, chances), d.OnMissing == fault.Renormalize)
		return b.sum(1, x[k], 1, change[0])
	})
}

// directions returns sum_l c_lk grad J_l(phi_k). Where a remote gradient is missing, k's own gets the share c_kl.
func (d *diffusion) directions(b *builder, phi []vector) []vector {
	// asked holds, for the arc from k to l, the point at which l's gradient is taken for k.
	asked, chances := make([]vector, len(d.arcs)), slices.Repeat([]float64{1}, len(d.arcs))
	for i, arc := range d.arcs {
		asked[i] = phi[arc[0]]
	}
	if d.Remote {
		asked, _ = b.carry(d.requests, b.links.trafficOf(d.requests.slot), phi) // the replies' chances include the requests'
	}
	own, answers := d.answer(b, phi, asked)
	if d.Remote {
		answers, chances = b.carry(d.replies, &b.links.replies, answers)
	}
	return b.eachNode(d.m, func(k int) vector {
		others := into(d.model, k, d.arcs)
		sum, ownWeight := weightedSum{rows: d.m, weights: make([]float64, len(others)), parts: make([]vector, len(others))}, d.C.Self[k]
		for j, arc := range others {
			var share float64
			if d.Remote {
				share = d.C.At(k, arc[0])
			}
			if weight := d.C.Others[k][j]; weight != 0 || share != 0 {
				sum.weights[j] = 1
				sum.parts[j] = b.sum(weight, answers[d.first[k]+j], -share, own[k])
				ownWeight += share
			}
		}
		return b.sum(ownWeight, own[k], 1, b.combine([]weightedSum{sum}, into(d.model, k, chances), false)[0])
	})
}

// answer returns each node's gradient at its own phi, and for the arc from l to k that of l for k. One that has no weight is zero.
func (d *diffusion) answer(b *builder, phi, asked []vector) (own, answers []vector) {
	answers = slices.Repeat([]vector{make(vector, d.m)}, len(d.arcs))
	own = b.eachNode(d.m, func(l int) vector {
		points, back := []vector{phi[l]}, []int{}
		for i := d.first[l]; i < d.first[l+1]; i++ {
			if k := d.arcs[i][0]; d.C.Others[k][d.reverse[i]-d.first[k]] != 0 {
				points = append(points, asked[i])
				back = append(back, d.reverse[i])
			}
		}
		gradients := b.gradients(l, points...)
		for j, i := range back {
			answers[i] = gradients[1+j]
		}
		return gradients[0]
	})
	return own, answers
}
