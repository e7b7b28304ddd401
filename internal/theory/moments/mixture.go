package moments

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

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

// advanceMeans is advance for the means alone.
func (x *mixture) advanceMeans(rounds []*round, space *workspace) {
	x.eachPair(func(c chain, good, bad *moments) {
		for i, gap := range floats.SubTo(make([]float64, len(good.mean)), bad.mean, good.mean) {
			good.mean[i] += c.enter * gap
			bad.mean[i] -= (1 - c.stay) * gap
		}
	})
	for spell, r := range rounds {
		space.mean = append(space.mean[:0], x.spells[spell].mean...)
		r.advanceMean(x.spells[spell].mean, space.mean)
	}
}

// advance runs one round for each spell, and returns roughly the work.
func (x *mixture) advance(rounds []*round, space *workspace) (work float64) {
	x.step(&space.spare)
	for spell, r := range rounds {
		work += r.advance(&x.spells[spell], space)
	}
	return work + x.stepWork(len(rounds[0].next))
}
