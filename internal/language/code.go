// Package language compiles an algorithm that is written as text to a list of operations.
// It runs nothing: the nodes and the theory each carry out the list with code of their own.
// docs/own-algorithm.md describes the language.
package language

import "slices"

// Source is an algorithm as it was written. Start may be empty.
type Source struct{ Start, Round string }

// Parameter is a named number that a text may read.
type Parameter struct {
	Name  string
	Value float64
}

// Code is a compiled text.
type Code struct {
	// Kept holds the names whose values last from one round to the next. The first is w.
	Kept         []Variable
	Start, Round Routine
	// Messages lists, for each exchange of a round, the values that it carries.
	Messages [][]Value
}

// Variable is a name that is kept.
type Variable struct {
	Name   string
	Vector bool
}

// Routine is straight code, in which each operation gives one value and changes nothing.
type Routine struct {
	// Ops is in the order of their stages, and each comes after its operands.
	Ops []Op
	// Results holds the value that each kept name has at the end.
	Results []Value
}

// Value is the position of an operation in its routine.
type Value int

// None stands for an operand that an operation does not have.
const None Value = -1

// Op is one operation.
type Op struct {
	Kind Kind
	A, B Value
	// Vector says that the result has the problem's dimension, and is not a scalar.
	Vector bool
	// Number is the value of a Constant.
	Number float64
	// Index numbers the name of a Load or a Given, or the random draw of a Gradient or a Compress.
	Index int
	// Stage counts the exchanges that must be over before the operation can run.
	Stage int
}

// Kind says what an operation does. Unless noted, its operands have the shape of its result.
type Kind int

// The kinds.
const (
	Constant Kind = iota
	// Given is a parameter, and Load a kept name as it was before the routine.
	Given
	Load
	Step
	Time
	Degree
	// Spread repeats a scalar in every coordinate.
	Spread
	Add
	Subtract
	// In a product of a scalar and a vector, the scalar is A.
	Multiply
	// The divisor B may be a scalar.
	Divide
	Sqrt
	Abs
	Sign
	Min
	Max
	// Dot, Least and Greatest make a scalar of vectors.
	Dot
	Least
	Greatest
	Gradient
	Compress
	// In Prox and Solve, B is a scalar.
	Prox
	Solve
	Mix
	Push
	// MixChange is mix(x) - x, and PushChange is push(x) - x, without the rounding of x itself.
	MixChange
	PushChange
)

// Pushes reports whether the kind combines by the weights with which a node splits what it sends.
func (k Kind) Pushes() bool { return k == Push || k == PushChange }

// Communicates reports whether the kind needs its operand from the neighbours.
func (k Kind) Communicates() bool { return k == Mix || k == MixChange || k.Pushes() }

// Operands returns those of A and B that the operation has.
func (op Op) Operands() []Value {
	return slices.DeleteFunc([]Value{op.A, op.B}, func(v Value) bool { return v == None })
}

// Uses reports whether the routine has an operation of any of these kinds.
func (r Routine) Uses(kinds ...Kind) bool {
	return slices.ContainsFunc(r.Ops, func(op Op) bool { return slices.Contains(kinds, op.Kind) })
}

// Uses reports whether either routine has an operation of any of these kinds.
func (c *Code) Uses(kinds ...Kind) bool { return c.Start.Uses(kinds...) || c.Round.Uses(kinds...) }

// Fixed reports whether no round changes a kept name.
func (c *Code) Fixed(name int) bool {
	result := c.Round.Ops[c.Round.Results[name]]
	return result.Kind == Load && result.Index == name
}

// Linear reports whether a round is an affine function of the kept values, provided
// that the costs are quadratic, and that the operations of some kinds return their first operand.
func (c *Code) Linear(identities ...Kind) bool {
	varies := make([]bool, len(c.Round.Ops))
	for i, op := range c.Round.Ops {
		a, b := op.A != None && varies[op.A], op.B != None && varies[op.B]
		varies[i] = a || b || op.Kind == Load && !c.Fixed(op.Index) || op.Kind.Communicates() || op.Kind == Gradient
		linear := true
		switch op.Kind {
		case Multiply, Dot:
			linear = !a || !b
		case Divide, Solve:
			linear = !b
		case Sqrt, Abs, Sign, Min, Max, Least, Greatest, Compress, Prox:
			linear = !varies[i] || slices.Contains(identities, op.Kind)
		}
		if !linear {
			return false
		}
	}
	return true
}

// AddsUpCompressed reports whether each compressed value is added to a kept name in every
// round. A run can then rest only where all those values are zero.
func (c *Code) AddsUpCompressed() bool {
	ops, added := c.Round.Ops, map[Value]bool{}
	for name, result := range c.Round.Results {
		sum := ops[result]
		if sum.Kind != Add && sum.Kind != Subtract {
			continue
		}
		for _, pair := range [][2]Value{{sum.A, sum.B}, {sum.B, sum.A}} {
			if old, term := ops[pair[0]], ops[pair[1]]; old.Kind == Load && old.Index == name {
				added[pair[1]] = true
				added[term.A] = added[term.A] || term.Kind == Multiply || term.Kind == Divide
				added[term.B] = added[term.B] || term.Kind == Multiply
			}
		}
	}
	for i, op := range ops {
		if op.Kind == Compress && !added[Value(i)] {
			return false
		}
	}
	return true
}
