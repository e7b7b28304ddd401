// Package drift draws the random walk of a model that the nodes track.
package drift

import (
	"github.com/diffnet/diffnet/internal/numeric/lanes"
	"github.com/diffnet/diffnet/internal/numeric/random"
)

// Walk is how far the model has moved from its start, in some trials side by side.
// It is a pure function of the seed, the trial and the round, so every node finds the same.
type Walk struct {
	sigma   float64
	streams lanes.Keys
	// offsets holds the sum of the steps of rounds 1 to round.
	round   int
	offsets lanes.Block
	// ofRound is working space.
	ofRound lanes.Keys
}

// New returns the walk of the trials numbered from first, whose steps have a standard deviation in each coordinate.
func New(seed int64, first, trials, dimension int, sigma float64) *Walk {
	w := &Walk{sigma: sigma, offsets: make(lanes.Block, dimension*trials), ofRound: make(lanes.Keys, trials)}
	streams := random.Named(seed, "drift")
	for trial := range trials {
		w.streams = append(w.streams, streams.At(first+trial))
	}
	return w
}

// At returns the offsets in a round. They are valid until the next call. Going back starts again from round 0.
func (w *Walk) At(round int) lanes.Block {
	if round < w.round {
		w.round = 0
		clear(w.offsets)
	}
	trials := len(w.streams)
	for ; w.round < round; w.round++ {
		lanes.Children(w.ofRound, w.streams, w.round+1)
		lanes.AddNoise(w.offsets.Span(0, trials, trials), w.ofRound, 0, w.sigma)
	}
	return w.offsets
}
