package matrixform

import (
	"math"

	"github.com/diffnet/diffnet/internal/meanmatrix"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/model/weights"
)

// links is what the faults make of the network in the round in hand.
type links struct {
	// arcs is in the order of their receivers, and then of the receiver's neighbours.
	arcs []arc
	// longestLag is the longest delay in any round. holds says that values may be held.
	longestLag int
	holds      bool
	// steady makes a round behave as if its values had always been sent.
	steady bool
}

// arc is one direction of a link.
type arc struct {
	from, to int
	// The value that was sent lag rounds ago arrives with this chance.
	lag    int
	chance float64
	// usable is the chance that the receiver has a value, fresh or held.
	usable float64
	// mix and push are the mean weights.
	mix, push float64
}

func (f *Form) listArcs() {
	for k := range f.n {
		for _, l := range f.A1.Graph.Neighbours(k) {
			f.arcs = append(f.arcs, arc{from: l, to: k})
		}
	}
	f.longestLag = f.Faults.Lag()
	for _, each := range f.Faults {
		f.holds = f.holds || f.OnMissing == fault.Hold && each.Profile().Delivery < 1
	}
	// A delay that begins, or grows, leaves a gap as well.
	f.holds = f.holds || f.OnMissing == fault.Hold && f.longestLag > 0
}

// profiles returns each arc's in a round.
func (f *Form) profiles(index *fault.Index, round int) []fault.Profile {
	holding, all := index.During(round), make([]fault.Profile, len(f.arcs))
	for i, a := range f.arcs {
		all[i] = holding.Profile(fault.Arc{a.from, a.to}, round)
	}
	return all
}

// KeepFaultsOf makes all further rounds those of a network on which one round's faults have long lasted.
func (f *Form) KeepFaultsOf(round int) {
	f.down = f.Faults.Down(round)
	for i, p := range f.profiles(f.Faults.Index(), round) {
		a := &f.arcs[i]
		a.lag, a.chance = p.Lag, p.Delivery
		a.usable = p.Delivery
		if f.holds {
			a.usable = 1 - math.Pow(1-p.Delivery, float64(f.HoldRounds+1))
		}
	}
	f.weigh()
}

// weigh works out the mean weights from the chances of having a value.
func (f *Form) weigh() {
	usable, next := weights.Fill(f.A1.Graph, func(_, _ int) float64 { return 0 }), 0
	for _, column := range usable.Others {
		for j := range column {
			column[j] = f.arcs[next].usable
			next++
		}
	}
	mix := meanmatrix.Combination(f.A1, usable, f.OnMissing == fault.Renormalize)
	push := mix
	if f.Push.Self != nil {
		push = meanmatrix.Combination(f.Push, usable, f.OnMissing == fault.Renormalize)
	}
	next = 0
	for k, column := range mix.Others {
		for j, weight := range column {
			f.arcs[next].mix, f.arcs[next].push = weight, push.Others[k][j]
			next++
		}
	}
}

// channel carries one value of a round over all arcs.
type channel struct {
	rows int
	// perArc says that a value is sent for each arc, and not by each node.
	perArc bool
	// backlog holds what was sent in the last rounds, newest first. held holds each arc's
	// mean value, given that it has one. Either may be empty.
	backlog, held span
	// heard holds each arc's value after carry, or is nil if that is always the one just sent.
	heard []float64
}

func (f *Form) newChannel(rows int, perArc, mayHold bool) *channel {
	c, senders := &channel{rows: rows, perArc: perArc}, f.n
	if perArc {
		senders = len(f.arcs)
	}
	c.backlog = f.reserve(f.longestLag * senders * rows)
	if f.holds && mayHold {
		c.held = f.reserve(len(f.arcs) * rows)
	}
	return c
}

// sent returns an arc's part of the values of one round.
func (c *channel) sent(values []float64, i int, a *arc) []float64 {
	if !c.perArc {
		i = a.from
	}
	return values[i*c.rows:][:c.rows]
}

// received returns what an arc's receiver uses, after carry.
func (c *channel) received(x []float64, i int, a *arc) []float64 {
	if c.heard == nil {
		return c.sent(x, i, a)
	}
	return c.heard[i*c.rows:][:c.rows]
}

// carry sends x through what a state delays and holds.
func (f *Form) carry(c *channel, state, x []float64) {
	backlog, held := c.backlog.of(state), c.held.of(state)
	if len(backlog)+len(held) == 0 {
		return
	}
	if c.heard == nil {
		c.heard = make([]float64, len(f.arcs)*c.rows)
	}
	for at := 0; f.steady && at < len(backlog); at += len(x) {
		copy(backlog[at:], x)
	}
	for i := range f.arcs {
		a, values := &f.arcs[i], x
		if a.lag > 0 {
			values = backlog[(a.lag-1)*len(x):]
		}
		value := c.sent(values, i, a)
		if len(held) > 0 {
			value = f.refresh(held[i*c.rows:][:c.rows], value, a)
		}
		copy(c.heard[i*c.rows:], value)
	}
	if len(backlog) > 0 {
		copy(backlog[len(x):], backlog)
		copy(backlog, x)
	}
}

// refresh moves the mean of a held value towards one that may arrive.
func (f *Form) refresh(held, fresh []float64, a *arc) []float64 {
	switch {
	case a.usable == 0:
		clear(held)
	case f.steady || a.chance >= a.usable:
		copy(held, fresh)
	default:
		for j, x := range fresh {
			held[j] += float64(a.chance / a.usable * (x - held[j]))
		}
	}
	return held
}

func (c *channel) measure(sizes []float64, size float64) {
	fill(c.backlog.of(sizes), size)
	fill(c.held.of(sizes), size)
}
