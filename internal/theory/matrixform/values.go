package matrixform

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/internal/numeric/proximal"
)

func operands(op language.Op, values [][]float64) (a, b []float64) {
	if op.A != language.None {
		a = values[op.A]
	}
	if op.B != language.None {
		b = values[op.B]
	}
	return a, b
}

// evaluate works out an operation that does not communicate. compress is the identity.
func (t *text) evaluate(r *trace, i int, state []float64) {
	op, dst := r.Ops[i], r.values[i]
	a, b := operands(op, r.values)
	switch op.Kind {
	case language.Constant:
		fill(dst, op.Number)
	case language.Given:
		fill(dst, t.Options.Parameters[op.Index].Value)
	case language.Load:
		copy(dst, t.kept[op.Index].of(state))
	case language.Step:
		floats.ScaleTo(dst, t.StepScale, t.Steps)
	case language.Time: // it is 0 in start, and a round that reads it has no form
	case language.Add:
		floats.AddTo(dst, a, b)
	case language.Subtract:
		floats.SubTo(dst, a, b)
	case language.Multiply:
		clear(dst)
		addProduct(dst, a, b)
	case language.Compress:
		copy(dst, a)
	case language.Degree, language.Dot, language.Least, language.Greatest, language.Gradient, language.Solve:
		for k := range t.n {
			t.evaluateAt(k, r, i)
		}
	default:
		for j := range dst {
			dst[j] = Coordinate(op.Kind, entry(a, j, len(dst)), entry(b, j, len(dst)), t.Options.Penalty)
		}
	}
}

// entry returns what meets entry j of a value of some length: the same entry, or the node's scalar.
func entry(x []float64, j, length int) float64 {
	switch len(x) {
	case 0:
		return 0
	case length:
		return x[j]
	}
	return x[j/(length/len(x))]
}

// addProduct adds a b to dst. a may hold a scalar for each node.
func addProduct(dst, a, b []float64) {
	rows := len(dst) / len(a)
	for k, factor := range a {
		for j := k * rows; j < (k+1)*rows; j++ {
			dst[j] += float64(factor * b[j])
		}
	}
}

// Coordinate is an operation that acts on each coordinate alone.
func Coordinate(kind language.Kind, a, b float64, p proximal.Penalty) float64 {
	switch kind {
	case language.Divide:
		return a / b
	case language.Sqrt:
		return math.Sqrt(a)
	case language.Abs:
		return math.Abs(a)
	case language.Sign:
		return signOf(a)
	case language.Min:
		return min(a, b)
	case language.Max:
		return max(a, b)
	case language.Prox:
		shrunk := signOf(a) * max(math.Abs(a)-float64(b*p.L1), 0)
		if p.Bounded {
			return max(p.Box[0], min(shrunk, p.Box[1]))
		}
		return shrunk
	}
	return a // Spread
}

func signOf(x float64) float64 {
	switch {
	case x > 0:
		return 1
	case x < 0:
		return -1
	}
	return x
}

// at returns node k's vector in a value, or nil for an operand that is not a vector.
func (t *text) at(k int, x []float64) []float64 {
	if len(x) != t.n*t.m {
		return nil
	}
	return x[k*t.m:][:t.m]
}

// evaluateAt works out one node's part of an operation that takes whole vectors.
func (t *text) evaluateAt(k int, r *trace, i int) {
	op, dst := r.Ops[i], r.values[i]
	a, b := operands(op, r.values)
	x := t.at(k, a)
	switch op.Kind {
	case language.Degree:
		dst[k] = float64(len(t.graph().Neighbours(k)))
	case language.Dot:
		dst[k] = floats.Dot(x, t.at(k, b))
	case language.Least:
		dst[k] = slices.Min(x)
	case language.Greatest:
		dst[k] = slices.Max(x)
	case language.Gradient:
		t.costs[k].gradient(t.at(k, dst), x)
	default: // Solve
		if r.resolvents[i] == nil {
			r.resolvents[i] = make([]resolvent, t.n)
		}
		if b[k] == 0 {
			copy(t.at(k, dst), x)
			return
		}
		r.resolvents[i][k].solve(&t.costs[k], t.at(k, dst), floats.ScaleTo(make([]float64, t.m), 1/b[k], x), 1/b[k])
	}
}
