package moments

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/internal/theory"
	"github.com/diffnet/diffnet/model/fault"
)

// heard is one value as each arc's receiver has it, if it has it.
type heard struct {
	// fresh is what arrives, and latest is that or else what is held.
	fresh, latest []vector
}

// carry sends the parts of a value through what the state delays and holds.
func (b *builder) carry(c *theory.Channel, arrivals []theory.Arrival, parts []vector) (h heard) {
	sent := slices.Concat(parts...)
	for i, a := range arrivals {
		from := sent
		at, inState := c.SentAt(i, a.Lag)
		if inState {
			from = b.before
		}
		fresh := from[at:][:c.Rows]
		if a.Chance > 0 && a.Variance > 0 {
			fresh = b.sum(1, fresh, 1, b.whiteNoise(c.Rows, a.Variance))
		}
		latest := fresh
		switch at, holds := c.HeldAt(i); {
		case !holds:
		case a.Lossy():
			b.fail(LossesHeld)
		case a.Chance == 1:
			copy(b.after[at:], fresh)
		case a.Usable > 0:
			latest = b.before[at:][:c.Rows]
		default:
			clear(b.after[at:][:c.Rows])
		}
		h.fresh = append(h.fresh, fresh)
		h.latest = append(h.latest, latest)
	}
	theory.Send(c, b.after, sent)
	return h
}

// exchange works out all operations that take from one message together, since a loss takes all its values at once.
func (b *builder) exchange(x int, values [][]vector) {
	program, arrivals := b.Program, b.timeline.Arrivals[x]
	in := inbox{b, values, arrivals, map[language.Value]heard{}}
	for _, v := range program.Exchanges[x].Values {
		in.heard[v] = b.carry(b.Channels[x][v], arrivals, values[v])
	}
	var takers []int
	acrossLinks := false
	for i, op := range program.Round.Ops {
		if op.Kind == language.Ask && op.Stage == x+1 { // the answer's chance includes that of its request
			values[i] = in.heard[op.A].fresh
		} else if op.Kind.Communicates() && op.Stage == x+1 {
			takers = append(takers, i)
			acrossLinks = acrossLinks || !op.OnLinks
		}
	}
	for k := 0; k < b.N && takers != nil; k++ {
		from, to := b.Arcs.First[k], b.Arcs.First[k+1]
		if acrossLinks {
			in.take(takers, k, from, to)
		}
		for i := from; i < to && !acrossLinks; i++ { // each link's noise is then a small one of its own
			in.take(takers, k, i, i+1)
		}
	}
}

// inbox is what has come in one exchange.
type inbox struct {
	*builder
	values   [][]vector
	arrivals []theory.Arrival
	heard    map[language.Value]heard
}

// take appends the parts of some operations that node k works out from a range of its arcs.
func (in inbox) take(takers []int, k, from, to int) {
	var sums []weightedSum
	var owners []int
	for _, i := range takers {
		op := &in.Program.Round.Ops[i]
		if !op.OnLinks {
			sums = append(sums, in.overLinks(op, k))
			owners = append(owners, i)
		}
		for arc := from; arc < to && op.OnLinks; arc++ {
			sums = append(sums, in.onLink(op, arc, from, to))
			owners = append(owners, i)
		}
	}
	var chances []float64
	for _, a := range in.arrivals[from:to] {
		chances = append(chances, a.Usable)
	}
	for s, change := range in.combine(sums, chances) {
		in.values[owners[s]] = append(in.values[owners[s]], in.sum(sums[s].ownWeight, sums[s].own, 1, change))
	}
}

// onLink returns hear(x, otherwise) on one arc of a range, as otherwise plus its difference from what comes.
func (in inbox) onLink(op *language.Op, arc, from, to int) weightedSum {
	s := weightedSum{ownWeight: 1, weights: make([]float64, to-from), parts: make([]vector, to-from)}
	value, a := in.heard[op.A].latest[arc], in.arrivals[arc]
	switch {
	case op.B != language.None:
		s.own = in.values[op.B][arc]
	case in.Program.Round.Ops[op.A].OnLinks:
		s.own = in.values[op.A][arc]
	default:
		s.own = in.values[op.A][in.Arcs.All[arc][1]]
	}
	if unwanted := op.Perishes() && a.Chance == 0; !a.Idle && !unwanted {
		s.weights[arc-from] = 1
		s.parts[arc-from] = in.sum(1, value, -1, s.own)
	}
	return s
}

// overLinks returns node k's mix, as the differences from its own value, or its sum of gradients.
func (in inbox) overLinks(op *language.Op, k int) weightedSum {
	first, others := in.Arcs.First[k], in.heard[op.A].latest[in.Arcs.First[k]:in.Arcs.First[k+1]]
	s := weightedSum{weights: make([]float64, len(others)), parts: make([]vector, len(others))}
	if op.Kind == language.Gather { // where the gradient of l is missing, the node's own gets the share c_kl
		c := in.matrices.C
		s.own, s.ownWeight = in.values[op.B][k], c.Self[k]
		for j, other := range others {
			if weight, share := c.Others[k][j], c.At(k, in.Arcs.All[first+j][0]); weight != 0 || share != 0 {
				s.weights[j] = 1
				s.parts[j] = in.sum(weight, other, -share, s.own)
				s.ownWeight += share
			}
		}
		return s
	}
	a := theory.MatrixOf(in.matrices, op.Matrix)
	s.own, s.self = in.values[op.A][k], a.Self[k]
	s.renormalizes = in.OnMissing == fault.Renormalize
	for j, other := range others {
		s.weights[j] = a.Others[k][j]
		if s.weights[j] != 0 {
			s.parts[j] = in.sum(1, other, -1, s.own)
		}
	}
	if op.Matrix == language.Push {
		s.ownWeight = s.self - 1 + floats.Sum(s.weights)
	}
	if op.Kind == language.Mix {
		s.ownWeight++
	}
	return s
}
