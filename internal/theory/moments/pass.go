package moments

import (
	"slices"

	"github.com/diffnet/diffnet/internal/language"
)

// This file writes out a routine, one operation after another. One that is not linear works only on sure numbers.

func (b *builder) run(r language.Routine) {
	// values holds the parts of each operation.
	values, stage := make([][]vector, len(r.Ops)), 0
	for i := range r.Ops {
		op := &r.Ops[i]
		if op.Stage > stage && !b.failed() {
			b.exchange(stage, values)
			stage++
		}
		switch {
		case b.failed():
			return
		case values[i] != nil || op.Kind.Communicates():
		case op.Kind == language.Gradient:
			b.ownGradients(r.Ops, i, values)
		case op.Kind == language.SharedGradient:
			values[i] = b.sharedGradients(values[op.A])
		default:
			for part := 0; part < b.Parts(op.Type) && !b.failed(); part++ {
				values[i] = append(values[i], b.evaluate(r.Ops, op, part, values))
			}
		}
	}
	for name, result := range r.Results {
		t := r.Ops[result].Type
		for part, v := range values[result] {
			if k := b.Owner(t, part); !b.links.Down.Has(k) && !b.links.Skips(k, b.round) {
				at := b.Kept[name] + part*len(v)
				copy(b.after[at:], b.choose(b.awake(k), v, b.before[at:][:len(v)]))
			}
		}
	}
}

// ownGradients works out one operation, and any after it that use the same sample.
func (b *builder) ownGradients(ops []language.Op, first int, values [][]vector) {
	end := first + 1
	for end < len(ops) && ops[end].Kind == language.Gradient && ops[end].Index == ops[first].Index {
		end++
	}
	for k := 0; k < b.N && !b.failed(); k++ {
		var points []vector
		for _, op := range ops[first:end] {
			from, to := b.PartsOf(op.Type, k)
			points = append(points, values[op.A][from:to]...)
		}
		gradients := b.gradients(k, points...)
		for i := first; i < end; i++ {
			from, to := b.PartsOf(ops[i].Type, k)
			values[i] = append(values[i], gradients[:to-from]...)
			gradients = gradients[to-from:]
		}
	}
}

// sharedGradients returns sum_l c_lk grad J_l(phi_k) for each node k.
func (b *builder) sharedGradients(phi []vector) []vector {
	c, sums := b.matrices.C, make([]vector, b.N)
	for l := 0; l < b.N && !b.failed(); l++ {
		users, points := []int{l}, []vector{phi[l]}
		for _, k := range c.Graph.Neighbours(l) {
			if c.At(l, k) != 0 {
				users = append(users, k)
				points = append(points, phi[k])
			}
		}
		for j, gradient := range b.gradients(l, points...) {
			k := users[j]
			share := b.scale(b.weight(language.C, l, k), gradient)
			if sums[k] != nil {
				share = b.sum(1, sums[k], 1, share)
			}
			sums[k] = share
		}
	}
	return sums
}

// evaluate works out a part of an operation that needs nothing from other nodes.
func (b *builder) evaluate(ops []language.Op, op *language.Op, part int, values [][]vector) vector {
	k, rows := b.Owner(op.Type, part), op.Rows(b.M)
	operand := func(v language.Value) vector {
		switch {
		case v == language.None:
			return vector{{}}
		case ops[v].OnLinks && !op.OnLinks:
			return nil
		case ops[v].OnLinks:
			return values[v][part]
		}
		return values[v][k]
	}
	x, y := operand(op.A), operand(op.B)
	switch op.Kind {
	case language.Load:
		return b.before[b.Kept[op.Index]+part*rows:][:rows]
	case language.Step:
		return sureVector(b.Steps[k] * b.Options.Decay.Factor(max(b.round, 1)))
	case language.Time:
		return sureVector(float64(b.round))
	case language.Weight:
		return vector{b.weight(language.A1, b.Arcs.All[part][0], k)}
	case language.Compress:
		return b.compress(x)
	case language.Spread:
		return slices.Repeat(x, rows/len(x))
	case language.Add:
		return b.sum(1, x, 1, y)
	case language.Subtract:
		return b.sum(1, x, -1, y)
	case language.Total:
		return b.total(values[op.A][b.Arcs.First[k]:b.Arcs.First[k+1]], rows)
	case language.Solve:
		return b.solve(k, x, y)
	case language.Argmin:
		return b.minimiser(k, x, b.mustBeSure(y)[0])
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
	if op.A == language.None {
		return sureVector(b.Leaf(op, part, &b.Setting, b.matrices.A1))
	}
	if op.Kind == language.Prox && !b.Options.Penalty.Acts() {
		return x
	}
	result := make(vector, rows)
	for i := range result {
		result[i] = b.coordinate(op.Kind, i, x[i%len(x)], y[i%len(y)])
	}
	return result
}

func (b *builder) total(terms []vector, rows int) vector {
	sum := make(vector, rows)
	for i := range sum {
		for _, v := range terms {
			b.add(1, v[i])
		}
		sum[i] = b.take()
	}
	return sum
}

func (b *builder) coordinate(kind language.Kind, position int, x, y affine) affine {
	switch {
	case kind == language.Multiply:
		b.addProduct(x, y)
	case x.sure() && y.sure():
		at := language.Point{A: x.constant, B: y.constant, Penalty: &b.Options.Penalty, Coordinate: position}
		b.add(1, affine{constant: kind.Declared().Value(at)})
	case kind == language.Divide && y.sure():
		b.add(1/y.constant, x)
	default:
		b.fail(NotLinear)
	}
	return b.take()
}

// solve minimises J_k(v) + |v - x|^2 / 2s.
func (b *builder) solve(k int, x, s vector) vector {
	size := b.mustBeSure(s)[0]
	if size == 0 {
		return x
	}
	return b.minimiser(k, b.sum(1/size, x, 0, x), 1/size)
}

func (b *builder) mustBeSure(x vector) []float64 {
	if !x.sure() {
		b.fail(NotLinear)
	}
	return x.constants()
}
