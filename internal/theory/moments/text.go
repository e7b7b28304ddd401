package moments

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/internal/theory/matrixform"
	"github.com/diffnet/diffnet/model/fault"
)

// text is the rule of a compiled text. An operation that is not linear works only on numbers that are sure.
type text struct {
	*model
	code *language.Code
	// kept holds the place of each kept name, and channels carries each value that is sent.
	kept     []place
	channels map[language.Value]*channel
}

func newText(m *model, code *language.Code) *text {
	t := &text{model: m, code: code, kept: []place{m.estimates}, channels: map[language.Value]*channel{}}
	for _, v := range code.Kept[1:] {
		t.kept = append(t.kept, m.reserve(m.n, t.rows(v.Vector)))
	}
	for slot, message := range code.Messages {
		for _, v := range message {
			t.channels[v] = m.newChannel(slot, t.rows(code.Round.Ops[v].Vector), false, true)
		}
	}
	m.timeVarying = m.timeVarying || code.Round.Uses(language.Time)
	return t
}

func (t *text) rows(isVector bool) int {
	if isVector {
		return t.m
	}
	return 1
}

func (t *text) start(b *builder) { t.run(b, t.code.Start) }

func (t *text) round(b *builder) { t.run(b, t.code.Round) }

func (t *text) run(b *builder, r language.Routine) {
	// values holds each operation's vector at each node.
	values, stage := make([][]vector, len(r.Ops)), 0
	for i, op := range r.Ops {
		if b.failed() {
			return
		}
		if op.Stage > stage {
			t.exchange(b, stage, values)
			stage++
		}
		if !op.Kind.Communicates() {
			values[i] = b.eachNode(t.rows(op.Vector), func(k int) vector { return t.evaluate(b, op, k, values) })
		}
	}
	for name, result := range r.Results {
		b.store(t.kept[name], values[result])
	}
}

// exchange works out all that is combined from one message, since a loss takes all its values at once.
func (t *text) exchange(b *builder, number int, values [][]vector) {
	heard := map[language.Value][]vector{}
	var chances []float64
	for _, v := range t.code.Messages[number] {
		heard[v], chances = b.carry(t.channels[v], b.links.trafficOf(number), values[v])
	}
	ops := t.code.Round.Ops
	var combining []int
	for i, op := range ops {
		if op.Kind.Communicates() && op.Stage == number+1 {
			combining = append(combining, i)
		}
	}
	sums := make([]weightedSum, len(combining))
	for k := range t.n {
		for s, i := range combining {
			a := t.A1
			if ops[i].Kind.Pushes() {
				a = t.Push
			}
			sums[s] = b.differences(a, k, values[ops[i].A][k], heard[ops[i].A])
		}
		for s, change := range b.combine(sums, into(t.model, k, chances), t.OnMissing == fault.Renormalize) {
			i := combining[s]
			values[i] = append(values[i], b.sum(ownWeight(ops[i].Kind, sums[s]), values[ops[i].A][k], 1, change))
		}
	}
}

// ownWeight returns what multiplies a node's own value, beside the sum of the differences from it.
func ownWeight(kind language.Kind, differences weightedSum) (weight float64) {
	if kind.Pushes() {
		weight = differences.self - 1 + floats.Sum(differences.weights)
	}
	if kind == language.Mix || kind == language.Push {
		weight++
	}
	return weight
}

// evaluate works out, at node k, an operation that does not communicate.
func (t *text) evaluate(b *builder, op language.Op, k int, values [][]vector) vector {
	x, y := vector{{}}, vector{{}}
	if op.A != language.None {
		x = values[op.A][k]
	}
	if op.B != language.None {
		y = values[op.B][k]
	}
	switch op.Kind {
	case language.Constant, language.Given, language.Step, language.Time, language.Degree:
		return slices.Repeat(sureVector(t.number(b, op, k)), t.rows(op.Vector))
	case language.Load:
		p := t.kept[op.Index]
		return b.before[p.at(k):][:p.rows]
	case language.Spread:
		return slices.Repeat(x, t.m)
	case language.Add:
		return b.sum(1, x, 1, y)
	case language.Subtract:
		return b.sum(1, x, -1, y)
	case language.Gradient:
		return b.gradients(k, x)[0]
	case language.Solve:
		return t.solve(b, k, x, y[0])
	case language.Dot:
		for i := range x {
			b.addProduct(x[i], y[i])
		}
		return vector{b.take()}
	case language.Least:
		return sureVector(slices.Min(b.mustBeSure(x)))
	case language.Greatest:
		return sureVector(slices.Max(b.mustBeSure(x)))
	}
	if op.Kind == language.Compress || op.Kind == language.Prox && !t.Options.Penalty.Acts() {
		return x
	}
	result := make(vector, t.rows(op.Vector))
	for i := range result {
		result[i] = t.coordinate(b, op.Kind, x[i%len(x)], y[i%len(y)])
	}
	return result
}

func (t *text) number(b *builder, op language.Op, k int) float64 {
	switch op.Kind {
	case language.Given:
		return t.Options.Parameters[op.Index].Value
	case language.Step:
		return b.step(k)
	case language.Time:
		return float64(b.round)
	case language.Degree:
		return float64(t.first[k+1] - t.first[k])
	}
	return op.Number
}

func (t *text) coordinate(b *builder, kind language.Kind, x, y affine) affine {
	switch {
	case kind == language.Multiply:
		b.addProduct(x, y)
	case x.sure() && y.sure():
		b.add(1, affine{constant: matrixform.Coordinate(kind, x.constant, y.constant, t.Options.Penalty)})
	case kind == language.Divide && y.sure():
		b.add(1/y.constant, x)
	default:
		b.fail(errNotLinear)
	}
	return b.take()
}

// solve minimises J_k(v) + |v - x|^2 / 2s.
func (*text) solve(b *builder, k int, x vector, s affine) vector {
	size := b.mustBeSure(vector{s})[0]
	if size == 0 {
		return x
	}
	return b.minimiser(k, b.sum(1/size, x, 0, x), 1/size)
}

func (b *builder) addProduct(x, y affine) {
	if !x.sure() {
		x, y = y, x
	}
	if !x.sure() {
		b.fail(errNotLinear)
	}
	b.add(x.constant, y)
}

func (b *builder) mustBeSure(x vector) []float64 {
	if !x.sure() {
		b.fail(errNotLinear)
	}
	return x.constants()
}
