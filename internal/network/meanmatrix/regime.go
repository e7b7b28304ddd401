// Package meanmatrix works out what lasting faults make of the matrices A1, A2 and C.
// It is told what each link does in the long run, and knows nothing of the kinds of fault.
package meanmatrix

import (
	"math"

	"github.com/diffnet/diffnet/internal/network/down"
	"github.com/diffnet/diffnet/model/weights"
)

// LossInBursts is a reason why mean matrices are not exact.
const LossInBursts = "losses come in bursts, so they are not independent of the estimates"

// Network is the part of an experiment that faults act on.
type Network struct {
	A1, A2, C weights.Matrix
	// Remote says that gradients travel over the links.
	Remote bool
	// Renormalize and Hold give the policy for a missing value. At most one is true.
	// With neither, the missing value's weight moves to the node itself.
	Renormalize, Hold bool
	// HoldRounds is how long a held value lasts.
	HoldRounds int
	// Sampled says that gradients are computed from rows drawn at random.
	Sampled bool
}

// Link says what one direction of a link does in the long run. A fault.Profile converts to it.
type Link struct {
	// Delivery is the probability that a message arrives.
	Delivery float64
	// Burst is the longest mean bad spell in rounds, or 0 if losses are independent.
	Burst float64
	// Lag is the delay in rounds.
	Lag int
	// Distortion bounds the typical error of a received value.
	Distortion float64
	// Quantized says that received values are rounded.
	Quantized bool
	// Lies says that the sender does.
	Lies bool
}

// Rarity returns the mean wait in rounds for a lossy link to change state.
func (l Link) Rarity() float64 { return max(1/min(l.Delivery, 1-l.Delivery), l.Burst/(1-l.Delivery)) }

// AlmostSure reports whether a lossy link loses, or delivers, under 2% of its messages.
func (l Link) AlmostSure() bool {
	const least = 0.02 - 1e-12 // however 2% is rounded
	chance := min(l.Delivery, 1-l.Delivery)
	return chance > 0 && chance < least
}

// Regime is a network as the faults of one round would leave it if they lasted.
type Regime struct {
	// A1, A2 and C are the matrices that remain, or their means under random loss.
	A1, A2, C weights.Matrix
	Down      down.Nodes
	// Random says that rounds differ by chance.
	Random bool
	// Fluctuating says that the estimates never settle, so that only their mean can be compared.
	Fluctuating bool
	// Approximate says why (8) with these matrices is not exact. It is empty if (8) is exact.
	Approximate string
	// Slowdown bounds the factor by which stale values slow convergence.
	Slowdown float64
	// Burst is the longest mean bad spell, and Distortion the largest error on a link.
	Burst, Distortion float64
	// Rarity is the longest mean wait in rounds for a lossy link to change state.
	Rarity float64

	// ofAllLinks is Rarity before any rota lengthens it, and ofUnsureLinks the same without those that are almost sure.
	ofAllLinks, ofUnsureLinks float64
	// likelyBurst is Burst without the links on which a run is unlikely to meet one.
	likelyBurst float64
}

// Awaited returns the regime by which the length of a run is set. Its Rarity and Burst leave out rare events.
func (r Regime) Awaited() Regime {
	if r.ofUnsureLinks != r.ofAllLinks {
		r.Rarity = r.Rarity / r.ofAllLinks * max(r.ofUnsureLinks, 1)
		r.Burst = r.likelyBurst
	}
	return r
}

// WithoutFaults returns the regime of a network that has no fault in any round.
func WithoutFaults(net Network) Regime {
	return Regime{A1: net.A1, A2: net.A2, C: net.C, Slowdown: 1, Random: net.Sampled, Fluctuating: net.Sampled}
}

// WithFaults returns the regime in which some nodes are down, and link(l, k) describes the arc from l to k.
func WithFaults(net Network, crashed down.Nodes, link func(l, k int) Link) Regime {
	r := WithoutFaults(net)
	r.Down = crashed
	g := net.A1.Graph
	// Entry (l, k) of each table concerns the arc from l to k.
	delivered := weights.Fill(g, func(l, k int) float64 {
		arc := link(l, k)
		r.addLink(arc)
		return arc.Delivery
	})
	// This pass must come second, because it needs the longest burst of all links.
	usable := weights.Fill(g, func(l, k int) float64 {
		return r.addUse(useOf(net, delivered.At(l, k), r.Burst, link(l, k).Lag))
	})
	r.A1 = meanCombination(net.A1, usable, net.Renormalize)
	r.A2 = meanCombination(net.A2, usable, net.Renormalize)
	if net.Remote {
		// A remote gradient needs both its request and its answer to arrive.
		r.C = GradientWeights(net.C, func(l, k int) float64 {
			return r.addUse(useOf(net, delivered.At(l, k)*delivered.At(k, l), r.Burst, 0))
		})
	}
	if r.Fluctuating && r.Burst > 0 && r.Approximate == "" {
		r.Approximate = LossInBursts
	}
	return r
}

// addLink records the randomness and distortion of one arc. An arc that delivers nothing has neither.
func (r *Regime) addLink(link Link) {
	if link.Delivery == 0 {
		return
	}
	const unlikely = 1e-3
	r.Burst = max(r.Burst, link.Burst)
	if 1-link.Delivery >= unlikely {
		r.likelyBurst = max(r.likelyBurst, link.Burst)
	}
	r.Distortion = max(r.Distortion, link.Distortion)
	if link.Distortion > 0 {
		r.Random = true
		r.Fluctuating = true
	}
	if link.Delivery < 1 {
		r.Random = true
		r.Rarity = max(r.Rarity, link.Rarity())
		r.ofAllLinks = r.Rarity
		if !link.AlmostSure() {
			r.ofUnsureLinks = max(r.ofUnsureLinks, link.Rarity())
		}
	}
	if link.Quantized {
		r.Approximate = "rounding errors are treated as noise of mean zero"
	}
}

// addUse records how a receiver uses one arc, and returns the probability that it has a value to use.
func (r *Regime) addUse(u use) float64 {
	if u.never {
		return 0
	}
	if u.expires {
		r.Approximate = "held values sometimes expire"
	}
	r.Fluctuating = r.Fluctuating || u.chance < 1
	r.Slowdown = max(r.Slowdown, 1+2*u.age) // a round has at most two combinations
	return u.chance
}

// use says what the receiver of an arc has to work with.
type use struct {
	// never says that nothing arrives. The other fields are then zero.
	never bool
	// chance is the probability that the receiver has a value, fresh or held.
	chance float64
	// age bounds that value's mean age in rounds.
	age float64
	// expires says that a held value sometimes grows too old to use.
	expires bool
}

func useOf(net Network, delivery, burst float64, lag int) use {
	if delivery == 0 {
		return use{never: true}
	}
	if delivery == 1 || !net.Hold {
		return use{chance: delivery, age: float64(lag)}
	}
	usable := UsableIfHeld(delivery, burst, net.HoldRounds)
	age := min((1-delivery)/(1-staysBad(delivery, burst)), float64(net.HoldRounds))
	return use{chance: usable, age: float64(lag) + age, expires: usable < 1}
}

// staysBad returns the chance that a bad spell goes on. Under bursts it is a bound, since spells may run together.
func staysBad(delivery, burst float64) float64 { return 1 - delivery/max(burst, 1) }

// UsableIfHeld returns the chance that a link has delivered in this round, or in one of some before it.
func UsableIfHeld(delivery, burst float64, rounds int) float64 {
	if expired := float64((1 - delivery) * math.Pow(staysBad(delivery, burst), float64(rounds))); expired > 1e-12 {
		return 1 - expired
	}
	return 1
}

// HeldAge returns about the mean age of a value that is held for up to some rounds.
func HeldAge(delivery, burst float64, rounds int) float64 {
	if delivery == 0 {
		return 0
	}
	return min((1-delivery)*max(1/delivery, burst), float64(rounds))
}
