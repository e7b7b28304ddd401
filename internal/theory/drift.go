package theory

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/language"
)

// Drift says how a state moves when, at small steps, all nodes' estimates move as one.
type Drift struct {
	form *Form
	// shares holds, for each number of a state, its move as a multiple of that of the estimates.
	shares []float64
	// messages holds the same for the values that are sent, by node. It is nil if all is as in plainDrift.
	messages [][]float64
	// decays holds, for each node, the share of a common error that a round removes,
	// where the Hessians are all the identity.
	decays []float64
}

// plainDrift is that of a program that keeps only estimates, and sends only those and gradients.
func (f *Form) plainDrift() *Drift {
	d := &Drift{form: f, shares: slices.Repeat([]float64{1}, f.Length)}
	for x, exchange := range f.Program.Exchanges {
		if c := f.Channels[x][exchange.Values[0]]; exchange.Answers {
			f.eachOnItsWay(c, func(_, at int) { clear(d.shares[at:][:c.Rows]) })
		}
	}
	return d
}

// drift measures the form's about the last Advance. It returns nil if there is none, or if a node
// could not be told of it, since it differs from link to link.
func (f *Form) drift() *Drift {
	onLinks := func(c *Channel) bool { return c.OnLinks }
	if f.Program.KeepsLinkValues() || !f.setting.Algorithm.Theorem.Biased && slices.ContainsFunc(f.channels(), onLinks) {
		return nil
	}
	defer func() { f.costs.uniform = nil }()
	rounds := 400 + 20*f.timeline.lag
	settle := func(x []float64, curvature float64) {
		f.costs.uniform = &curvature
		for range rounds {
			f.Disturb(x)
		}
	}
	d := &Drift{form: f, shares: slices.Repeat([]float64{1}, f.Length)}
	settle(d.shares, 0)
	level := slices.Max(f.Estimates(d.shares))
	if !(level > 1e-6 && level < 1e6) {
		return nil
	}
	for k := 0; !f.setting.Algorithm.Theorem.Biased && k < f.N; k++ {
		var sent []float64
		for x, exchange := range f.Program.Exchanges {
			for _, v := range exchange.Values {
				rows := f.Channels[x][v].Rows
				sent = append(sent, f.branch.round.changes[v][k*rows:][:rows]...)
			}
		}
		inUnitsOf(level, sent)
		d.messages = append(d.messages, sent)
	}
	inUnitsOf(level, d.shares)

	faint, x := 1e-6/slices.Max(f.setting.Steps), slices.Clone(d.shares)
	settle(x, faint)
	before := slices.Clone(x)
	settle(x, faint)
	for k := range f.N {
		d.decays = append(d.decays, math.Log(before[k*f.M]/x[k*f.M])/float64(rounds*f.Period())/faint)
	}
	return d
}

// inUnitsOf divides by a level, and drops the last bits, which vary from machine to machine.
func inUnitsOf(level float64, x []float64) {
	for i := range x {
		x[i] = math.Round(x[i]/level*0x1p32) * 0x1p-32
	}
}

// shift returns how a node's estimate, memory and messages move when the estimates do, in the order of a msg.State.
func (d *Drift) shift(k int, move []float64) []float64 {
	if d.messages == nil {
		return move
	}
	f := d.form
	shift := slices.Concat(move, slices.Concat(f.memoryOf(d.shares, k)...), d.messages[k])
	rest := shift[f.M:]
	next := func(t language.Type) {
		if t.Vector {
			floats.Mul(rest[:f.M], move)
		} else {
			rest[0] = 0
		}
		rest = rest[t.Rows(f.M):]
	}
	for _, v := range f.Program.Kept[1:] {
		next(v.Type)
	}
	for _, exchange := range f.Program.Exchanges {
		for _, v := range exchange.Values {
			next(f.Program.Round.Ops[v].Type)
		}
	}
	return shift
}

// addShifts moves a state as each node's shift would, given the moves of all estimates.
func (d *Drift) addShifts(state, moves []float64) {
	f := d.form
	add := func(from int, move []float64) {
		for j, x := range move {
			state[from+j] += float64(d.shares[from+j] * x)
		}
	}
	for name, v := range f.Program.Kept {
		if v.Vector {
			add(f.Kept[name], moves)
		}
	}
	for _, c := range f.channels() {
		if c.Vector {
			f.eachOnItsWay(c, func(k, at int) { add(at, f.vector(moves, k)) })
		}
	}
}
