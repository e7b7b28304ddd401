// Package lie works out what a node that lies makes of each number that it sends.
package lie

import (
	"math"
	"slices"
	"sync"

	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/internal/numeric/random"
)

// mostDraws bounds those whose ways to fall are gone through.
const mostDraws = 8

// Lie is a compiled formula. It is safe for concurrent use.
type Lie struct {
	formula language.Formula
	// Affine says that it is a x + b, where a and b are finite, and have moments that Law gives exactly.
	Affine bool
	// Random says that it draws, and ReadsTime that it depends on the round.
	Random, ReadsTime bool
	// AtZero is its Law at x = 0 in round 1.
	AtZero Law
}

// compiled holds each text's, since a fault has only the text, and is asked about again and again.
var compiled sync.Map

// Compile returns the same Lie for the same text. A mistake is a *language.Error.
func Compile(text string) (*Lie, error) {
	if known, found := compiled.Load(text); found {
		return known.(*Lie), nil
	}
	formula, err := language.CompileFormula(text)
	if err != nil {
		return nil, err
	}
	draws := 0
	for _, op := range formula.Ops {
		if op.Kind.Draws() {
			draws++
		}
	}
	l := &Lie{formula: formula, Random: draws > 0, ReadsTime: formula.Uses(language.Time)}
	l.AtZero = l.Law(0, 1)
	l.Affine = formula.Affine() && draws <= mostDraws && l.AtZero.finite()
	known, _ := compiled.LoadOrStore(text, l)
	return known.(*Lie), nil
}

// Teller returns the function by which a node tells the lie. It is not safe for concurrent use.
func (l *Lie) Teller() func(x float64, round int, draws random.Key) float64 {
	values := slices.Clone(l.formula.Known)
	return func(x float64, round int, draws random.Key) float64 {
		for i := range l.formula.Ops {
			if op := &l.formula.Ops[i]; op.Kind.Draws() {
				values[i] = draw(op.Kind, draws.At(op.Index), operands(op, values).A)
			} else {
				values[i] = l.valueOf(i, x, round, values)
			}
		}
		return values[l.formula.Results[0]]
	}
}

// valueOf works out an operation that draws nothing, given the values of those before it.
func (l *Lie) valueOf(i int, x float64, round int, values []float64) float64 {
	switch op := &l.formula.Ops[i]; {
	case op.ReadsX():
		return x
	case op.Kind == language.Time:
		return float64(round)
	case op.A == language.None:
		return l.formula.Known[i]
	default:
		return op.Kind.Declared().Value(operands(op, values))
	}
}

func operands(op *language.Op, values []float64) (p language.Point) {
	if op.A != language.None {
		p.A = values[op.A]
	}
	if op.B != language.None {
		p.B = values[op.B]
	}
	return p
}

// draw returns a coin of some chance, or a standard draw.
func draw(kind language.Kind, key random.Key, chance float64) float64 {
	switch {
	case kind == language.Normal:
		return key.Normal()
	case kind == language.Uniform:
		return key.Uniform() - 0.5
	case kind == language.Laplace:
		return math.Copysign(math.Log(1-key.At(0).Uniform()), key.Uniform()-0.5)
	case key.Uniform() < chance:
		return 1
	}
	return 0
}
