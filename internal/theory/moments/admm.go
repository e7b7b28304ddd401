package moments

import "github.com/diffnet/diffnet/internal/language/algorithm"

// admm is the rule of relaxed ADMM. Its memory z has a vector for each arc, which the receiver keeps.
type admm struct {
	*model
	rho, alpha float64
	z          place
	offers     *channel
}

func newADMM(m *model, a algorithm.Splitting) *admm {
	r := &admm{model: m, z: m.reserve(len(m.arcs), m.m)}
	r.rho, r.alpha = a.Relaxation(m.Options.Parameters)
	r.offers = m.newChannel(0, m.m, true, false)
	return r
}

func (*admm) start(*builder) {}

func (r *admm) round(b *builder) {
	z := b.load(r.z)
	w := b.eachNode(r.m, func(k int) vector {
		sum, own := make(vector, r.m), into(r.model, k, z)
		for i := range sum {
			for _, v := range own {
				b.add(1, v[i])
			}
			sum[i] = b.take()
		}
		return b.minimiser(k, sum, r.rho*float64(len(own)))
	})
	b.store(r.estimates, w)
	offers := make([]vector, len(r.arcs))
	for i, arc := range r.arcs {
		offers[r.reverse[i]] = b.sum(2*r.rho, w[arc[1]], -1, z[i])
	}
	heard, chances := b.carry(r.offers, b.links.trafficOf(0), offers)
	for i := range r.arcs {
		gap := weightedSum{rows: r.m, weights: []float64{r.alpha}, parts: []vector{b.sum(1, heard[i], -1, z[i])}}
		copy(b.after[r.z.at(i):], b.sum(1, z[i], 1, b.combine([]weightedSum{gap}, chances[i:i+1], false)[0]))
	}
}
