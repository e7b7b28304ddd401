package node

import (
	"slices"

	"github.com/diffnet/diffnet/internal/lanes"
	"github.com/diffnet/diffnet/msg"
)

// samples keeps a group's estimates in some rounds of a leg, until the leg is reported.
type samples struct {
	// wanted holds the rounds that are still to come. kept holds a block for each that has passed.
	wanted []int
	kept   lanes.Block
}

func (s *samples) begin(rounds []int, blockSize int) {
	s.wanted = rounds
	s.kept = slices.Grow(s.kept[:0], len(rounds)*blockSize)
}

func (s *samples) endRound(round int, w lanes.Block) {
	if len(s.wanted) > 0 && s.wanted[0] == round {
		s.wanted = s.wanted[1:]
		s.kept = append(s.kept, w...)
	}
}

// handOver gives each lane's state its samples of a dimension, and forgets them.
func (s *samples) handOver(states []msg.State, dimension int) {
	kept, blockSize := s.kept, dimension*len(states)
	rounds, numbers := len(kept)/blockSize, make([]float64, len(kept))
	for lane := 0; lane < len(states) && rounds > 0; lane++ {
		states[lane].Samples = take(&numbers, dimension*rounds)
		for i := range dimension {
			row, at := states[lane].Samples[i*rounds:][:rounds], i*len(states)+lane
			for r := range row {
				row[r] = kept[at]
				at += blockSize
			}
		}
	}
	s.kept = kept[:0]
}
