package fault

import (
	"github.com/diffnet/diffnet/internal/network/meanmatrix"
	"github.com/diffnet/diffnet/internal/numeric/batchmeans"
	"github.com/diffnet/diffnet/model/weights"
)

// This file keeps the first release's names for the work of internal/network/meanmatrix and internal/numeric/batchmeans.

// These lengths are counted in correlation times. A mean leaves out the transient, and is taken in batches.
const (
	TransientLength = batchmeans.TransientLength
	BatchLength     = batchmeans.BatchLength
)

// Batches is the number of batch means, over all trials, that a run aims for.
const Batches = batchmeans.Batches

// Regime is a network as the faults of one round would leave it if they lasted.
type Regime struct {
	// A1, A2 and C are the matrices that remain, or their means under random loss.
	A1, A2, C weights.Matrix
	Down      []int
	// Random says that rounds differ by chance. Restless says that the estimates
	// never settle, so that only their mean can be compared.
	Random, Restless bool
	// Approximate says why (8) with these matrices is not exact. It is empty if (8) is exact.
	Approximate string
	// Slowdown bounds the factor by which stale values slow convergence.
	Slowdown float64
	// Burst is the longest mean bad spell, and Distortion the largest error on a link.
	Burst, Distortion float64
	// Rarity is the longest mean wait in rounds for a lossy link to change state.
	Rarity float64
}

// AveragingRounds returns the number of rounds that a trustworthy mean needs,
// if the estimates never settle and have a correlation time of tau rounds.
func (r Regime) AveragingRounds(tau float64, trials int) float64 {
	return batchmeans.Rounds(tau, r.Rarity, trials)
}

// Regime returns what the faults that hold in a round make of a network.
func (s Schedule) Regime(net Network, round int) Regime {
	return releasedRegime(s.Index().Means(net, round))
}

// Regime returns the same as Schedule.Regime.
func (x *Index) Regime(net Network, round int) Regime { return releasedRegime(x.Means(net, round)) }

func releasedRegime(r meanmatrix.Regime) Regime {
	return Regime{
		A1: r.A1, A2: r.A2, C: r.C, Down: r.Down, Random: r.Random, Restless: r.Fluctuating,
		Approximate: r.Approximate, Slowdown: r.Slowdown, Burst: r.Burst, Distortion: r.Distortion, Rarity: r.Rarity,
	}
}
