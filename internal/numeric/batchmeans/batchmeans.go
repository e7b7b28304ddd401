// Package batchmeans says how long estimates that never settle must be averaged.
// The coordinator stops a run by these numbers, and the analysis predicts its length by them.
package batchmeans

import "math"

// These lengths are counted in correlation times.
const (
	// TransientLength is the length of the start of a run that a mean leaves out.
	TransientLength = 16
	// BatchLength is the length of one batch.
	BatchLength = 10
)

// Batches is the number of batch means, over all trials, that a run aims for.
const Batches = 32

const (
	// leastChanges is how often the steadiest lossy link must change state for the means to be nearly normal.
	leastChanges = 400
	// checkInterval is the number of rounds between two checks. No batch can be shorter.
	checkInterval = 25
)

// Rounds returns the number of rounds that a trustworthy mean needs. The estimates have a correlation
// time of tau rounds, and the steadiest lossy link changes state once in rarity rounds.
func Rounds(tau, rarity float64, trials int) float64 {
	batches := math.Ceil(Batches / float64(trials))
	window := max(tau*max(BatchLength*batches, 2*TransientLength), leastChanges*rarity/float64(trials))
	rounds := float64(TransientLength*tau) + window
	return max(rounds, checkInterval*float64(Batches/trials+3)) + 2*checkInterval
}
