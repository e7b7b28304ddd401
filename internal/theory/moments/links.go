package moments

import (
	"math"
	"slices"

	"github.com/diffnet/diffnet/internal/network/down"
	"github.com/diffnet/diffnet/internal/theory"
	"github.com/diffnet/diffnet/model/fault"
)

// links reads a timeline, and checks that a round can be written with the chance that is on them.
type links struct {
	*theory.Timeline
	model *model
	round int
	// arrivals holds those of the round, without the bursts. Where values are held, Usable is 0 or 1.
	arrivals [][]theory.Arrival
	// chains holds the bursts that act in the round.
	chains []chain
	// supplies has an entry for each exchange, which is nil unless that holds values.
	supplies [][]supply
	// heldThrough is the last round in which all values that may be needed are sure to be held still.
	heldThrough int
	// opening is nil unless the first arrivals are those of one trial.
	opening *opening
	// past holds the links of the last round of each phase.
	past []*pastLinks
}

type pastLinks struct {
	theory.Links
	chains []chain
}

// newLinks returns those before round 1.
func (m *model) newLinks() *links {
	setting := m.Setting
	setting.Chance = theory.Enumerated // sleep is then left out of the arrivals
	setting.Faults = withoutBursts(m.Faults)
	l := &links{Timeline: setting.Timeline(m.Layout), model: m, heldThrough: math.MaxInt}
	l.past = make([]*pastLinks, m.period)
	for x, exchange := range m.Program.Exchanges {
		l.arrivals = append(l.arrivals, make([]theory.Arrival, len(m.Arcs.All)))
		l.supplies = append(l.supplies, nil)
		if m.Channels[x][exchange.Values[0]].Held != nil {
			l.supplies[x] = make([]supply, len(m.Arcs.All))
		}
	}
	return l
}

// leftOut returns the nodes that count in no score of the round.
func (l *links) leftOut() down.Nodes { return l.model.Reference.LeftOut(l.Down, l.Lying()) }

func (l *links) holds(exchange int) bool { return l.supplies[exchange] != nil }

func (l *links) maySleep(k int) bool { return l.Awake != nil && l.Awake[k] < 1 }

func (l *links) chanceAwake(k int) float64 {
	if l.Awake == nil {
		return 1
	}
	return l.Awake[k]
}

func (l *links) faultsOn(arc int) fault.Schedule { return l.model.covering()[arc] }

// repeatsThrough returns the last round that is sure to have the links of a period before it.
func (l *links) repeatsThrough() int { return min(l.RepeatsThrough(), l.heldThrough) }

// enter moves on to a round, and reports whether its links are like those of a period before.
func (l *links) enter(round int) (alike bool, err error) {
	m, passed := l.model, round-l.round-1
	l.round = round
	// Without these, the timeline knows of every change.
	simple := m.period == 1 && m.OnMissing != fault.Hold && len(m.bursts) == 0
	if changed := l.Enter(round); simple && !changed {
		return true, nil
	}
	if l.chains, err = m.chainsIn(round); err != nil {
		return false, err
	}
	l.heldThrough = math.MaxInt
	for x, arrivals := range l.Arrivals {
		l.Work += 30 * float64(len(arrivals))
		for arc, a := range arrivals {
			if err := l.whyNotIndependent(x, arc, a); err != nil {
				return false, err
			}
			a.Renewal, a.Repeated = 0, false
			if !l.holds(x) {
				a.Usable = a.Chance
			} else if a, err = l.supply(x, arc, a, passed); err != nil {
				return false, err
			}
			l.arrivals[x][arc] = a
		}
	}
	return !m.timeVarying && l.remember((round-1)%m.period), nil
}

// remember keeps the links as those of a phase, and reports whether they were that already.
func (l *links) remember(phase int) bool {
	last := l.past[phase]
	if last != nil && last.SameNodes(&l.Links) &&
		slices.Equal(last.chains, l.chains) && slices.EqualFunc(last.Arrivals, l.arrivals, slices.Equal) {
		return true
	}
	now := l.Links
	now.Arrivals = cloneArrivals(l.arrivals)
	l.past[phase] = &pastLinks{now, l.chains}
	return false
}

func cloneArrivals(all [][]theory.Arrival) (copies [][]theory.Arrival) {
	for _, arrivals := range all {
		copies = append(copies, slices.Clone(arrivals))
	}
	return copies
}

// whyNotIndependent says why an arrival depends on a draw that has acted in an earlier round, or returns nil.
func (l *links) whyNotIndependent(exchange, arc int, a theory.Arrival) error {
	m := l.model
	answers := m.Program.Exchanges[exchange].Answers
	switch {
	case a.Burst > 0: // of a kind of fault whose chain is not known
		return theory.LossInBursts
	case a.Repeated && (a.Lossy() || a.Variance > 0 || a.Lies.Draw()):
		return DelayGrows
	case a.Lag == 0:
	case answers && m.Rota.Random():
		return theory.GossipDelaysGradients
	case m.everSleeps(m.Arcs.All[arc][0]) || answers && m.everSleeps(m.Arcs.All[arc][1]):
		return theory.SleepAgesValues
	}
	return nil
}
