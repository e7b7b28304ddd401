package matrixform

import (
	"math"
	"slices"

	"github.com/diffnet/diffnet/internal/language"
)

// sizes returns, for each value of the last round, the size of the terms that it was made from.
// A difference that cancels keeps the size of its terms, since that is what its rounding goes by.
func (t *text) sizes() []float64 {
	sizes := make([]float64, len(t.round.Ops))
	for i, op := range t.round.Ops {
		var terms float64
		switch op.Kind {
		case language.Load:
			if op.Index == 0 {
				terms = t.LeastSize
			}
		case language.Multiply, language.Dot:
			terms = sizes[op.A] * sizes[op.B]
		case language.Divide:
			terms = sizes[op.A] / rootMeanSquare(t.round.values[op.B])
		case language.Sqrt:
			terms = math.Sqrt(sizes[op.A])
		case language.Gradient:
			terms = t.gradientSize(sizes[op.A])
		case language.Add, language.Subtract:
			terms = max(sizes[op.A], sizes[op.B])
		case language.Sign, language.Min, language.Max:
		default:
			if op.A != language.None {
				terms = sizes[op.A]
			}
		}
		sizes[i] = max(terms, rootMeanSquare(t.round.values[i]))
	}
	return sizes
}

func (t *text) measure(sizes []float64) {
	each := t.sizes()
	for name, result := range t.round.Results {
		fill(t.kept[name].of(sizes), each[result])
	}
	for v, c := range t.channels {
		c.measure(sizes, each[v])
	}
}

// eachOperand calls visit for the operand of each operation of some kinds in the last Advance,
// with the numbers of the nodes that run, as shares of the operand's size.
func (f *Form) eachOperand(visit func(share float64), kinds ...language.Kind) {
	t, isText := f.rule.(*text)
	if !isText {
		return
	}
	sizes := t.sizes()
	for _, op := range t.round.Ops {
		if !slices.Contains(kinds, op.Kind) || sizes[op.A] == 0 {
			continue
		}
		values := t.round.values[op.A]
		for j, x := range values {
			if !f.down.Has(j * f.n / len(values)) {
				visit(math.Abs(x) / sizes[op.A])
			}
		}
	}
}

// CompressesZero reports whether, in the last Advance, all that was compressed was next to nothing.
func (f *Form) CompressesZero() bool {
	zero := true
	f.eachOperand(func(share float64) { zero = zero && share < 1e-11 }, language.Compress)
	return zero
}

// Smooth reports whether the last Advance kept clear of the points where sign and sqrt have no derivative.
func (f *Form) Smooth() bool {
	smooth := true
	f.eachOperand(func(share float64) { smooth = smooth && share > 1e-13 }, language.Sign)
	f.eachOperand(func(share float64) { smooth = smooth && share > 1e-22 }, language.Sqrt)
	return smooth
}
