package theory

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/model/fault"
)

// staleness says how old a value is when it is used.
type staleness struct {
	// lag is the delay in rounds, and held the mean further age of a value that is held.
	lag  int
	held float64
}

func (s staleness) age() float64 { return float64(s.lag) + s.held }

// stalenessOf returns the staleness of a value that must pass some arcs in turn.
func (s *System) stalenessOf(arcs ...fault.Arc) (stale staleness) {
	delivery, burst := 1.0, 0.0
	for _, arc := range arcs {
		p := s.profile(arc[0], arc[1])
		stale.lag += p.Lag
		delivery *= p.Delivery
		burst = max(burst, p.Burst)
	}
	if s.OnMissing == fault.Hold && delivery > 0 {
		stale.held = min((1-delivery)*max(1/delivery, burst), float64(s.HoldRounds))
	}
	return stale
}

// backlog holds the values that one node sent in the last few rounds, in a ring.
type backlog struct {
	values []float64
	// newest is where the last round's value starts.
	newest int
}

// sent returns the value of m numbers that was sent that many rounds ago.
func (b *backlog) sent(ago, m int) []float64 {
	at := b.newest + (ago-1)*m
	if at >= len(b.values) {
		at -= len(b.values)
	}
	return b.values[at : at+m]
}

func (b *backlog) add(x []float64) {
	if b.newest == 0 {
		b.newest = len(b.values)
	}
	b.newest -= len(x)
	copy(b.values[b.newest:], x)
}

// staleRead is one use of a sender's stale value.
type staleRead struct {
	sender int
	staleness
	// kept is the mean of the held value, or nil if none is held.
	kept []float64
}

// channel is the part of the state that travels in one exchange.
type channel struct {
	m int
	// backlogs is indexed by sender. It is nil if nothing is delayed.
	backlogs []backlog
	reads    []*staleRead
	// steady makes the next exchange behave as if its values had always been sent.
	steady bool
}

// open adds a use of the stale value of one of n senders.
func (c *channel) open(n, sender int, stale staleness) *staleRead {
	t := &staleRead{sender: sender, staleness: stale}
	if stale.held > 0 {
		t.kept = make([]float64, c.m)
	}
	if stale.lag > 0 && c.backlogs == nil {
		c.backlogs = make([]backlog, n)
	}
	if stale.lag > 0 && stale.lag*c.m > len(c.backlogs[sender].values) {
		c.backlogs[sender].values = make([]float64, stale.lag*c.m)
	}
	c.reads = append(c.reads, t)
	return t
}

// read returns the value that is used in the round in which x is sent.
func (c *channel) read(t *staleRead, x []float64) []float64 {
	value := x[t.sender*c.m:][:c.m]
	if c.steady {
		copy(t.kept, value)
		return value
	}
	if t.lag > 0 {
		value = c.backlogs[t.sender].sent(t.lag, c.m)
	}
	if t.kept == nil {
		return value
	}
	refresh := 1 / (1 + t.held)
	for i, fresh := range value {
		t.kept[i] += refresh * (fresh - t.kept[i])
	}
	return t.kept
}

// send ends the exchange in which x was sent.
func (c *channel) send(x []float64) {
	for k := range c.backlogs {
		b, value := &c.backlogs[k], x[k*c.m:][:c.m]
		if c.steady {
			copy(b.values, slices.Repeat(value, len(b.values)/c.m))
		} else if b.values != nil {
			b.add(value)
		}
	}
}

// save appends the channel's state, newest values first.
func (c *channel) save(state []float64) []float64 {
	for _, b := range c.backlogs {
		state = append(append(state, b.values[b.newest:]...), b.values[:b.newest]...)
	}
	for _, t := range c.reads {
		state = append(state, t.kept...)
	}
	return state
}

// load consumes what save appended, and returns the rest.
func (c *channel) load(state []float64) []float64 {
	for k := range c.backlogs {
		c.backlogs[k].newest = 0
		state = state[copy(c.backlogs[k].values, state):]
	}
	for _, t := range c.reads {
		state = state[copy(t.kept, state):]
	}
	return state
}

// combination is one exchange with a combination matrix.
type combination struct {
	channel
	fresh Mixing
	stale []staleTerm
	// excess holds each column's sum minus 1, or is nil where columns sum to 1.
	excess []float64
}

type staleTerm struct {
	*staleRead
	receiver int
	weight   float64
}

func (s *System) newCombination(c *Chain, a Mixing) *combination {
	x := &combination{channel: channel{m: s.Dimension()}, fresh: a}
	if !s.usesOldValues() {
		return x
	}
	x.fresh = make(Mixing, len(a))
	for k, column := range a {
		for _, t := range column {
			if stale := s.stalenessOf(fault.Arc{c.Nodes[t.node], c.Nodes[k]}); stale.age() > 0 {
				x.stale = append(x.stale, staleTerm{x.open(len(a), t.node, stale), k, t.weight})
			} else {
				x.fresh[k] = append(x.fresh[k], t)
			}
		}
	}
	return x
}

// AddDifferences adds (A' - I) x to dst, with each neighbour's value as old as its link makes it.
func (c *combination) AddDifferences(dst, x []float64) {
	m := c.m
	c.fresh.AddDifferences(dst, x, m)
	for _, t := range c.stale {
		to, own := dst[t.receiver*m:][:m], x[t.receiver*m:][:m]
		for i, other := range c.read(t.staleRead, x) {
			to[i] += t.weight * (other - own[i])
		}
	}
	for k, excess := range c.excess {
		floats.AddScaled(dst[k*m:][:m], excess, x[k*m:][:m])
	}
	c.send(x)
}

// oldest returns the greatest lag and the greatest held age of any value in use.
func (s *System) oldest() (oldest staleness) {
	if !s.usesOldValues() {
		return oldest
	}
	for k := range s.Steps {
		for _, l := range s.A1.Graph.Neighbours(k) {
			arcs := []fault.Arc{{l, k}}
			if s.Remote {
				arcs = append(arcs, fault.Arc{k, l})
			}
			stale := s.stalenessOf(arcs...)
			oldest = staleness{max(oldest.lag, stale.lag), max(oldest.held, stale.held)}
		}
	}
	return oldest
}

// LongestSilence returns a number of rounds within which news is all but sure to cross any working link.
func (s *System) LongestSilence() float64 {
	const meanWaits = 20
	oldest := s.oldest()
	if oldest.held > 0 {
		oldest.held = min(meanWaits*max(oldest.held, s.Regime.Burst), float64(s.HoldRounds))
	}
	return oldest.age()
}
