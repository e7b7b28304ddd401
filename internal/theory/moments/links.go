package moments

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/diffnet/diffnet/internal/network/down"
	"github.com/diffnet/diffnet/internal/network/rota"
	"github.com/diffnet/diffnet/model/fault"
)

// arrival says what becomes of the messages on one arc in a round.
type arrival struct {
	// The value that was sent lag rounds ago arrives with this chance, and with noise of this variance.
	lag              int
	chance, variance float64
	// held says that nothing arrives, and that the last value which did may stand in.
	held bool
}

func (a arrival) lossy() bool { return a.chance > 0 && a.chance < 1 }

func (a arrival) random() bool { return a.lossy() || a.chance > 0 && a.variance > 0 }

// traffic is one kind of message on all arcs.
type traffic struct {
	arrivals []arrival
	// heardIn holds the last round in which a value came, and newest the last round whose message was used.
	heardIn, newest []int
}

func newTraffic(arcs int) traffic {
	return traffic{make([]arrival, arcs), make([]int, arcs), make([]int, arcs)}
}

// links works out what the faults do in one round after another.
type links struct {
	*model
	index *fault.Index
	// starts holds the first round of each period without a change, and periods those that still matter.
	starts  []int
	periods map[int]*period
	// These are of the round in hand. bySlot has the traffic of each exchange, or one for all if they are alike.
	// replies is for remote gradients, which also need their request to arrive.
	down    down.Nodes
	bySlot  []traffic
	replies traffic
	// turns holds the matrices of each round of a cycle, once they have been needed.
	turns []*rota.Matrices
	// quietThrough is the last round that is sure to be like the one in hand.
	quietThrough int
	// work counts roughly the operations since it was last cleared.
	work float64
}

// period holds what the faults that hold in some rounds do to the messages that are sent then.
type period struct {
	down down.Nodes
	arcs []arrival
	err  error
}

func (m *model) newLinks(faults fault.Schedule) *links {
	l := &links{
		model: m, index: faults.Index(), starts: slices.Compact(append([]int{1}, faults.Changes(0)...)), periods: map[int]*period{},
		bySlot: []traffic{newTraffic(len(m.arcs))}, replies: newTraffic(len(m.arcs)), turns: make([]*rota.Matrices, m.Rota.Period()),
	}
	for !m.Late.Empty() && len(l.bySlot) < m.exchanges {
		l.bySlot = append(l.bySlot, newTraffic(len(m.arcs)))
	}
	return l
}

func (l *links) trafficOf(slot int) *traffic { return &l.bySlot[min(slot, len(l.bySlot)-1)] }

// turnOf returns the matrices of a round, given that there is a rota.
func (l *links) turnOf(round int) *rota.Matrices {
	at := (round - 1) % len(l.turns)
	if l.turns[at] == nil {
		l.turns[at] = new(rota.Mean(l.A1.Graph, l.Rota.Turns[at]))
	}
	return l.turns[at]
}

// skips reports whether a node skipped a round to catch up.
func (l *links) skips(k, round int) bool { return l.Late.SkippedBy(k).Has(round - 1) }

func (l *links) numberOf(round int) int {
	after, _ := slices.BinarySearch(l.starts, round+1)
	return after - 1
}

func (l *links) periodOf(round int) *period {
	number := l.numberOf(round)
	if known := l.periods[number]; known != nil {
		return known
	}
	holding := l.index.During(round)
	p := &period{down: holding.Schedule().Down(round), arcs: make([]arrival, len(l.arcs))}
	if holding.Schedule().Awake(l.n, round) != nil {
		p.err = errors.New("a node's sleep acts on all its links at once")
	}
	for i, arc := range l.arcs {
		profile := holding.Profile(arc, round)
		p.arcs[i] = arrival{lag: profile.Lag, chance: profile.Delivery}
		for _, f := range holding.Covering(arc) {
			l.work += 200
			switch own := f.Profile(); {
			case profile.Delivery == 0:
			case f.Kind == fault.Noise:
				p.arcs[i].variance += f.Sigma * f.Sigma
			case own.Distortion > 0:
				p.err = fmt.Errorf("the fault %s is not linear", f.Kind)
			case own.Burst > 0:
				p.err = errors.New("losses come in bursts, so they are not independent of the estimates")
			}
		}
	}
	l.periods[number] = p
	return p
}

// arrivalIn combines the delay of the round in which a message is used with the other faults of that in which it was sent.
func (l *links) arrivalIn(round, slot, i int) arrival {
	now, from, to := l.periodOf(round), l.arcs[i][0], l.arcs[i][1]
	lag := now.arcs[i].lag
	switch sent := round - lag; {
	case sent < 1 || now.down.Has(to):
	case l.Rota != nil && l.turnOf(round).Uses.At(from, to) == 0:
	case l.Late.On(from, to).Has((sent-1)*l.exchanges+slot) || l.skips(to, sent) || l.skips(to, round):
	default:
		a := l.periodOf(sent).arcs[i]
		a.lag = lag
		return a
	}
	return arrival{}
}

// replyIn is arrivalIn for the answer to a request, which is the exchange before it.
func (l *links) replyIn(round, slot, i int) arrival {
	a := l.arrivalIn(round, slot, i)
	if a.chance > 0 {
		a.chance *= l.arrivalIn(round-a.lag, slot-1, l.reverse[i]).chance
	}
	return a
}

// enter moves on to a round, which must be at most one after quietThrough. It reports whether that is unlike the last.
func (l *links) enter(round int) (changed bool, err error) {
	if round <= l.quietThrough {
		return false, nil
	}
	number, now := l.numberOf(round), l.periodOf(round)
	changed = round == 1 || !slices.Equal(l.down, now.down)
	l.down = now.down
	l.quietThrough = math.MaxInt
	if number+1 < len(l.starts) {
		l.quietThrough = l.starts[number+1] - 1
	}
	if round < l.starts[number]+2*l.longestLag || l.linksVary {
		l.quietThrough = round
	}
	if l.Rota != nil {
		turn := l.turnOf(round)
		l.A1 = turn.A1
		l.A2 = turn.A2
		l.C = turn.C
		l.Push = turn.Push
	}
	err = now.err
	for i := range l.arcs {
		for slot := range l.bySlot {
			err = cmp.Or(err, l.update(&l.bySlot[slot], i, round, l.arrivalIn(round, slot, i), &changed))
		}
		if rule, isDiffusion := l.rule.(*diffusion); isDiffusion && l.Remote {
			err = cmp.Or(err, l.update(&l.replies, i, round, l.replyIn(round, rule.replies.slot, i), &changed))
		}
	}
	l.work += 100 * float64(len(l.arcs)*len(l.bySlot))
	oldest := l.numberOf(round - 2*l.longestLag)
	maps.DeleteFunc(l.periods, func(number int, _ *period) bool { return number < oldest })
	return changed, err
}

// update gives an arc its arrival in a round, and sets changed if that is a new one.
func (l *links) update(t *traffic, i, round int, a arrival, changed *bool) error {
	last := t.arrivals[i]
	if last.chance > 0 {
		t.heardIn[i] = round - 1
		t.newest[i] = max(t.newest[i], round-1-last.lag)
	}
	if a.chance == 0 {
		a = arrival{held: l.OnMissing == fault.Hold && t.heardIn[i] >= max(round-l.HoldRounds, 1)}
	}
	if a.held {
		l.quietThrough = min(l.quietThrough, t.heardIn[i]+l.HoldRounds)
	}
	t.arrivals[i] = a
	*changed = *changed || a != last
	if a.random() && round-a.lag <= t.newest[i] {
		return errors.New("a delay grows on a random link, so that one message's luck counts twice")
	}
	return nil
}
