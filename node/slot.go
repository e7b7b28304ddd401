package node

import (
	"math"
	"slices"

	"github.com/diffnet/diffnet/internal/language/algorithm"
)

// slot is one frame of a round: each group's message, one after another.
type slot struct {
	parts []part
	// size is the number of values for one neighbour.
	size int
	// perNeighbour says that neighbours get frames of their own, and varies that a frame's length varies.
	perNeighbour, varies bool
	// out holds the values that were offered, with perNeighbour for one neighbour after another. It has two
	// sides, so that in memory a node can offer a round's values while its neighbours still read the last.
	out [2][]float64
}

// part is a group's message, which fills the values from <= i < to of its slot.
type part struct {
	group    *group
	message  *algorithm.Message
	from, to int
}

func layOutSlots(groups []*group, degree int) (slots []slot) {
	for _, g := range groups {
		for i, m := range g.program.Messages {
			if i == len(slots) {
				slots = append(slots, slot{})
			}
			s := &slots[i]
			s.parts = append(s.parts, part{g, m, s.size, s.size + m.SentRows()*g.lanes})
			s.size += m.SentRows() * g.lanes
			s.perNeighbour = s.perNeighbour || m.PerNeighbour
			s.varies = s.varies || m.Varies
		}
	}
	for i, s := range slots {
		if s.perNeighbour {
			s.size *= degree
		}
		both := make([]float64, 2*s.size)
		slots[i].out = [2][]float64{both[:s.size], both[s.size:]}
	}
	return slots
}

// offer copies the groups' messages to one side of out, where the steps that follow cannot change them.
func (s *slot) offer(side int) {
	for j := 0; j*s.size < len(s.out[side]); j++ {
		frame := s.offered(side, j)
		for i := range s.parts {
			part := &s.parts[i]
			sent := part.message.Sent
			copy(frame[part.from:part.to], sent[min(j, len(sent)-1)])
		}
	}
}

// offered returns the values for neighbour j.
func (s *slot) offered(side, j int) []float64 {
	if s.perNeighbour {
		return s.out[side][j*s.size : (j+1)*s.size]
	}
	return s.out[side]
}

// shorten appends values as they travel in a slot that varies. A part that varies
// becomes its length, and then its values up to the last that is not +0.
func (s *slot) shorten(dst, values []float64) []float64 {
	for _, part := range s.parts {
		kept := values[part.from:part.to]
		if part.message.Varies {
			for len(kept) > 0 && math.Float64bits(kept[len(kept)-1]) == 0 {
				kept = kept[:len(kept)-1]
			}
			dst = append(dst, float64(len(kept)))
		}
		dst = append(dst, kept...)
	}
	return dst
}

// lengthen undoes shorten, in dst's storage. ok is false if the values are not what shorten gives.
func (s *slot) lengthen(dst, short []float64) (values []float64, ok bool) {
	values = slices.Grow(dst[:0], s.size)[:s.size]
	clear(values)
	for _, part := range s.parts {
		length := part.to - part.from
		if part.message.Varies {
			if len(short) == 0 || !(short[0] >= 0 && short[0] <= float64(length)) {
				return values, false
			}
			length = int(short[0])
			short = short[1:]
		}
		if len(short) < length {
			return values, false
		}
		copy(values[part.from:], short[:length])
		short = short[length:]
	}
	return values, len(short) == 0
}
