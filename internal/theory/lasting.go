package theory

import (
	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/internal/network/meanmatrix"
)

// Lasting returns the links of a round of the period, from 0, once the faults of some round have long lasted.
func (t *Timeline) Lasting(round, phase int) Links {
	now := t.stretchOf(round)
	links := Links{Down: now.down, Awake: now.awake, Lies: now.lies}
	for exchange := range t.exchanges {
		if first := t.firstAlike(exchange); first < exchange {
			links.Arrivals = append(links.Arrivals, links.Arrivals[first])
		} else {
			links.Arrivals = append(links.Arrivals, t.lastingArrivals(now, exchange, phase+1))
		}
	}
	return links
}

func (t *Timeline) lastingArrivals(now *stretch, exchange, round int) []Arrival {
	x, arrivals := t.exchanges[exchange], make([]Arrival, len(t.arcs.All))
	rounds := t.setting.HoldRounds / t.period // in which a held value may have come
	var longestBurst float64
	for i := 0; i < len(arrivals) && !t.branches; i++ {
		longestBurst = max(longestBurst, now.arrivals[i].Burst)
	}
	for i, back := range t.arcs.Reverse {
		a, delivery := t.delivery(exchange, i, round, func(int) *stretch { return now }), now.arrivals[i].Chance
		if x.Answers {
			delivery *= now.arrivals[back].Chance
		}
		if t.holds(x) && t.heardLately(x, i, round, now.arrivals[i].Lag) {
			a.Usable = meanmatrix.UsableIfHeld(delivery, longestBurst, rounds)
		}
		if t.branches && a.Chance > 0 {
			a.Renewal /= a.Usable
		}
		arrivals[i] = a
	}
	return arrivals
}

// heardLately reports whether a cycle can let a value arrive in a round, or so shortly before that it is still held.
// A delayed answer needs its link to be in use in two rounds.
func (t *Timeline) heardLately(x language.Exchange, arc, round, lag int) bool {
	if !x.Answers || lag == 0 || t.use(arc, round) == 0 {
		return t.setting.Rota == nil || t.uses.At(t.arcs.All[arc][0], t.arcs.All[arc][1]) > 0
	}
	for age := range min(t.setting.HoldRounds+1, t.period) {
		if t.use(arc, round-age) > 0 && t.use(t.arcs.Reverse[arc], round-age-lag) > 0 {
			return true
		}
	}
	return false
}
