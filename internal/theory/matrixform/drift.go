package matrixform

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Drift says how a state moves when, at small steps, all nodes' estimates move as one.
type Drift struct {
	form *Form
	// text is nil for diffusion, whose whole state is estimates but for the gradients on its links.
	text *text
	// shares holds, for each number of a state, its move as a multiple of that of the estimates.
	shares []float64
	// messages holds the same for the values that are sent, by node.
	messages [][]float64
	// Decays holds, for each node, the share of a common error that a round removes,
	// where the Hessians are all the identity.
	Decays []float64
}

// Drift returns the form's about the last Advance, or nil if it has none.
func (f *Form) Drift() *Drift {
	if _, splits := f.rule.(*admm); splits {
		return nil
	}
	t, _ := f.rule.(*text)
	defer func() { f.uniformCurvature = math.NaN() }()
	rounds := 400 + 20*f.longestLag
	settle := func(x []float64, curvature float64) {
		f.uniformCurvature = curvature
		for range rounds {
			f.Disturb(x)
		}
	}
	d := &Drift{form: f, text: t, shares: slices.Repeat([]float64{1}, f.length), messages: make([][]float64, f.n)}
	settle(d.shares, 0)
	level := slices.Max(f.Estimates(d.shares))
	if !(level > 1e-6 && level < 1e6) {
		return nil
	}
	for k := 0; t != nil && k < f.n; k++ {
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
		d.Decays = append(d.Decays, math.Log(before[k*f.m]/x[k*f.m])/float64(rounds*f.Period())/faint)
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
	t := d.text
	if t == nil {
		return move
	}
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
	f := d.form
	add := func(from int, move []float64) {
		for j, x := range move {
			state[from+j] += float64(d.shares[from+j] * x)
		}
	}
	var channels []*channel
	if t := d.text; t != nil {
		for name, v := range t.code.Kept {
			if v.Vector {
				add(t.kept[name].from, moves)
			}
		}
		channels = slices.Collect(maps.Values(t.channels))
	} else if rule, is := f.rule.(*diffusion); is {
		add(0, moves)
		channels = []*channel{rule.withA1, rule.requests, rule.withA2}
	}
	for _, c := range channels {
		if c == nil || c.rows != f.m {
			continue
		}
		for from := c.backlog.from; from < c.backlog.to; from += len(moves) {
			add(from, moves)
		}
		for i := 0; i < len(f.arcs) && c.held.to > c.held.from; i++ {
			add(c.held.from+i*f.m, moves[f.arcs[i].to*f.m:][:f.m])
		}
	}
}
