package node

import (
	"math"
	"slices"

	"github.com/diffnet/diffnet/internal/language/stepper"
)

// slot is one frame of a round: each group's message, one after another.
type slot struct {
	parts []part
	// size is the number of values for one neighbour.
	size int
	// perNeighbour says that neighbours get frames of their own.
	perNeighbour bool
	// mostlyAlike says that one frame serves them all even so, in a round in which theirs are the same.
	mostlyAlike bool
	// out holds the values that were offered, with perNeighbour for one neighbour after another.
	out []float64
	// readInPlace says that out is the block of the one message, so that there is nothing to offer.
	readInPlace bool
}

// part is a group's message, which fills the values from <= i < to of its slot.
type part struct {
	group    *group
	message  *stepper.Message
	from, to int
}

func layOutSlots(groups []*group, degree int) (slots []slot) {
	for _, g := range groups {
		for i, m := range g.steps.Messages {
			if i == len(slots) {
				slots = append(slots, slot{})
			}
			s := &slots[i]
			s.parts = append(s.parts, part{g, m, s.size, s.size + m.SentRows*g.lanes})
			s.size += m.SentRows * g.lanes
			s.perNeighbour = s.perNeighbour || m.PerNeighbour
			s.mostlyAlike = s.mostlyAlike || m.MostlyAlike
		}
	}
	for i, s := range slots {
		if s.perNeighbour {
			s.size *= degree
		}
		slots[i].out = make([]float64, s.size)
	}
	return slots
}

// letBeReadInPlace spares the copy of a message that stays as it is through the next stage. Nobody may read it after that.
func (s *slot) letBeReadInPlace() {
	if m := s.parts[0].message; len(s.parts) == 1 && !s.perNeighbour && m.Stays {
		s.out = m.Sent[0]
		s.readInPlace = true
	}
}

// offer copies the groups' messages to out, where the steps that follow cannot change them.
func (s *slot) offer() {
	for j := 0; j*s.size < len(s.out); j++ {
		frame := s.offered(j)
		for i := range s.parts {
			part := &s.parts[i]
			sent := part.message.Sent
			copy(frame[part.from:part.to], sent[min(j, len(sent)-1)])
		}
	}
}

// differs reports whether neighbours need frames of their own for the values that were offered.
func (s *slot) differs() bool {
	all := s.out
	if !s.mostlyAlike || len(all) == 0 {
		return s.perNeighbour
	}
	sameBits := func(x, y float64) bool { return math.Float64bits(x) == math.Float64bits(y) }
	return !slices.EqualFunc(all[s.size:], all[:len(all)-s.size], sameBits)
}

// offered returns the values for neighbour j.
func (s *slot) offered(j int) []float64 {
	if s.perNeighbour {
		return s.out[j*s.size : (j+1)*s.size]
	}
	return s.out
}
