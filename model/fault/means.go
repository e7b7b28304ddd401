package fault

import (
	"github.com/diffnet/diffnet/internal/network/meanmatrix"
	"github.com/diffnet/diffnet/model/weights"
)

// Network is the part of an experiment that faults act on.
type Network struct {
	A1, A2, C weights.Matrix
	// Remote says that gradients travel over the links.
	Remote     bool
	OnMissing  Policy
	HoldRounds int
	// Batch is the number of rows drawn for each gradient, or 0 for exact gradients.
	Batch int
}

// Means is a network as the faults of one round would leave it if they lasted.
type Means = meanmatrix.Regime

// Means returns what the faults that hold in a round make of a network.
func (x *Index) Means(net Network, round int) Means {
	network := meanmatrix.Network{
		A1: net.A1, A2: net.A2, C: net.C, Remote: net.Remote, Sampled: net.Batch > 0,
		Renormalize: net.OnMissing == Renormalize, Hold: net.OnMissing == Hold, HoldRounds: net.HoldRounds,
	}
	holding := x.During(round)
	if !holding.narrowed { // there is no fault in any round
		return meanmatrix.WithoutFaults(network)
	}
	return meanmatrix.WithFaults(network, holding.schedule.Down(round), func(l, k int) meanmatrix.Link {
		return meanmatrix.Link(holding.Profile(Arc{l, k}, round))
	})
}
