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
	// strict is false while the types of the kept names are still being worked out.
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

func (s *scope) newBuilder(section string) *builder {
	return &builder{
		scope: s, section: section, made: map[Op]Value{}, values: map[string]Value{}, counters: map[string]Value{},
	}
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
	if op.Kind.Declared().Random {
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
	case Add, Subtract, Multiply, Divide:
		if op.Type == (Type{}) {
			return op.Kind.Declared().Value(Point{A: b.known[op.A], B: b.known[op.B]})
		}
	}
	return math.NaN()
}

func (b *builder) leaf(kind Kind, index int) Value {
	return b.add(Op{Kind: kind, A: None, B: None, Index: index, Type: b.resultType(kind)})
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
		return b.spread(b.constant(0), b.types[i])
	}
	return b.add(Op{Kind: Load, A: None, B: None, Index: i, Type: b.types[i]})
}

// spread returns a value in a type that is at least as wide as another.
func (b *builder) spread(v Value, to Type) Value {
	to = to.join(b.ops[v].Type)
	if to == b.ops[v].Type {
		return v
	}
	return b.add(Op{Kind: Spread, A: v, B: None, Type: to})
}

func (b *builder) resultType(kind Kind, operands ...Value) (t Type) {
	for _, v := range operands {
		t = t.join(b.ops[v].Type)
	}
	if gives := kind.Declared().gives; gives != nil {
		return gives(t)
	}
	return t
}

// apply adds an operation, with its operands spread as its declaration asks. y may be None.
func (b *builder) apply(kind Kind, x, y Value) Value {
	switch left := b.ops[x]; {
	case kind == Subtract && left.Kind == Mix && left.A == y:
		return b.mix(MixChange, left.Matrix, y)
	case kind == Multiply && left.Vector && !b.ops[y].Vector:
		x, y = y, x
	}
	op := Op{Kind: kind, A: x, B: y}
	op.Type = b.resultType(kind, op.Operands()...)
	for i, operand := range []*Value{&op.A, &op.B}[:len(op.Operands())] {
		sent := kind.Communicates() && i == 0
		vector := op.Vector && kind.Declared().takes[i] == alike
		*operand = b.spread(*operand, Type{Vector: vector, OnLinks: op.OnLinks && !sent})
	}
	return b.add(op)
}

func (b *builder) mix(kind Kind, matrix Matrix, x Value) Value {
	return b.add(Op{Kind: kind, A: x, B: None, Type: Type{Vector: b.ops[x].Vector}, Matrix: matrix})
}

// require checks a value against a need. A plain number may stand for a vector, and then stands in every coordinate.
func (b *builder) require(needed need, v Value, at syntax.Node, what string) Value {
	switch t := b.ops[v].Type; {
	case needed == aVector:
		if b.strict && !t.Vector && math.IsNaN(b.known[v]) {
			b.fail(at, "%s must be a vector, and this is a scalar", what)
		}
		return b.spread(v, Type{Vector: true})
	case needed == aScalar && t.Vector:
		return b.fail(at, "%s must be a scalar, and this is a vector", what)
	case needed == atTheNode && t.OnLinks:
		return b.fail(at, "%s must be the node's own, and this has a value on each link; total adds those up", what)
	case needed == onTheLinks:
		if b.strict && !t.OnLinks {
			b.fail(at, "%s must have a value on each link, as hear and weight give, and this is the node's own", what)
		}
		return b.spread(v, Type{OnLinks: true})
	}
	return v
}

func (s *scope) parameter(name string) int {
	return slices.IndexFunc(s.parameters, func(p Parameter) bool { return p.Name == name })
}
