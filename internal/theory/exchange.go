package theory

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/internal/network/meanmatrix"
	"github.com/diffnet/diffnet/internal/network/rota"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/model/weights"
)

// This file carries a round's messages over the mean links. Apart from lies it is linear, so it serves values and
// their derivatives alike.

// weightedSum is what an operation takes from the arcs.
type weightedSum struct {
	terms []weightedArc
	// own holds what multiplies each node's own value, beside the terms. It may be nil.
	own []float64
}

// weightedArc is an arc with its mean weight. What its receiver hears is at a place in the state or in the values sent.
type weightedArc struct {
	arc, receiver, at int
	inState           bool
	weight            float64
	// resolution is that to which it is rounded, or 0.
	resolution float64
}

// weigh works out a branch's links, and the mean weights on them.
func (f *Form) weigh(b *branch) {
	b.weighedFor = f.links[b.phase]
	b.links = *b.weighedFor
	if b.asleep != nil || f.setting.Rota.Random() {
		b.links.Arrivals = slices.Clone(b.links.Arrivals)
		for x, arrivals := range b.links.Arrivals {
			b.links.Arrivals[x] = f.inBranch(b, arrivals, f.timeline.holds(f.Program.Exchanges[x]))
		}
	}
	b.sums = make([]weightedSum, len(f.Program.Round.Ops))
	for i, op := range f.Program.Round.Ops {
		if op.Kind.Communicates() {
			b.sums[i] = f.sumOf(b, op)
		}
	}
}

// inBranch returns some arrivals without those over links that a branch leaves out.
func (f *Form) inBranch(b *branch, arrivals []Arrival, holds bool) []Arrival {
	arrivals = slices.Clone(arrivals)
	for i, arc := range f.Arcs.All {
		if b.asleep.Has(arc[0]) || b.asleep.Has(arc[1]) || b.inUse(arc) == 0 {
			arrivals[i].Chance, arrivals[i].Renewal = 0, 0
		}
		if !holds {
			arrivals[i].Usable = arrivals[i].Chance
		}
	}
	return arrivals
}

func (f *Form) sumOf(b *branch, op language.Op) (sum weightedSum) {
	arrivals, c := b.links.Arrivals[op.Stage-1], f.Channels[op.Stage-1][op.A]
	// has holds the chance that the operation has a value from each arc, and mean the mean weight of that.
	has := weights.Fill(f.setting.A1.Graph, func(_, _ int) float64 { return 0 })
	for i, arc := range f.Arcs.All {
		chance := arrivals[i].Usable
		if op.Perishes() {
			chance = arrivals[i].Chance
		}
		has.Others[arc[1]][i-f.Arcs.First[arc[1]]] = chance
	}
	var mean weights.Matrix
	switch op.Kind {
	case language.Ask: // whatever is made of it is lost with it
		mean = weights.Fill(has.Graph, func(_, _ int) float64 { return 1 })
	case language.Hear:
		mean = weights.Fill(has.Graph, func(l, k int) float64 { return b.inUse(fault.Arc{l, k}) * has.At(l, k) })
	case language.Gather:
		mean = meanmatrix.GradientWeights(b.C, has.At)
		sum.own = mean.Self
	default:
		a := MatrixOf(&b.Matrices, op.Matrix)
		mean = meanmatrix.Combination(a, has, f.setting.OnMissing == fault.Renormalize)
		for k := 0; op.Matrix == language.Push && k < f.N; k++ {
			sum.own = append(sum.own, a.Self[k]+floats.Sum(a.Others[k])-1)
		}
	}
	for i, arc := range f.Arcs.All {
		term := weightedArc{arc: i, receiver: arc[1], weight: mean.Others[arc[1]][i-f.Arcs.First[arc[1]]]}
		term.at, term.inState = c.SentAt(i, arrivals[i].Lag)
		term.resolution = f.resolution(c, i, &arrivals[i])
		if at, held := c.HeldAt(i); held && !op.Perishes() {
			term.at, term.inState = at, true
		}
		if term.weight != 0 {
			sum.terms = append(sum.terms, term)
		}
	}
	return sum
}

// MatrixOf returns the weights by which a Mix combines.
func MatrixOf(all *rota.Matrices, matrix language.Matrix) weights.Matrix {
	switch matrix {
	case language.A2:
		return all.A2
	case language.Push:
		return all.Push
	}
	return all.A1
}

// exchange sends some values through what a state delays and holds, and works out all operations that take them.
// Those lie among the round's from the first that is given. disturbed says that all are changes.
func (f *Form) exchange(first int, state []float64, values [][]float64, disturbed bool) {
	ops := f.Program.Round.Ops
	x := ops[first].Stage - 1
	sent := f.Program.Exchanges[x].Values
	f.sent = slices.Grow(f.sent[:0], len(ops))[:len(ops)]
	for _, v := range sent {
		f.sent[v] = f.told(f.Channels[x][v], f.branch.round.values[v], values[v], disturbed)
		f.refresh(f.Channels[x][v], f.branch.links.Arrivals[x], state, f.sent[v])
	}
	for i := first; i < len(ops) && ops[i].Stage == x+1; i++ {
		if ops[i].Kind.Communicates() {
			f.combine(i, state, values)
		}
	}
	for _, v := range sent {
		Send(f.Channels[x][v], state, f.sent[v])
	}
}

// refresh moves the mean of each held value towards the one that may arrive.
func (f *Form) refresh(c *Channel, arrivals []Arrival, state, sent []float64) {
	for sender := 0; f.steady && !c.Gate && sender < len(c.Backlogs)-1; sender++ {
		for value := range slices.Chunk(state[c.Backlogs[sender]:c.Backlogs[sender+1]], c.Rows) {
			copy(value, sent[sender*c.Rows:])
		}
	}
	for i, at := range c.Held {
		if at == 0 {
			continue
		}
		a, held, fresh := &arrivals[i], state[at:][:c.Rows], sent
		from, inState := c.SentAt(i, a.Lag)
		if inState {
			fresh = state
		}
		switch {
		case a.Usable == 0:
			clear(held)
		case f.steady || a.Renewal >= 1:
			copy(held, fresh[from:])
			quantize(held, f.resolution(c, i, a))
		case a.Renewal > 0:
			for j, x := range fresh[from:][:c.Rows] {
				held[j] += float64(a.Renewal * (x - held[j]))
			}
		}
	}
}

// combine works out one operation that communicates.
func (f *Form) combine(i int, state []float64, values [][]float64) {
	ops := f.Program.Round.Ops
	op, sum, dst := &ops[i], &f.branch.sums[i], values[i]
	own := op.A
	if op.B != language.None {
		own = op.B
	}
	in := arrived{rows: op.Rows(f.M), own: values[op.A], sent: f.sent[op.A], state: state}
	clear(dst)
	switch op.Kind {
	case language.Gather:
		for _, t := range sum.terms {
			floats.AddScaled(dst[t.receiver*in.rows:][:in.rows], t.weight, in.round(in.over(&t), t.resolution))
		}
	case language.Hear, language.Ask:
		f.spread(dst, op.Type, values[own], ops[own].Type)
		for _, t := range sum.terms {
			onLink := dst[t.arc*in.rows:][:in.rows]
			for j, x := range in.round(in.over(&t), t.resolution) {
				onLink[j] = float64(t.weight*x) + float64((1-t.weight)*onLink[j])
			}
		}
	default:
		in.addDifferences(dst, sum.terms)
	}
	if sum.own != nil {
		addProduct(dst, sum.own, values[own])
	}
	if op.Kind == language.Mix {
		floats.Add(dst, values[own])
	}
}

// arrived holds what can come over the arcs for one operation.
type arrived struct {
	rows int
	// own holds the values as their nodes have them, and sent as they tell them.
	own, sent, state []float64
	// rounded is working space.
	rounded []float64
}

func (in *arrived) over(t *weightedArc) []float64 {
	if t.inState {
		return in.state[t.at : t.at+in.rows]
	}
	return in.sent[t.at : t.at+in.rows]
}

// round returns what a quantizer leaves of a value. It is valid until the next call.
func (in *arrived) round(x []float64, resolution float64) []float64 {
	if resolution == 0 {
		return x
	}
	in.rounded = append(in.rounded[:0], x...)
	quantize(in.rounded, resolution)
	return in.rounded
}

// addDifferences adds up how far each value is from its receiver's own, so that one on which all agree is kept exactly.
func (in *arrived) addDifferences(dst []float64, terms []weightedArc) {
	for i := range terms {
		t := &terms[i]
		heard := in.over(t)
		if t.resolution != 0 {
			heard = in.round(heard, t.resolution)
		}
		to, own := dst[t.receiver*in.rows:][:len(heard)], in.own[t.receiver*in.rows:][:len(heard)]
		for j, x := range heard {
			to[j] += float64(t.weight * (x - own[j]))
		}
	}
}
