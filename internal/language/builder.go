package language

import (
	"fmt"
	"math"
	"slices"

	"go.starlark.net/syntax"
)

// builder collects the operations of one routine. After a mistake it goes on with
// harmless values, and nothing that it builds counts.
type builder struct {
	*scope
	section string
	// strict is false while the shapes of the kept names are still being worked out.
	strict bool
	err    error

	ops []Op
	// By operation: where it was written, and its value if that follows from numbers and parameters, or else NaN.
	places []syntax.Position
	known  []float64
	// made finds an operation that was made before, so that each is computed once.
	made map[Op]Value
	// values holds the names that have been set so far, and counters those of the loops in hand.
	values, counters map[string]Value

	// place is where the builder is in the text. work counts what it has translated, and depth the open brackets.
	place       syntax.Position
	work, depth int
}

func (b *builder) failAt(place syntax.Position, format string, args ...any) Value {
	if b.err == nil {
		b.err = &Error{b.section, max(int(place.Line), 1), max(int(place.Col), 1), fmt.Sprintf(format, args...)}
	}
	return b.constant(0)
}

func (b *builder) fail(at syntax.Node, format string, args ...any) Value {
	return b.failAt(syntax.Start(at), format, args...)
}

// spend counts a piece of work, and reports whether the builder may go on.
func (b *builder) spend(at syntax.Node) bool {
	b.work++
	if b.work > maxOperations {
		b.fail(at, "over the limit of %d operations, counting each pass of a loop", maxOperations)
	}
	return b.err == nil
}

func (b *builder) add(op Op) Value {
	for _, operand := range op.Operands() {
		op.Stage = max(op.Stage, b.ops[operand].Stage)
	}
	if op.Kind.Communicates() {
		op.Stage++
	}
	if op.Kind == Gradient || op.Kind == Compress { // each call draws anew
		op.Index = len(b.ops)
	}
	if v, seen := b.made[op]; seen {
		return v
	}
	b.made[op] = Value(len(b.ops))
	b.known = append(b.known, b.evaluate(op))
	b.ops = append(b.ops, op)
	b.places = append(b.places, b.place)
	return Value(len(b.ops) - 1)
}

// evaluate returns what is known of an operation's value before any run.
func (b *builder) evaluate(op Op) float64 {
	switch op.Kind {
	case Constant:
		return op.Number
	case Given:
		return b.parameters[op.Index].Value
	case Add:
		return b.known[op.A] + b.known[op.B]
	case Subtract:
		return b.known[op.A] - b.known[op.B]
	case Multiply:
		return b.known[op.A] * b.known[op.B]
	case Divide:
		return b.known[op.A] / b.known[op.B]
	}
	return math.NaN()
}

func (b *builder) leaf(kind Kind, index int) Value {
	return b.add(Op{Kind: kind, A: None, B: None, Index: index})
}

func (b *builder) constant(x float64) Value {
	return b.add(Op{Kind: Constant, A: None, B: None, Number: x})
}

// variable returns the present value of one of the scope's names.
func (b *builder) variable(i int) Value {
	if v, set := b.values[b.names[i]]; set {
		return v
	}
	if b.section == "start" && i > 0 {
		zero := b.constant(0)
		if b.vectors[i] {
			return b.spread(zero)
		}
		return zero
	}
	return b.add(Op{Kind: Load, A: None, B: None, Index: i, Vector: b.vectors[i]})
}

func (b *builder) spread(v Value) Value {
	if b.ops[v].Vector {
		return v
	}
	return b.add(Op{Kind: Spread, A: v, B: None, Vector: true})
}

func (b *builder) unary(kind Kind, x Value) Value {
	return b.add(Op{Kind: kind, A: x, B: None, Vector: b.ops[x].Vector})
}

// binary acts coordinate by coordinate.
func (b *builder) binary(kind Kind, x, y Value) Value {
	left, vector := b.ops[x], b.ops[x].Vector || b.ops[y].Vector
	switch {
	case kind == Subtract && left.Kind == Mix && left.A == y:
		return b.unary(MixChange, y)
	case kind == Subtract && left.Kind == Push && left.A == y:
		return b.unary(PushChange, y)
	case !vector:
	case kind == Multiply && left.Vector && !b.ops[y].Vector:
		x, y = y, x
	case kind == Multiply:
	case kind == Divide:
		x = b.spread(x)
	default:
		x = b.spread(x)
		y = b.spread(y)
	}
	return b.add(Op{Kind: kind, A: x, B: y, Vector: vector})
}

// asVector accepts a vector, or a plain number, which then stands in every coordinate.
func (b *builder) asVector(v Value, at syntax.Node, what string) Value {
	if b.strict && !b.ops[v].Vector && math.IsNaN(b.known[v]) {
		b.fail(at, "%s must be a vector, and this is a scalar", what)
	}
	return b.spread(v)
}

func (b *builder) asScalar(v Value, at syntax.Node, what string) Value {
	if b.ops[v].Vector {
		return b.fail(at, "%s must be a scalar, and this is a vector", what)
	}
	return v
}

func (s *scope) parameter(name string) int {
	return slices.IndexFunc(s.parameters, func(p Parameter) bool { return p.Name == name })
}
