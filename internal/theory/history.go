package theory

import (
	"maps"
	"math"
	"slices"

	"github.com/diffnet/diffnet/internal/network/down"
	"github.com/diffnet/diffnet/internal/numeric/linear"
	"github.com/diffnet/diffnet/internal/numeric/random"
)

// Follow advances a state from round 1 until the links have settled after the last change of the
// network, and for some rounds more. It reports whether the budget was enough.
// Call KeepLastFaults afterwards.
func (f *Form) Follow(state []float64, more int, budget *linear.Budget) bool {
	// lookEvery is the periods between two looks at whether the state has come to rest.
	const lookEvery = 64
	t, period := f.setting.Timeline(f.Layout), f.Period()
	last := slices.Max(append(f.setting.Changes(), 1)) + t.lag + more + period
	last += min(f.Program.Clock().LeadIn, shortLeadIn) // a longer one ends in a change
	last += (period - last%period) % period
	before, repeatedThrough := slices.Clone(state), 0
	for round := 1; round <= last; round++ {
		if !budget.Take(f.work/float64(period) + 30*float64(len(f.Arcs.All))) {
			return false
		}
		phase := (round - 1) % period
		if changed := t.Enter(round); (changed || period > 1) && !t.equal(f.links[phase]) {
			f.links[phase] = t.clone()
		}
		if f.VaryLosses {
			f.varyLosses(t, phase, round)
		}
		f.forget(state, t.Forgetting)
		f.followed = round
		f.runRound(phase, state, (*Form).advance)
		if round%(lookEvery*period) != 0 {
			continue
		}
		if t.RepeatsThrough() == repeatedThrough && f.rests(before, state) {
			round = min(repeatedThrough, last) / period * period
		}
		repeatedThrough = t.RepeatsThrough()
		copy(before, state)
	}
	return true
}

// forget makes some nodes as they were at the start. The timeline knows that they hold no value then.
func (f *Form) forget(state []float64, nodes down.Nodes) {
	if len(nodes) == 0 {
		return
	}
	first := f.Start(f.setting.Initial)
	for _, k := range nodes {
		for name := range f.Program.Kept {
			copy(f.keptAt(state, name, k), f.keptAt(first, name, k))
		}
	}
}

// varyLosses gives each lossy link another chance, in the rounds soon after a change of the faults.
func (f *Form) varyLosses(t *Timeline, phase, round int) {
	const rounds = 12
	links, age := t.clone(), round-t.starts[t.stretchNumber(round)]
	for _, arrivals := range links.Arrivals {
		for i := 0; age < rounds+t.lag+f.Period() && i < len(arrivals); i++ {
			if a, factor := &arrivals[i], random.Key(9).At(round).At(i).Uniform(); a.Lossy() {
				firstHeard := a.Chance * (1 - a.Usable) / (1 - a.Chance)
				a.Usable -= (1 - factor) * firstHeard
				a.Chance *= factor
				a.Renewal *= factor
			}
		}
	}
	if !links.equal(f.links[phase]) {
		f.links[phase] = links
	}
}

// Holds reports whether any link may hold a value.
func (f *Form) Holds() bool {
	return slices.ContainsFunc(f.channels(), func(c *Channel) bool { return c.Held != nil })
}

func (f *Form) channels() (all []*Channel) {
	for _, byValue := range f.Channels {
		all = slices.AppendSeq(all, maps.Values(byValue))
	}
	return all
}

// rests reports whether two states differ by no more than rounding.
func (f *Form) rests(before, after []float64) bool {
	for i, size := range f.Sizes() {
		if !(math.Abs(after[i]-before[i]) <= 2e-15*size) {
			return false
		}
	}
	return true
}
