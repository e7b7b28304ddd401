package node

import (
	"github.com/diffnet/diffnet/internal/numeric/lanes"
	"github.com/diffnet/diffnet/msg"
)

// workspace holds what is needed only while one core works. All cores that take
// turns in a goroutine share it, so that it stays in the processor's cache.
type workspace struct {
	// frames holds each neighbour's decoded values for the exchange in hand, or nil. They lie in buffers.
	frames  [][]float64
	buffers [][]float64
	// outbound holds a frame that is not kept once it has been sent.
	outbound []byte
	// heard has room for what faults make of each message. That is needed only in the stage that follows.
	heard   map[inletPlace]*lanes.Scratch
	scratch lanes.Scratch
}

// inletPlace holds the positions of a group in its core, and of a neighbour.
type inletPlace struct{ group, neighbour int }

func newWorkspace(seeds []msg.Seed) *workspace {
	degree := 0
	for _, seed := range seeds {
		degree = max(degree, len(seed.Neighbours))
	}
	return &workspace{frames: make([][]float64, degree), buffers: make([][]float64, degree), heard: map[inletPlace]*lanes.Scratch{}}
}

func (w *workspace) roomFor(place inletPlace) *lanes.Scratch {
	if w.heard[place] == nil {
		w.heard[place] = &lanes.Scratch{}
	}
	return w.heard[place]
}
