package moments

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/diffnet/diffnet/internal/down"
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
	// These are of the round in hand. replies is for remote gradients, which also need their request to arrive.
	down           down.Nodes
	plain, replies traffic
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
	return &links{
		model: m, index: faults.Index(), starts: slices.Compact(append([]int{1}, faults.Changes(0)...)), periods: map[int]*period{},
		plain: newTraffic(len(m.arcs)), replies: newTraffic(len(m.arcs)),
	}
}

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
func (l *links) arrivalIn(round, i int) arrival {
	now := l.periodOf(round)
	lag := now.arcs[i].lag
	if round <= lag || now.down.Has(l.arcs[i][1]) {
		return arrival{}
	}
	a := l.periodOf(round - lag).arcs[i]
	a.lag = lag
	return a
}

func (l *links) replyIn(round, i int) arrival {
	a := l.arrivalIn(round, i)
	if a.chance > 0 {
		a.chance *= l.arrivalIn(round-a.lag, l.reverse[i]).chance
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
	if round < l.starts[number]+2*l.longestLag {
		l.quietThrough = round
	}
	err = now.err
	for i := range l.arcs {
		err = cmp.Or(err, l.update(&l.plain, i, round, l.arrivalIn(round, i), &changed))
		if l.Remote {
			err = cmp.Or(err, l.update(&l.replies, i, round, l.replyIn(round, i), &changed))
		}
	}
	l.work += 100 * float64(len(l.arcs))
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

// channel carries one value of a round over all arcs.
type channel struct {
	// perArc says that a value is sent for each arc, and not by each node.
	perArc bool
	// backlog holds what was sent in the last rounds, newest first, and held each arc's last value. Either may be empty.
	backlog, held place
}

func (m *model) newChannel(rows int, perArc, mayHold bool) channel {
	c, senders := channel{perArc: perArc}, m.n
	if perArc {
		senders = len(m.arcs)
	}
	c.backlog = m.reserve(m.longestLag*senders, rows)
	leavesGaps := slices.ContainsFunc(m.Faults, func(f fault.Fault) bool { return f.Profile().Delivery < 1 || f.Profile().Lag > 0 })
	if mayHold && m.OnMissing == fault.Hold && leavesGaps {
		c.held = m.reserve(len(m.arcs), rows)
	}
	return c
}

// carry returns the value that each arc's receiver has if it has any, and the chance of that.
func (b *builder) carry(c channel, t *traffic, sent []vector) (heard []vector, chances []float64) {
	all, held := slices.Concat(sent, b.load(c.backlog)), b.load(c.held)
	for i := range c.backlog.count {
		copy(b.after[c.backlog.at(i):], all[i])
	}
	heard = make([]vector, len(b.arcs))
	chances = make([]float64, len(b.arcs))
	for i, a := range t.arrivals {
		sender := b.arcs[i][0]
		if c.perArc {
			sender = i
		}
		heard[i], chances[i] = all[a.lag*len(sent)+sender], a.chance
		if a.variance > 0 {
			heard[i] = b.sum(1, heard[i], 1, b.whiteNoise(len(heard[i]), a.variance))
		}
		switch {
		case len(held) == 0:
		case a.held:
			heard[i], chances[i] = held[i], 1
		case a.lossy():
			b.fail(errors.New("values that are lost at random are held, so their age depends on the past"))
		case a.chance == 1:
			copy(b.after[c.held.at(i):], heard[i])
		default:
			clear(b.after[c.held.at(i):][:c.held.rows])
		}
	}
	return heard, chances
}
