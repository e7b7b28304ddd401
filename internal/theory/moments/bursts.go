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

func comesInBursts(f fault.Fault) bool { return f.Profile().Burst > 0 }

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

// mixture holds the moments in each spell of some chains, as those were in the last round.
type mixture struct {
	chains []chain
	spells []moments
}

func (x *mixture) chanceOf(spell int) float64 {
	chance := 1.0
	for bit, c := range x.chains {
		if spell>>bit&1 == 1 {
			chance *= c.bad
		} else {
			chance *= 1 - c.bad
		}
	}
	return chance
}

// pooled returns the moments over all spells. The caller must not change them.
func (x *mixture) pooled() moments {
	if len(x.spells) == 1 {
		return x.spells[0]
	}
	sum, weight := x.spells[0].clone(), x.chanceOf(0)
	for spell := 1; spell < len(x.spells); spell++ {
		weight += x.chanceOf(spell)
		sum.blend(x.spells[spell], x.chanceOf(spell)/weight)
	}
	return sum
}

// use makes some chains the mixture's. One that is new is in its lasting state, whatever went before.
func (x *mixture) use(chains []chain) {
	if slices.Equal(x.chains, chains) {
		return
	}
	spells, weights := make([]moments, 1<<len(chains)), make([]float64, 1<<len(chains))
	for spell := range spells {
		for old, part := range x.spells {
			if !x.leadsTo(old, chains, spell) {
				continue
			}
			if weights[spell] == 0 {
				spells[spell] = part.clone()
			}
			weights[spell] += x.chanceOf(old)
			spells[spell].blend(part, x.chanceOf(old)/weights[spell])
		}
	}
	x.chains, x.spells = chains, spells
}

// leadsTo reports whether one of its spells, and one of other chains, agree on those that they share.
func (x *mixture) leadsTo(old int, chains []chain, spell int) bool {
	for bit, c := range chains {
		if at := slices.Index(x.chains, c); at >= 0 && old>>at&1 != spell>>bit&1 {
			return false
		}
	}
	return true
}

// eachPair calls visit with each two spells that differ in one chain alone.
func (x *mixture) eachPair(visit func(c chain, good, bad *moments)) {
	for bit, c := range x.chains {
		for spell := range x.spells {
			if spell>>bit&1 == 0 {
				visit(c, &x.spells[spell], &x.spells[spell|1<<bit])
			}
		}
	}
}

// step moves the chains on by a round. They are reversible, so a round's past has the same law as its future.
func (x *mixture) step(spare *moments) {
	x.eachPair(func(c chain, good, bad *moments) {
		spare.set(*good)
		good.blend(*bad, c.enter)
		bad.blend(*spare, 1-c.stay)
	})
}

// stepWork is roughly that of step, and of pooled, for a state of a length.
func (x *mixture) stepWork(length int) float64 {
	const passes = 4
	if len(x.chains) == 0 {
		return 0
	}
	return float64(len(x.spells)*(len(x.chains)+1)) * (150 + float64(length)*(20+passes*vectorShare*float64(length)))
}
