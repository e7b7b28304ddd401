package node

import "github.com/diffnet/diffnet/internal/numeric/lanes"

// affineLanes is a gradient H w + b that all of a group's lanes take in one call.
type affineLanes struct {
	// h holds the entries of H row by row. Unless all lanes share H and b, each entry is a row of lanes.
	h, b             lanes.Block
	shared           bool
	dimension, lanes int
}

// newAffineLanes serves a span that has all the lanes, or joins spans that are too narrow to fill vector
// registers by themselves. It returns nil for other spans, and if any has a gradient of another form.
func newAffineLanes(spans []costSpan, dimension, laneCount int) *affineLanes {
	if laneCount < fewestTogether {
		return nil
	}
	if len(spans) == 1 && spans[0].to-spans[0].from == laneCount {
		h, b := spans[0].affineGradient()
		if h == nil {
			return nil
		}
		return &affineLanes{h: h, b: b, shared: true, dimension: dimension, lanes: laneCount}
	}
	if len(spans)*fewestTogether <= laneCount || dimension > fewValues {
		return nil
	}
	a := &affineLanes{h: make(lanes.Block, dimension*dimension*laneCount), b: make(lanes.Block, dimension*laneCount), dimension: dimension, lanes: laneCount}
	for _, span := range spans {
		h, b := span.affineGradient()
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

// affineGradient returns nils unless the span's gradient is H w + b.
func (s *costSpan) affineGradient() (h, b []float64) {
	if form, has := s.cost.(lanes.AffineCost); has && s.batch == 0 {
		return form.AffineGradient()
	}
	return nil, nil
}

func (a *affineLanes) gradients(dst, at lanes.Block) {
	whole := func(values lanes.Block) lanes.Span {
		return lanes.Span{Values: values, Rows: a.dimension, Lanes: a.lanes, Stride: a.lanes}
	}
	if a.shared {
		lanes.Affine(whole(dst), a.h, a.b, whole(at))
		return
	}
	for i := range a.dimension {
		lanes.Dot(dst.Row(i, a.lanes), whole(a.h[i*len(dst):]), whole(at))
	}
	lanes.Add(dst, dst, a.b)
}
