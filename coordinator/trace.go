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
func (s *scorer) trace(crashed down.Nodes) {
	if s.cutShort { // a verdict reads the trace, which must not depend on the clock or on a sweep's other experiments
		return
	}
	m := s.plan.Costs.Dimension()
	live := make([][]float64, 0, len(s.states.byNode)-len(crashed))
	for k := range s.states.byNode {
		if !crashed.Has(k) {
			live = append(live, s.measured.Estimates[k*m:(k+1)*m])
		}
	}
	s.measured.Trace = append(s.measured.Trace, record.PointOf(s.measured.Rounds, m, live))
	if len(s.measured.Trace) <= min(maxPoints, max(maxTraced/m, 20)) {
		return
	}
	// Drop the point that leaves the smallest gap, favouring early rounds a little.
	drop := 0
	smallest := math.Inf(1)
	for i := 1; i < len(s.measured.Trace)-1; i++ {
		if gap := float64(s.measured.Trace[i+1].Round-s.measured.Trace[i-1].Round) / math.Sqrt(float64(s.measured.Trace[i].Round)); gap < smallest {
			drop, smallest = i, gap
		}
	}
	s.measured.Trace = slices.Concat(s.measured.Trace[:drop], s.measured.Trace[drop+1:])
}
