package language

import (
	"math"

	"github.com/diffnet/diffnet/internal/numeric/proximal"
)

// Kind says what an operation does. Where its result is on links, so are its operands, unless it communicates.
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
	// Weight is a_lk in this round, before any fault.
	Weight
	// Spread repeats a value in every coordinate, or on every link, or both.
	Spread
	Add
	Subtract
	// In a product of a scalar and a vector, the scalar is A.
	Multiply
	Divide
	Sqrt
	Abs
	Sign
	Min
	Max
	Prox
	Compress
	// Dot, Least and Greatest make a scalar of vectors.
	Dot
	Least
	Greatest
	// Total adds up a value over the links.
	Total
	// Gradient is that of the node's own cost. Those with the same Index use the same sample.
	Gradient
	// SharedGradient is sum_l c_lk grad J_l(A), at a node that holds its neighbours' costs.
	SharedGradient
	// Solve minimises J(v) + |v - A|^2 / 2B, and Argmin minimises J(v) + B |v|^2 / 2 - A'v.
	Solve
	Argmin
	// Mix is a weighted sum. MixChange is that minus A, without the rounding of A itself.
	Mix
	MixChange
	// Hear is what each neighbour sent, and where that is missing B, or without B what on_missing says.
	Hear
	// Ask is what each neighbour sent, and means nothing where that is missing.
	Ask
	// Gather sends back the gradients A, and is sum_l c_lk times what came, given the node's own gradient B.
	// Where that of l is missing, the share c_kl that the node would have given l stays with it.
	Gather
)

// Operation declares a kind.
type Operation struct {
	// takes says what the operands must be, and gives how the result's type follows from theirs.
	takes [2]need
	gives func(Type) Type
	// Linear says how the result depends on the operands. A cost is taken to be quadratic.
	Linear Linearity
	// Random says that each call makes a draw of its own, and Communicates that A is sent to the neighbours.
	Random, Communicates bool
	// Value and Slopes are given if the operation acts on each coordinate alone.
	Value  func(x Point) float64
	Slopes func(x Point, value float64) (byA, byB float64)
}

// Point holds one coordinate of each operand, and the part of the costs that prox is for.
type Point struct {
	A, B    float64
	Penalty *proximal.Penalty
	// Coordinate is the position within a vector, by which a penalty may differ.
	Coordinate int
}

// Linearity says in which operands an operation is affine.
type Linearity int

// The linearities.
const (
	InBoth Linearity = iota
	// InEither is that of a product.
	InEither
	InA
	InNeither
)

// need is what an operand must be.
type need int

const (
	// anything is taken as it is, and alike is spread to the type of the result.
	anything need = iota
	alike
	aScalar
	aVector
	atTheNode
	onTheLinks
)

func scalar(t Type) Type  { return Type{OnLinks: t.OnLinks} }
func atNode(t Type) Type  { return Type{Vector: t.Vector} }
func onLinks(t Type) Type { return Type{Vector: t.Vector, OnLinks: true} }

func constantSlopes(byA, byB float64) func(Point, float64) (float64, float64) {
	return func(Point, float64) (float64, float64) { return byA, byB }
}

var operations = [...]Operation{
	Weight: {gives: onLinks},
	Spread: {Value: func(x Point) float64 { return x.A }, Slopes: constantSlopes(1, 0)},
	Add: {
		takes: [2]need{alike, alike},
		Value: func(x Point) float64 { return x.A + x.B }, Slopes: constantSlopes(1, 1),
	},
	Subtract: {
		takes: [2]need{alike, alike},
		Value: func(x Point) float64 { return x.A - x.B }, Slopes: constantSlopes(1, -1),
	},
	Multiply: {
		Linear: InEither,
		Value:  func(x Point) float64 { return x.A * x.B },
		Slopes: func(x Point, _ float64) (float64, float64) { return x.B, x.A },
	},
	Divide: {
		takes: [2]need{alike, anything}, Linear: InA,
		Value:  func(x Point) float64 { return x.A / x.B },
		Slopes: func(x Point, value float64) (float64, float64) { return 1 / x.B, -value / x.B },
	},
	Sqrt: {Linear: InNeither, Value: func(x Point) float64 { return math.Sqrt(x.A) }, Slopes: slopeOfRoot},
	Abs: {
		Linear: InNeither,
		Value:  func(x Point) float64 { return math.Abs(x.A) },
		Slopes: func(x Point, _ float64) (float64, float64) { return signOf(x.A), 0 },
	},
	Sign: {Linear: InNeither, Value: func(x Point) float64 { return signOf(x.A) }, Slopes: constantSlopes(0, 0)},
	Min: {
		takes: [2]need{alike, alike}, Linear: InNeither,
		Value: func(x Point) float64 { return min(x.A, x.B) }, Slopes: slopesOfChoice,
	},
	Max: {
		takes: [2]need{alike, alike}, Linear: InNeither,
		Value: func(x Point) float64 { return max(x.A, x.B) }, Slopes: slopesOfChoice,
	},
	Prox: {takes: [2]need{aVector, aScalar}, Linear: InNeither, Value: prox, Slopes: slopesOfProx},
	// This is compress without loss. What a scheme makes of it takes the whole vector.
	Compress: {
		takes: [2]need{aVector}, Linear: InNeither, Random: true,
		Value: func(x Point) float64 { return x.A }, Slopes: constantSlopes(1, 0),
	},
	Dot:            {takes: [2]need{aVector, aVector}, gives: scalar, Linear: InEither},
	Least:          {takes: [2]need{aVector}, gives: scalar, Linear: InNeither},
	Greatest:       {takes: [2]need{aVector}, gives: scalar, Linear: InNeither},
	Total:          {takes: [2]need{onTheLinks}, gives: atNode},
	Gradient:       {takes: [2]need{aVector}, Random: true},
	SharedGradient: {Random: true},
	Solve:          {takes: [2]need{aVector, aScalar}, Linear: InA},
	Argmin:         {takes: [2]need{aVector, aScalar}, Linear: InA},
	Mix:            {takes: [2]need{atTheNode}, Communicates: true},
	MixChange:      {Communicates: true},
	Hear:           {takes: [2]need{alike, alike}, gives: onLinks, Communicates: true},
	Ask:            {gives: onLinks, Communicates: true},
	Gather:         {gives: atNode, Communicates: true},
}

// Declared returns the kind's declaration.
func (k Kind) Declared() *Operation { return &operations[k] }

// Communicates reports whether the kind needs its first operand from the neighbours.
func (k Kind) Communicates() bool { return operations[k].Communicates }

// Allows reports whether the result is affine, given which operands vary.
func (l Linearity) Allows(aVaries, bVaries bool) bool {
	switch l {
	case InEither:
		return !aVaries || !bVaries
	case InA:
		return !bVaries
	case InNeither:
		return !aVaries && !bVaries
	}
	return true
}

func signOf(x float64) float64 {
	if x == 0 || math.IsNaN(x) {
		return x
	}
	return math.Copysign(1, x)
}

func slopeOfRoot(_ Point, root float64) (byA, byB float64) {
	if root == 0 {
		return 0, 0
	}
	return 0.5 / root, 0
}

func slopesOfChoice(x Point, chosen float64) (byA, byB float64) {
	if chosen == x.A {
		return 1, 0
	}
	return 0, 1
}

// doubles reports whether both sides of the soft threshold act at once, as they can if prox has a negative step.
func (x Point) doubles() bool { return math.Abs(x.A) < -x.B*x.l1() }

func (x Point) l1() float64 { return x.Penalty.At(x.Coordinate).L1 }

func prox(x Point) float64 {
	shrunk := signOf(x.A) * max(math.Abs(x.A)-float64(x.B*x.l1()), 0)
	if x.doubles() {
		shrunk = 2 * x.A
	}
	if x.Penalty.Bounded {
		return max(x.Penalty.Box[0], min(shrunk, x.Penalty.Box[1]))
	}
	return shrunk
}

func slopesOfProx(x Point, value float64) (byA, byB float64) {
	if !x.Penalty.At(x.Coordinate).Free(value) {
		return 0, 0
	}
	if x.doubles() {
		return 2, 0
	}
	return 1, -signOf(x.A) * x.l1()
}
