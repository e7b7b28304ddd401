package coordinator

import (
	"math"
	"slices"

	"github.com/diffnet/diffnet/internal/network/down"
	"github.com/diffnet/diffnet/internal/record"
)

const (
	// transient is how many rounds after a change have short legs, under a free clock.
	transient = 100
	// A trace has at most maxPoints points, and fewer if they would hold over maxTraced numbers.
	maxPoints = 400
	maxTraced = 20_000
)

// trace adds the present estimates to the trace. It never changes a point in
// place, so a copy of the measurement stays valid.
func (t *track) trace(crashed down.Nodes) {
	m := t.plan.Costs.Dimension()
	live := make([][]float64, 0, len(t.Nodes)-len(crashed))
	for k := range t.Nodes {
		if !crashed.Has(k) {
			live = append(live, t.Estimates[k*m:(k+1)*m])
		}
	}
	t.Trace = append(t.Trace, record.PointOf(t.Rounds, m, live))
	if len(t.Trace) <= min(maxPoints, max(maxTraced/m, 20)) {
		return
	}
	// Drop the point that leaves the smallest gap, favouring early rounds a little.
	drop := 0
	smallest := math.Inf(1)
	for i := 1; i < len(t.Trace)-1; i++ {
		if gap := float64(t.Trace[i+1].Round-t.Trace[i-1].Round) / math.Sqrt(float64(t.Trace[i].Round)); gap < smallest {
			drop, smallest = i, gap
		}
	}
	t.Trace = slices.Concat(t.Trace[:drop], t.Trace[drop+1:])
}
