package moments

import (
	"slices"

	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/internal/theory"
	"github.com/diffnet/diffnet/model/fault"
)

// inbox is what comes in one exchange.
type inbox struct {
	*builder
	values   [][]vector
	arrivals []theory.Arrival
	// heard holds each value as each arc's receiver has it, if it has it.
	heard map[language.Value][]vector
	// The receiver has it with an arc's chance, provided that the arc's indicator is 1.
	chances    []float64
	indicators []affine
}

// exchange works out all operations that take from one message together, since a loss takes all its values at once.
func (b *builder) exchange(x int, values [][]vector) {
	in := &inbox{builder: b, values: values, arrivals: b.arrivals[x], heard: map[language.Value][]vector{}}
	for i, a := range in.arrivals {
		in.chances = append(in.chances, a.Chance)
		in.indicators = append(in.indicators, b.awake(b.Arcs.All[i][0]))
	}
	for _, v := range b.Program.Exchanges[x].Values {
		in.heard[v] = b.carry(b.Channels[x][v], in.arrivals, values[v])
	}
	var perishing, others []int
	for i, op := range b.Program.Round.Ops {
		switch {
		case !op.Kind.Communicates() || op.Stage != x+1:
		case op.Kind == language.Ask: // whatever is made of it is lost with it
			values[i] = slices.Clone(in.heard[op.A])
		case op.Perishes() && b.links.holds(x):
			perishing = append(perishing, i)
		default:
			others = append(others, i)
		}
	}
	for arc := 0; arc < len(in.arrivals) && b.links.holds(x); arc++ {
		in.hold(x, arc, perishing)
	}
	acrossLinks := slices.ContainsFunc(others, func(i int) bool { return !b.Program.Round.Ops[i].OnLinks })
	for k := 0; k < b.N && others != nil && !b.failed(); k++ {
		from, to := b.Arcs.First[k], b.Arcs.First[k+1]
		if acrossLinks {
			in.take(others, k, from, to)
		}
		for i := from; i < to && !acrossLinks; i++ { // each link's noise is then a small one of its own
			in.take(others, k, i, i+1)
		}
	}
}

// carry sends the parts of a value through what the state delays, and returns what each arc would deliver.
func (b *builder) carry(c *theory.Channel, arrivals []theory.Arrival, parts []vector) []vector {
	sent, delivered := slices.Concat(parts...), make([]vector, len(arrivals))
	for i, a := range arrivals {
		from := sent
		at, inState := c.SentAt(i, a.Lag)
		if inState {
			from = b.before
		}
		delivered[i] = from[at:][:c.Rows]
		if a.Lies != nil && a.Chance > 0 && !c.Gate {
			delivered[i] = b.tell(a.Lies, delivered[i], b.round-a.Lag)
		}
		switch {
		case a.Chance == 0 || c.Gate:
		case a.Distorted:
			delivered[i] = b.quantize(delivered[i], i, b.round-a.Lag)
		case a.Variance > 0:
			delivered[i] = b.sum(1, delivered[i], 1, b.whiteNoise(c.Rows, a.Variance))
		}
	}
	theory.Send(c, b.after, sent)
	return delivered
}

// hold puts what an arc holds in the place of what it may not deliver. It also works out the arc's part of
// the operations that have no use for a held value, since they share its luck.
func (in *inbox) hold(x, arc int, perishing []int) {
	k, sent := in.Arcs.All[arc][1], in.Program.Exchanges[x].Values
	var renewals []weightedSum
	for _, v := range sent {
		if at, holds := in.Channels[x][v].HeldAt(arc); holds {
			fresh := in.heard[v][arc]
			held := in.before[at:][:len(fresh)]
			renewals = append(renewals, newWeightedSum(held, 1))
			in.setAddend(&renewals[len(renewals)-1], 0, in.indicators[arc], in.sum(1, fresh, -1, held))
		}
	}
	latest := in.take(perishing, k, arc, arc+1, renewals...)
	if renewals == nil {
		return
	}
	listens := in.product(in.awake(k), in.weight(language.EveryLink, in.Arcs.All[arc][0], k))
	for i, v := range sent {
		if in.chances[arc] == 1 && in.indicators[arc].sure() { // this spares the value a rounding
			latest[i] = in.heard[v][arc]
		}
		at, _ := in.Channels[x][v].HeldAt(arc)
		copy(in.after[at:], in.choose(listens, latest[i], renewals[i].own))
		if in.arrivals[arc].Usable == 0 {
			clear(in.after[at:][:len(latest[i])])
		}
		in.heard[v][arc] = latest[i]
	}
	in.chances[arc], in.indicators[arc] = in.arrivals[arc].Usable, one
}

// take appends the parts of some operations that node k works out from a range of its arcs.
// It returns the values of more sums over the same arcs.
func (in *inbox) take(takers []int, k, from, to int, more ...weightedSum) []vector {
	var sums []weightedSum
	var owners []int
	for _, i := range takers {
		op := &in.Program.Round.Ops[i]
		switch {
		case op.Kind == language.Gather:
			sums = append(sums, in.gather(op, k))
			owners = append(owners, i)
		case !op.OnLinks:
			sums = append(sums, in.mix(op, k))
			owners = append(owners, i)
		}
		for arc := from; arc < to && op.OnLinks; arc++ {
			sums = append(sums, in.hear(op, arc, from, to))
			owners = append(owners, i)
		}
	}
	results := in.combine(append(sums, more...), in.chances[from:to])
	for s, i := range owners {
		in.values[i] = append(in.values[i], results[s])
	}
	return results[len(owners):]
}

// setAddend gives a sum a part. A weight that depends on draws goes into the part.
func (in *inbox) setAddend(s *weightedSum, j int, weight affine, part vector) {
	s.weights[j], s.parts[j] = weight.constant, part
	if !weight.sure() {
		s.weights[j] = 1
		s.parts[j] = in.scale(weight, part)
	}
}

// hear returns hear(x, otherwise) on one arc of a range, as otherwise plus its difference from what comes.
func (in *inbox) hear(op *language.Op, arc, from, to int) weightedSum {
	l, k := in.Arcs.All[arc][0], in.Arcs.All[arc][1]
	var otherwise vector
	switch {
	case op.B != language.None:
		otherwise = in.values[op.B][arc]
	case in.Program.Round.Ops[op.A].OnLinks:
		otherwise = in.values[op.A][arc]
	default:
		otherwise = in.values[op.A][k]
	}
	s := newWeightedSum(otherwise, to-from)
	if in.arrivals[arc].Idle {
		return s
	}
	comes := in.product(in.indicators[arc], in.weight(language.EveryLink, l, k))
	if in.chances[arc] == 1 && comes.sure() && comes.constant == 1 { // a text may compare it, so it must not be rounded
		s.own = in.heard[op.A][arc]
	} else {
		in.setAddend(&s, arc-from, comes, in.sum(1, in.heard[op.A][arc], -1, otherwise))
	}
	return s
}

// gather returns node k's sum of gradients. Where that of l is missing, the node's own gets the share c_kl.
func (in *inbox) gather(op *language.Op, k int) weightedSum {
	first, own := in.Arcs.First[k], in.values[op.B][k]
	s := newWeightedSum(in.scale(in.weight(language.C, k, k), own), in.Arcs.First[k+1]-first)
	for j, l := range in.A1.Graph.Neighbours(k) {
		weight, share := in.weight(language.C, l, k), in.weight(language.C, k, l)
		if weight.zero() && share.zero() {
			continue
		}
		standIn := in.scale(share, own)
		s.own = in.sum(1, s.own, 1, standIn)
		in.setAddend(&s, j, in.indicators[first+j], in.sum(1, in.scale(weight, in.heard[op.A][first+j]), -1, standIn))
	}
	return s
}

// mix returns node k's, as the differences from its own value.
func (in *inbox) mix(op *language.Op, k int) weightedSum {
	first, own, self := in.Arcs.First[k], in.values[op.A][k], in.weight(op.Matrix, k, k)
	weights := make(vector, in.Arcs.First[k+1]-first)
	for j, l := range in.A1.Graph.Neighbours(k) {
		weights[j] = in.weight(op.Matrix, l, k)
	}
	ownWeight := one
	if op.Matrix == language.Push {
		ownWeight = in.columnSum(self, weights)
	}
	if op.Kind == language.MixChange {
		ownWeight.constant--
	}
	s := newWeightedSum(in.scale(ownWeight, own), len(weights))
	// Under gossip a node hears one neighbour at most, so there is nothing to renormalize.
	s.renormalizes = in.OnMissing == fault.Renormalize && !in.gossips()
	s.self = self.constant
	for j, weight := range in.whereAwake(&s, weights, first) {
		if !weight.zero() {
			in.setAddend(&s, j, weight, in.sum(1, in.heard[op.A][first+j], -1, own))
		}
	}
	return s
}

// whereAwake returns the weights of a sum over the arcs from the first on, as the senders' sleep leaves them.
// If it renormalizes them, the sum no longer does.
func (in *inbox) whereAwake(s *weightedSum, weights vector, first int) vector {
	heard := vector(in.indicators[first:][:len(weights)])
	if heard.sure() {
		return weights
	}
	if !s.renormalizes {
		for j := range weights {
			weights[j] = in.product(heard[j], weights[j])
		}
		return weights
	}
	heard = slices.Clone(heard)
	for j, chance := range in.chances[first:][:len(weights)] {
		if chance == 0 {
			heard[j] = affine{}
		} else if chance < 1 {
			in.fail(RenormalizedTwice)
		}
	}
	whole := weightedSum{weights: weights.constants(), renormalizes: true, self: s.self}
	s.renormalizes = false
	return in.renormalizedInSleep(whole, heard)
}
