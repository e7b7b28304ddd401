package matrixform

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Drift says how a text's state moves when, at small steps, all nodes' estimates move as one.
type Drift struct {
	form *text
	// shares holds, for each number of a state, its move as a multiple of that of the estimates.
	shares []float64
	// messages holds the same for the values that are sent, by node.
	messages [][]float64
	// Decays holds, for each node, the share of a common error that a round removes,
	// where the Hessians are all the identity.
	Decays []float64
}

// Drift returns the text's about the last Advance, or nil if it has none.
func (f *Form) Drift() *Drift {
	t, isText := f.rule.(*text)
	if !isText {
		return nil
	}
	defer func() { t.uniformCurvature = math.NaN() }()
	rounds := 400 + 20*f.longestLag
	settle := func(x []float64, curvature float64) {
		t.uniformCurvature = curvature
		for range rounds {
			t.disturb(x)
		}
	}
	d := &Drift{form: t, shares: slices.Repeat([]float64{1}, f.length), messages: make([][]float64, f.n)}
	settle(d.shares, 0)
	level := slices.Max(f.Estimates(d.shares))
	if !(level > 1e-6 && level < 1e6) {
		return nil
	}
	for k := range f.n {
		for _, message := range t.code.Messages {
			for _, v := range message {
				rows := t.channels[v].rows
				d.messages[k] = append(d.messages[k], t.changes[v][k*rows:][:rows]...)
			}
		}
		inUnitsOf(level, d.messages[k])
	}
	inUnitsOf(level, d.shares)

	faint, x := 1e-6/slices.Max(f.Steps), slices.Clone(d.shares)
	settle(x, faint)
	before := slices.Clone(x)
	settle(x, faint)
	for k := range f.n {
		d.Decays = append(d.Decays, math.Log(before[k*f.m]/x[k*f.m])/float64(rounds)/faint)
	}
	return d
}

// inUnitsOf divides by a level, and drops the last bits, which vary from machine to machine.
func inUnitsOf(level float64, x []float64) {
	for i := range x {
		x[i] = math.Round(x[i]/level*0x1p32) * 0x1p-32
	}
}

// Shift returns how a node's estimate, memory and messages move when the estimates do, in the order of a msg.State.
func (d *Drift) Shift(k int, move []float64) []float64 {
	t := d.form
	shift := slices.Concat(move, slices.Concat(t.memoryOf(d.shares, k)...), d.messages[k])
	rest := shift[t.m:]
	next := func(vector bool) {
		if vector {
			floats.Mul(rest[:t.m], move)
		} else {
			rest[0] = 0
		}
		rest = rest[t.rows(vector):]
	}
	for _, v := range t.code.Kept[1:] {
		next(v.Vector)
	}
	for _, message := range t.code.Messages {
		for _, v := range message {
			next(t.code.Round.Ops[v].Vector)
		}
	}
	return shift
}

// AddShifts moves a state as each node's Shift would, given the moves of all estimates.
func (d *Drift) AddShifts(state, moves []float64) {
	t := d.form
	add := func(from int, move []float64) {
		for j, x := range move {
			state[from+j] += float64(d.shares[from+j] * x)
		}
	}
	for name, v := range t.code.Kept {
		if v.Vector {
			add(t.kept[name].from, moves)
		}
	}
	for _, c := range t.channels {
		if c.rows != t.m {
			continue
		}
		for from := c.backlog.from; from < c.backlog.to; from += len(moves) {
			add(from, moves)
		}
		for i := 0; i < len(t.arcs) && c.held.to > c.held.from; i++ {
			add(c.held.from+i*t.m, t.at(t.arcs[i].to, moves))
		}
	}
}
