package language

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/language/syntax"
)

// This file compiles a formula: one expression in a number x, such as what a node that lies makes of each number.

// Formula is a routine on single numbers, with one result. It has no operand but x, t and draws.
type Formula struct {
	Routine
	// Known holds the values that follow from numbers alone. That of a Given other than x is among them.
	Known []float64
}

// formulaParameters begins with x. ones is there for those who write normal(s * ones) out of habit.
var formulaParameters = []Parameter{
	{Name: "x", Each: true}, {Name: "ones", Value: 1}, {Name: "nan", Value: math.NaN()}, {Name: "inf", Value: math.Inf(1)},
}

var formulaFunctions = strings.Fields("abs sign sqrt exp log tanh pow min max coin normal laplace uniform")

// CompileFormula checks a formula. A mistake is an *Error.
func CompileFormula(text string) (Formula, error) {
	if len(text) > maxBytes {
		return Formula{}, &Error{"formula", 1, 1, fmt.Sprintf("the text is over the limit of %d bytes", maxBytes)}
	}
	expression, err := syntax.ParseExpression(text)
	if mistake, placed := errors.AsType[*syntax.Error](err); placed {
		return Formula{}, &Error{"formula", mistake.Line, mistake.Column, mistake.Cause}
	}
	b := newScope(nil, formulaParameters).newBuilder("formula")
	b.strict = true
	b.types[0] = Type{} // the result takes the place of w
	b.checkFormula(expression)
	b.values["w"] = b.expression(expression)
	if b.err != nil {
		return Formula{}, b.err
	}
	p := Program{Round: b.routine([]int{0}), parameters: formulaParameters}
	p.numberDraws()
	return Formula{p.Round, p.Known(p.Round)}, nil
}

// checkFormula refuses the names and the calls that need more than one number.
func (b *builder) checkFormula(expression syntax.Expression) {
	switch e := expression.(type) {
	case *syntax.Name:
		if name := b.resolve(e.Spelling); b.parameter(name) < 0 && !slices.Contains([]string{"t", "True", "False"}, name) {
			b.fail(e.Place, "unknown name %q; this may use x, which is each number that is sent, t, nan and inf", input.Shorten(e.Spelling))
		}
	case *syntax.Call:
		name := b.resolve(e.Function.Spelling)
		switch {
		case !slices.Contains(formulaFunctions, name):
			b.fail(e.Place, "%q cannot be called here, since x is one number at a time; there are %s",
				input.Shorten(name), input.List(formulaFunctions, len(formulaFunctions)))
		case len(e.Arguments) == 1 && (name == "min" || name == "max"):
			b.fail(e.Place, "x is one number at a time, so %s needs two to compare", name)
		case len(e.Keywords) > 0:
			b.fail(e.Keywords[0].Name.Place, "no argument has a name here, and each number on each link has draws of its own")
		}
	}
	for _, part := range syntax.Parts(expression) {
		b.checkFormula(part)
	}
}

// ReadsX reports whether an operation of a formula gives x itself.
func (op Op) ReadsX() bool { return op.Kind == Given && op.Index == 0 }

// Affine reports whether the formula is a x + b, given its draws, and of the first degree in each continuous one.
func (f Formula) Affine() bool {
	varying := f.following(Op.ReadsX)
	varies := func(v Value) bool { return v != None && varying[v] }
	bends := func(op Op) bool { return !op.Kind.Declared().Linear.Allows(varies(op.A), varies(op.B)) }
	repeats := func(d Draw) bool { return f.Ops[d.Op].Kind != Coin && (d.Repeats || d.Bent) }
	return !slices.ContainsFunc(f.Ops, bends) && !slices.ContainsFunc(f.findDraws(varying), repeats)
}
