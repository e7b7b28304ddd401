package matrixform

import (
	"math"

	"github.com/diffnet/diffnet/internal/theory/meanmatrix"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/model/topology"
	"github.com/diffnet/diffnet/model/weights"
)

// links is what the faults make of the network in the round in hand.
type links struct {
	// scripted has the arcs without weights, in the order of their receivers, and then of the receiver's neighbours.
	// Node k hears over those from first[k] up to first[k+1]. reverse holds the position of each one's opposite.
	scripted       []arc
	first, reverse []int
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
	// inUse is the chance that the branch uses the link.
	inUse float64
	// mix, second and push are the mean weights in A1, A2 and Push.
	mix, second, push float64
}

func (f *Form) listArcs() {
	for k := range f.n {
		f.first = append(f.first, len(f.scripted))
		for _, l := range f.graph().Neighbours(k) {
			f.scripted = append(f.scripted, arc{from: l, to: k})
		}
	}
	f.first = append(f.first, len(f.scripted))
	for _, a := range f.scripted {
		j, _ := f.graph().Position(a.from, a.to)
		f.reverse = append(f.reverse, f.first[a.from]+j)
	}
	f.longestLag = f.Faults.Lag()
	for _, each := range f.Faults {
		f.holds = f.holds || f.OnMissing == fault.Hold && each.Profile().Delivery < 1
	}
	// A delay that begins, or grows, leaves a gap as well.
	f.holds = f.holds || f.OnMissing == fault.Hold && f.longestLag > 0
}

func (f *Form) graph() *topology.Graph { return f.A1.Graph }

// onArcs returns the index of the faults that the arcs stand for.
func (f *Form) onArcs() *fault.Index {
	if f.EnumeratesSleep {
		return f.Faults.Without(fault.Sleep).Index()
	}
	return f.Faults.Index()
}

// profiles returns each arc's in a round.
func (f *Form) profiles(index *fault.Index, round int) []fault.Profile {
	holding, all := index.During(round), make([]fault.Profile, len(f.scripted))
	for i, a := range f.scripted {
		all[i] = holding.Profile(fault.Arc{a.from, a.to}, round)
	}
	return all
}

// KeepFaultsOf makes all further rounds those of a network on which one round's faults have long lasted.
func (f *Form) KeepFaultsOf(round int) {
	f.down = f.Faults.Down(round)
	f.awake = f.Faults.Awake(f.n, round)
	for i, p := range f.profiles(f.onArcs(), round) {
		a := &f.scripted[i]
		a.lag, a.chance = p.Lag, p.Delivery
		a.usable = f.usableAt(p.Delivery, f.holds)
	}
	f.forgetWeights()
	f.enter(f.branch)
}

// usableAt returns the chance of having a value in the long run, if each comes with a chance.
func (f *Form) usableAt(chance float64, holds bool) float64 {
	if holds {
		return 1 - math.Pow(1-chance, float64(f.HoldRounds/f.Period()+1))
	}
	return chance
}

func (f *Form) forgetWeights() {
	for _, phase := range f.phases {
		for _, b := range phase {
			b.weighed = false
		}
	}
}

// weigh works out a branch's mean weights from the chances of having a value.
func (f *Form) weigh(b *branch) {
	b.arcs = append(b.arcs[:0], f.scripted...)
	usable := weights.Fill(f.graph(), func(_, _ int) float64 { return 0 })
	for i := range b.arcs {
		a := &b.arcs[i]
		a.inUse = b.inUse(a.from, a.to)
		if b.Asleep.Has(a.from) || b.Asleep.Has(a.to) {
			a.chance = 0
		}
		if !f.holds {
			a.usable = a.chance
		}
		usable.Others[a.to][i-f.first[a.to]] = a.usable
	}
	for _, m := range []struct {
		weights.Matrix
		entry func(a *arc) *float64
	}{
		{b.A1, func(a *arc) *float64 { return &a.mix }},
		{b.A2, func(a *arc) *float64 { return &a.second }},
		{b.Push, func(a *arc) *float64 { return &a.push }},
	} {
		if m.Diagonal() {
			continue
		}
		mean := meanmatrix.Combination(m.Matrix, usable, f.OnMissing == fault.Renormalize)
		for i := range b.arcs {
			*m.entry(&b.arcs[i]) = mean.Others[b.arcs[i].to][i-f.first[b.arcs[i].to]]
		}
	}
	if f.Remote {
		f.weighReplies(b)
	}
	b.weighed = true
}

// weighReplies allows for the request that a remote gradient needs: it must have arrived in the round in which the reply was sent.
func (f *Form) weighReplies(b *branch) {
	b.replies = append(b.replies[:0], b.arcs...)
	for i := range b.replies {
		a := &b.replies[i]
		a.chance *= b.arcs[f.reverse[i]].chance
		if a.lag > 0 {
			a.chance *= f.useOfOpposite(a, b.phase-a.lag)
		}
		switch {
		case !f.holds:
			a.usable = a.chance
		case a.lag > 0 && a.inUse > 0 && !f.repliedLately(a, b.phase):
			a.usable = 0
		default:
			a.usable = f.usableAt(f.scripted[i].chance*f.scripted[f.reverse[i]].chance, true)
		}
	}
}

// useOfOpposite returns the chance that an arc's opposite is in use in a phase, which may lie in an earlier period.
func (f *Form) useOfOpposite(a *arc, phase int) float64 {
	var used, all float64
	for _, b := range f.phases[(phase%f.Period()+f.Period())%f.Period()] {
		used += float64(b.Share * b.inUse(a.to, a.from))
		all += b.Share
	}
	return used / all
}

// repliedLately reports whether the schedule lets a reply arrive in a phase, or so shortly before it that it is still held.
func (f *Form) repliedLately(a *arc, phase int) bool {
	for age := range min(f.HoldRounds+1, f.Period()) {
		if f.useOfOpposite(a, phase-age) > 0 && f.useOfOpposite(a, phase-age-a.lag) > 0 {
			return true
		}
	}
	return false
}

func (b *Branch) inUse(from, to int) float64 {
	if b.Turns == 0 {
		return 1
	}
	return b.Uses.At(from, to) / float64(b.Turns)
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
		senders = len(f.scripted)
	}
	c.backlog = f.reserve(f.longestLag * senders * rows)
	if f.holds && mayHold {
		c.held = f.reserve(len(f.scripted) * rows)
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

// addDifference adds to the receiver's part of dst a weight times how far what it hears over an arc is from its own part of x.
func (c *channel) addDifference(dst, x []float64, i int, a *arc, weight float64) {
	if weight == 0 {
		return
	}
	to, own := dst[a.to*c.rows:][:c.rows], x[a.to*c.rows:][:c.rows]
	for j, other := range c.received(x, i, a) {
		to[j] += float64(weight * (other - own[j]))
	}
}

// carry sends x through what a state delays and holds.
func (f *Form) carry(c *channel, arcs []arc, state, x []float64) {
	backlog, held := c.backlog.of(state), c.held.of(state)
	if len(backlog)+len(held) == 0 {
		return
	}
	if c.heard == nil {
		c.heard = make([]float64, len(arcs)*c.rows)
	}
	for at := 0; f.steady && at < len(backlog); at += len(x) {
		copy(backlog[at:], x)
	}
	for i := range arcs {
		a, values := &arcs[i], x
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
	case a.inUse == 0:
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
