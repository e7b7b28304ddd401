package node

import "github.com/diffnet/diffnet/internal/lanes"

// affineLanes is a gradient H w + b in which each lane has its own H and b.
type affineLanes struct {
	// h holds the entries of H row by row, each as a row of lanes.
	h, b             lanes.Block
	dimension, lanes int
}

// newAffineLanes joins spans that are too narrow to fill vector registers by themselves.
// It returns nil if they are wide enough, or if any has a gradient of another form.
func newAffineLanes(spans []costSpan, dimension, laneCount int) *affineLanes {
	if laneCount < fewestTogether || len(spans)*fewestTogether <= laneCount || dimension > fewValues {
		return nil
	}
	a := &affineLanes{make(lanes.Block, dimension*dimension*laneCount), make(lanes.Block, dimension*laneCount), dimension, laneCount}
	for _, span := range spans {
		form, has := span.cost.(lanes.AffineCost)
		if !has || span.batch > 0 {
			return nil
		}
		h, b := form.AffineGradient()
		if h == nil {
			return nil
		}
		for lane := span.from; lane < span.to; lane++ {
			a.h.Set(h, lane, laneCount)
			a.b.Set(b, lane, laneCount)
		}
	}
	return a
}

func (a *affineLanes) gradients(dst, at lanes.Block) {
	whole := func(values lanes.Block) lanes.Span {
		return lanes.Span{Values: values, Rows: a.dimension, Lanes: a.lanes, Stride: a.lanes}
	}
	for i := range a.dimension {
		lanes.Dot(dst.Row(i, a.lanes), whole(a.h[i*len(dst):]), whole(at))
	}
	lanes.Add(dst, dst, a.b)
}
