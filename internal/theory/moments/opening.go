package moments

import (
	"slices"

	"github.com/diffnet/diffnet/internal/theory"
	"github.com/diffnet/diffnet/model/fault"
)

// Until a lossy link has first delivered, its receiver has nothing to hold, and acts as under on_missing: self.
// No linear round covers that. So each trial gets a walk of its own, in which the rounds of those first arrivals
// are the ones that its seed gives. All other draws stay random. A walk joins the others once all its links are heard.

// opening decides the first arrivals of one trial.
type opening struct {
	trial int
	links map[int]*fault.Link
	// awaited holds the exchanges and arcs that have been tried, and have not delivered yet.
	awaited map[[2]int]bool
}

func (o *opening) awaits(exchange, arc int) bool { return o != nil && o.awaited[[2]int{exchange, arc}] }

// decide returns the arrival on an arc whose receiver holds nothing yet.
func (o *opening) decide(l *links, exchange, arc int, a theory.Arrival) theory.Arrival {
	m, sent := l.model, l.round-a.Lag
	arrives := a.Chance > 0 && o.passes(l, exchange, arc, sent)
	if back := m.Arcs.Reverse[arc]; arrives && m.Program.Exchanges[exchange].Answers {
		arrives = o.passes(l, exchange-1, back, sent-l.faultsOn(back).Profile(m.Arcs.All[back], sent).Lag)
	}
	if !arrives {
		o.awaited[[2]int{exchange, arc}] = true
		return theory.Arrival{}
	}
	delete(o.awaited, [2]int{exchange, arc})
	l.supplies[exchange][arc].earlier = m.HoldRounds // this holds in every trial
	a.Chance = 1
	return a
}

func (o *opening) passes(l *links, exchange, arc, round int) bool {
	m := l.model
	if o.links[arc] == nil {
		o.links[arc], _ = fault.NewLink(l.faultsOn(arc), m.Seed, o.trial, m.Arcs.All[arc]) // a plan's faults are valid
	}
	l.Work += 1000
	return !o.links[arc].Pass(round, m.Program.Exchanges[exchange].Number, nil).Lost
}

// party is some walks that go together, each of which stands for a number of trials.
type party struct {
	walks  []*walk
	trials []float64
	// together is the round before which none may join another.
	together int
}

// newParty returns a walk for each trial, given a round in which some arc is first tried.
func (m *model) newParty(firstTry int, jitter float64) (*party, error) {
	const numbersForAnArc = 100
	if m.Trials*(m.Length*m.Length+numbersForAnArc*len(m.Arcs.All)) > mostNumbers {
		return nil, BeyondMemory
	}
	p := &party{trials: slices.Repeat([]float64{1}, m.Trials), together: firstTry + m.Rota.Period() - 1 + 2*m.lag}
	for trial := range m.Trials {
		w, err := m.newWalk(jitter)
		if err != nil {
			return nil, err
		}
		w.links.opening = &opening{trial, map[int]*fault.Link{}, map[[2]int]bool{}}
		p.walks = append(p.walks, w)
	}
	return p, nil
}

func (p *party) advanceTo(round int, effort *Effort) error {
	for p.walks[len(p.walks)-1].links.opening != nil && p.walks[0].number < round {
		for _, w := range p.walks {
			if err := w.advanceTo(w.number+1, effort); err != nil {
				return err
			}
			if w.links.opening != nil { // there is no room to keep the rounds of all
				clear(w.written)
			}
		}
		p.join()
	}
	return p.walks[0].advanceTo(round, effort)
}

// join makes the first walk that of all trials which have heard all their links.
func (p *party) join() {
	var walks []*walk
	var trials []float64
	for i, w := range p.walks {
		o := w.links.opening
		switch {
		case o != nil && (len(o.awaited) > 0 || w.number < p.together):
			walks = append(walks, w)
			trials = append(trials, p.trials[i])
		case len(walks) > 0 && walks[0].links.opening == nil:
			trials[0] += p.trials[i]
			walks[0].absorb(w, p.trials[i]/trials[0])
		default:
			w.links.opening = nil
			walks = slices.Insert(walks, 0, w)
			trials = slices.Insert(trials, 0, p.trials[i])
		}
	}
	p.walks, p.trials = walks, trials
}

// absorb makes a walk stand for another too, which has a share of their trials.
func (w *walk) absorb(other *walk, share float64) {
	for i := range w.sure {
		w.sure[i] = w.sure[i] && other.sure[i] && w.spells[0].mean[i] == other.spells[0].mean[i]
	}
	for spell := range w.spells {
		w.spells[spell].blend(other.spells[spell], share)
	}
	w.repeated = 0
}

// pooled returns the moments over all trials. The caller must not change them.
func (p *party) pooled() moments {
	sum, trials := p.walks[0].pooled(), p.trials[0]
	if len(p.walks) > 1 {
		sum = sum.clone()
	}
	for i := 1; i < len(p.walks); i++ {
		trials += p.trials[i]
		sum.blend(p.walks[i].pooled(), p.trials[i]/trials)
	}
	return sum
}
