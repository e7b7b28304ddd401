package matrixform

import (
	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/internal/numeric/hessian"
)

// text is the rule of a compiled text. Each of its values holds all nodes' rows, node after node.
type text struct {
	*Form
	code *language.Code
	// kept holds the place of each kept name, and channels carries each value that is sent.
	kept     []span
	channels map[language.Value]*channel
	// excess holds the sum of each node's weights for pushing, minus 1.
	excess []float64
	// round holds the last round's values, and changes their derivatives along the last disturbance.
	round   *trace
	changes [][]float64
}

// trace is a routine with its values.
type trace struct {
	language.Routine
	values [][]float64
	// By operation and node. The Hessians are taken when they are first needed.
	hessians   map[int][]*hessian.Matrix
	resolvents map[int][]resolvent
}

func newText(f *Form, code *language.Code) *text {
	t := &text{Form: f, code: code, channels: map[language.Value]*channel{}, excess: make([]float64, f.n)}
	for _, v := range code.Kept {
		t.kept = append(t.kept, f.reserve(f.n*t.rows(v.Vector)))
	}
	f.own = f.length
	for _, message := range code.Messages {
		for _, v := range message {
			t.channels[v] = f.newChannel(t.rows(code.Round.Ops[v].Vector), false, true)
		}
	}
	for k, self := range f.Push.Self {
		t.excess[k] = self + floats.Sum(f.Push.Others[k]) - 1
	}
	return t
}

func (t *text) rows(vector bool) int {
	if vector {
		return t.m
	}
	return 1
}

func (t *text) allocate(r language.Routine) [][]float64 {
	values := make([][]float64, len(r.Ops))
	for i, op := range r.Ops {
		values[i] = make([]float64, t.n*t.rows(op.Vector))
	}
	return values
}

func (t *text) newTrace(r language.Routine) *trace {
	return &trace{r, t.allocate(r), map[int][]*hessian.Matrix{}, map[int][]resolvent{}}
}

func (t *text) start(state []float64) {
	first := t.newTrace(t.code.Start)
	for i := range first.Ops {
		t.evaluate(first, i, state)
	}
	for name, result := range first.Results {
		copy(t.kept[name].of(state), first.values[result])
	}
}

func (t *text) advance(state []float64) {
	if t.round == nil {
		t.round = t.newTrace(t.code.Round)
	}
	clear(t.round.hessians)
	t.run(state, t.round.values, func(i int) { t.evaluate(t.round, i, state) })
	for name, result := range t.round.Results {
		kept, rows := t.kept[name].of(state), t.rows(t.code.Kept[name].Vector)
		for k := range t.n {
			if !t.down.Has(k) {
				copy(kept[k*rows:][:rows], t.round.values[result][k*rows:])
			}
		}
	}
}

// run goes through the round's operations. It does those that communicate, which are linear, and leaves the others to local.
func (t *text) run(state []float64, values [][]float64, local func(i int)) {
	stage := 0
	for i, op := range t.code.Round.Ops {
		if op.Stage > stage {
			for _, v := range t.code.Messages[stage] {
				t.carry(t.channels[v], t.arcs, state, values[v])
			}
			stage++
		}
		if op.Kind.Communicates() {
			t.combine(op, values[i], values[op.A])
		} else {
			local(i)
		}
	}
}

// combine adds up weighted differences, so that a value on which all nodes agree is kept exactly.
func (t *text) combine(op language.Op, dst, x []float64) {
	c := t.channels[op.A]
	clear(dst)
	for i := range t.arcs {
		a := &t.arcs[i]
		weight := a.mix
		if op.Kind.Pushes() {
			weight = a.push
		}
		c.addDifference(dst, x, i, a, weight)
	}
	for i := 0; op.Kind.Pushes() && i < len(x); i++ {
		dst[i] += float64(t.excess[i/c.rows] * x[i])
	}
	if op.Kind == language.Mix || op.Kind == language.Push {
		floats.Add(dst, x)
	}
}

func (t *text) memoryOf(state []float64, k int) (parts [][]float64) {
	for name, v := range t.code.Kept[1:] {
		rows := t.rows(v.Vector)
		parts = append(parts, t.kept[name+1].of(state)[k*rows:][:rows])
	}
	return parts
}

func (t *text) work() (work float64) {
	gradient, solve := t.gradientWork(), t.solveWork()
	for _, op := range t.code.Round.Ops {
		work += float64(20 + 2*t.n*t.rows(op.Vector))
		switch {
		case op.Kind == language.Gradient:
			work += gradient
		case op.Kind == language.Solve:
			work += solve
		case op.Kind.Communicates():
			work += float64(len(t.scripted) * (t.rows(op.Vector) + 6))
		}
	}
	return work
}

func (t *text) room() (room float64) {
	for _, op := range t.code.Round.Ops {
		room += float64(2 * t.n * t.rows(op.Vector))
		if op.Kind == language.Solve || op.Kind == language.Gradient && !t.Costs[0].Quadratic() {
			room += float64(t.n * t.m * t.m)
		}
	}
	return room + float64(len(t.code.Start.Ops)*t.n*t.m)
}
