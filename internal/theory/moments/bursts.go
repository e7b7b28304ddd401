package moments

import (
	"slices"

	"github.com/diffnet/diffnet/internal/theory"
	"github.com/diffnet/diffnet/model/fault"
)

// Bursts make a Markov chain of each direction that they cover. The moments are kept given each joint
// state of those chains, which is a spell. Its bit i says that chain i loses all messages.

// mostChains is the most that may act at once.
const mostChains = 10

// chain is Gilbert's, on one arc.
type chain struct {
	// fault is a position among the model's bursts, and lag the arc's delay.
	fault, arc, lag int
	// bad is the chance of a bad round, stay that of one after a bad round, and enter that after a good one.
	bad, stay, enter float64
}

func comesInBursts(f fault.Fault) bool { return f.Kind == fault.Loss && f.Profile().Burst > 0 }

// withoutBursts keeps the rounds in which they begin and end.
func withoutBursts(faults fault.Schedule) fault.Schedule {
	calm := slices.Clone(faults)
	for i, f := range calm {
		if comesInBursts(f) {
			calm[i].Probability, calm[i].Burst = 0, 0
		}
	}
	return calm
}

// chainsIn returns those that decide a round's arrivals.
func (m *model) chainsIn(round int) (chains []chain, err error) {
	for i, f := range m.bursts {
		if round < f.From || f.Until > 0 && round >= f.Until+2*m.lag {
			continue
		}
		p, leave := f.Probability, 1/f.Burst
		for _, arc := range m.arcsOf(i) {
			lag, lasts := lastingLag(m.covering()[arc])
			switch {
			case !lasts || m.Remote && m.lag > 0:
				return nil, BurstsDelayed
			case !f.Holds(round - lag):
			case len(chains) == mostChains:
				return nil, tooManyChains
			default:
				chains = append(chains, chain{i, arc, lag, p, 1 - leave, leave * p / (1 - p)})
			}
		}
	}
	return chains, nil
}

// arcsOf returns the arcs that one of the bursts covers.
func (m *model) arcsOf(burst int) []int {
	if m.burstArcs[burst] == nil {
		for i, arc := range m.Arcs.All {
			if m.bursts[burst].Covers(arc) {
				m.burstArcs[burst] = append(m.burstArcs[burst], i)
			}
		}
	}
	return m.burstArcs[burst]
}

// lastingLag returns the delay of an arc that has some faults, and whether that is the same in all rounds.
func lastingLag(faults fault.Schedule) (lag int, lasts bool) {
	for _, f := range faults {
		if f.Rounds > 0 && (f.From > 1 || f.Until > 0) {
			return 0, false
		}
		lag += f.Rounds
	}
	return lag, true
}

// blocks reports whether a chain's bad rounds take an exchange's message on an arc, or the request for it.
func (m *model) blocks(c chain, exchange, arc int) bool {
	return c.arc == arc || m.Program.Exchanges[exchange].Answers && m.Arcs.Reverse[c.arc] == arc
}

// arrivalsIn returns those of the round in a spell.
func (l *links) arrivalsIn(spell int) [][]theory.Arrival {
	if spell == 0 {
		return l.arrivals
	}
	all := cloneArrivals(l.arrivals)
	for bit, c := range l.chains {
		for x := 0; x < len(all) && spell>>bit&1 == 1; x++ {
			for _, arc := range []int{c.arc, l.model.Arcs.Reverse[c.arc]} {
				if l.model.blocks(c, x, arc) {
					all[x][arc].Chance = 0
				}
			}
		}
	}
	return all
}
