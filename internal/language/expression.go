package language

import (
	"slices"

	"github.com/diffnet/diffnet/internal/language/syntax"
)

// quantities holds the values that every text may read. docs/language.md is generated from their comments.
var quantities = map[string]func(*builder) Value{
	// The node's step-size.
	"mu": reads(Step),
	// The number of the round, from 1. In `start` it is 0.
	"t": reads(Time),
	// The number of the node's neighbours in the whole graph, not counting itself, and that of all nodes.
	"degree": reads(Degree),
	"nodes":  reads(Nodes),
	// The link value a_lk of this round, before any fault. Under a schedule it is 0 on a link that is not in use,
	// and in `start` the mean over the turns.
	"weight": reads(Weight),
	// The vector of ones, and the identity matrix.
	"ones": func(b *builder) Value { return b.spread(b.constant(1), Type{Vector: true}) },
	"eye":  reads(Eye),
	// 1 and 0.
	"True":  func(b *builder) Value { return b.constant(1) },
	"False": func(b *builder) Value { return b.constant(0) },
}

func reads(kind Kind) func(*builder) Value { return func(b *builder) Value { return b.leaf(kind) } }

func isBuiltIn(name string) bool {
	_, isFunction := functions[name]
	return isFunction || quantities[name] != nil
}

var operators = map[syntax.Operator]Kind{"+": Add, "-": Subtract, "*": Multiply, "/": Divide, "%": Modulo, "**": Power}

func (b *builder) expression(expression syntax.Expression) Value {
	if !b.spend(expression.At()) {
		return b.constant(0)
	}
	switch e := expression.(type) {
	case *syntax.Number:
		return b.constant(e.Value)
	case *syntax.Name:
		return b.read(e)
	case *syntax.Call:
		return b.call(e)
	case *syntax.Unary:
		return b.unary(e)
	case *syntax.Binary:
		return b.binary(e)
	case *syntax.Comparison:
		return b.comparison(e)
	}
	return b.choice(expression.(*syntax.Choice))
}

func (b *builder) read(e *syntax.Name) Value {
	if v, counts := b.counters[e.Spelling]; counts {
		return v
	}
	name := b.resolve(e.Spelling)
	if i := b.parameter(name); i >= 0 {
		return b.numbered(Given, i, Type{Vector: b.parameters[i].Vector})
	}
	if i := slices.Index(b.names, name); i >= 0 {
		v := b.variable(i)
		if b.ops[v].clashes() {
			return b.fail(e.Place, clashingName, name)
		}
		return v
	}
	if quantity := quantities[name]; quantity != nil {
		return quantity(b)
	}
	if f, isFunction := functions[name]; isFunction {
		return b.fail(e.Place, "%s is a function; write %s", name, f.usage)
	}
	return b.fail(e.Place, "%s", b.explainUnknownName(name))
}

func (b *builder) unary(e *syntax.Unary) Value {
	switch e.Operator {
	case "-":
		return b.apply(Multiply, b.constant(-1), b.expression(e.X))
	case "not":
		return b.not(b.expression(e.X))
	}
	return b.expression(e.X)
}

func (b *builder) binary(e *syntax.Binary) Value {
	x := b.expression(e.X)
	if e.Operator == "%" && b.looksLikeComment(e.Y) {
		return b.fail(e.OperatorAt, "a comment begins with #; %% gives a remainder, as in t %% 3")
	}
	y := b.expression(e.Y)
	if e.Operator == "@" {
		return b.matrixProduct(x, y, e.OperatorAt)
	}
	if !b.requireAlike(x, y, e.OperatorAt) {
		return b.constant(0)
	}
	switch kind := operators[e.Operator]; {
	case e.Operator == "and":
		return b.both(b.truth(x), b.truth(y))
	case e.Operator == "or":
		return b.not(b.both(b.not(x), b.not(y)))
	case kind == Power:
		return b.power(x, y, e.OperatorAt)
	case (kind == Divide || kind == Modulo) && b.known[y] == 0:
		return b.fail(e.Y.At(), "this divides by zero")
	case kind == Multiply && b.ops[x].Square && b.ops[y].Square:
		return b.fail(e.OperatorAt, "the product of two matrices is written P @ Q")
	case kind == Divide && b.ops[y].Square:
		return b.fail(e.OperatorAt, "there is no division by a matrix; keep its inverse up to date, as the built-in rls does")
	default:
		return b.apply(kind, x, y)
	}
}

func (b *builder) power(x, y Value, at syntax.Place) Value {
	switch exponent := b.ops[y]; {
	case b.ops[x].Square || exponent.Square:
		return b.fail(at, "there is no power of a matrix; its square is P @ P")
	case exponent.Kind == Constant && exponent.Number == 2: // the theory knows the square of a draw
		return b.apply(Multiply, x, x)
	}
	return b.apply(Power, x, y)
}

func (b *builder) matrixProduct(x, y Value, at syntax.Place) Value {
	left, right := b.ops[x].Type, b.ops[y].Type
	switch {
	case (left.Scalar() || right.Scalar()) && b.strict:
		return b.fail(at, "@ multiplies matrices and vectors, and one side is a scalar; write *")
	case left.Scalar() || right.Scalar(): // a name's type has yet to be worked out
		return b.spread(b.leaf(Step), Type{OnLinks: left.OnLinks || right.OnLinks})
	case left.Vector && right.Vector:
		return b.apply(Dot, x, y)
	case left.Square && right.Square:
		return b.multiplyMatrices(x, y, square)
	}
	return b.multiplyMatrices(x, y, vector)
}

func (b *builder) multiplyMatrices(x, y Value, gives func(Type) Type) Value {
	op := b.prepare(MatrixProduct, x, y)
	op.Type = gives(op.Type)
	return b.add(op)
}
