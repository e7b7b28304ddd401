package node

import (
	"github.com/diffnet/diffnet/model/cost"
)

// own stands for the node itself among its neighbours' positions.
const own = -1

func (r *recipe) costOf(j int) cost.Cost {
	if j == own {
		return r.cost
	}
	return r.neighbourCosts[j]
}

// gradient sets dst to the gradient at w of neighbour j's cost, or the node's own.
// A mini-batch belongs to the cost's node and the round, whoever evaluates it.
func (l *lane) gradient(dst []float64, j int, w []float64) {
	if l.Batch == 0 {
		l.costOf(j).Gradient(dst, w)
	} else {
		l.costOf(j).(cost.Sampler).BatchGradient(dst, w, l.Batch, l.batches[j+1].At(l.round+1))
	}
}

// wants lists the gradients that the lane will need after an exchange. It changes nothing that lasts.
func (l *lane) wants(after exchange, heard [][]float64, want func(f cost.Cost, w []float64)) {
	point := l.w
	switch {
	case after == requests:
		for _, phi := range append([][]float64{l.phi}, heard...) {
			if phi != nil {
				want(l.cost, phi)
			}
		}
		return
	case after == estimates && l.method == nil && !l.Remote:
		l.combine(l.phi, l.w, l.A1, heard)
		point = l.phi
	case after != none || l.method == nil && (l.A1 != nil || l.Remote):
		return
	}
	for j := own; j < len(l.neighbourCosts); j++ {
		if j == own || l.C.Others[j] != 0 {
			want(l.costOf(j), point)
		}
	}
}

// prefetch asks each cost that prefers it for all the lanes' gradients at once.
func (c *core) prefetch(slot int) {
	points := map[cost.Prefetcher][][]float64{}
	for _, l := range c.active {
		after := none
		if slot != int(none) {
			if after = l.exchanges[slot]; after == none {
				continue
			}
		}
		l.wants(after, l.heard, func(f cost.Cost, w []float64) {
			if p, ok := f.(cost.Prefetcher); ok {
				points[p] = append(points[p], w)
			}
		})
	}
	for f, list := range points {
		f.Prefetch(list)
	}
}
