package algorithm

import (
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/model/weights"
)

// Each interface in this file is optional. An algorithm that is neither Biased nor Exact
// runs, and gets no prediction of where it ends.

// Biased is an algorithm that keeps only its estimate, and whose fixed point is that of
// (2)-(4) with its A1, A2 and C, or of the same with the gradient taken before combining.
// Its limit for small steps is (24), and it can be accelerated.
type Biased interface {
	// GradientPoint says where (3) takes the gradient.
	GradientPoint() GradientPoint
}

// GradientPoint is where a round takes its gradient.
type GradientPoint int

// The points.
const (
	// AtEstimate is w, before any combining.
	AtEstimate GradientPoint = iota
	// AtCombination is phi = A1' w.
	AtCombination
)

// Exact is an algorithm that ends at the optimum on a connected network in lockstep.
type Exact interface {
	// Survives reports whether it still does once a fault has changed its messages.
	Survives(f fault.Fault, onMissing fault.Policy) bool
}

// Linear is an algorithm whose round is known in matrix form. Its stability and its rate follow from that.
type Linear interface {
	MatrixForm() MatrixForm
}

// Conditional is an algorithm that needs something of its weights.
type Conditional interface {
	// Check says why A1 and the steps are unsuitable, or returns nil.
	Check(a weights.Matrix, steps []float64) error
}

// Proven is an algorithm with a theorem on its steps.
type Proven interface {
	// ProvenLimit returns the step times curvature below which a node with that
	// weight on itself in A1 enlarges no error.
	ProvenLimit(ownWeight float64) float64
}

// RuleOfThumb is an algorithm whose bound on the step depends on its weights. Without one, the bound is that of (7).
type RuleOfThumb interface {
	// StepLimit returns about the largest stable step times curvature, given the Margin of A1.
	StepLimit(margin float64) float64
}

// Numbered is an algorithm for which the paper proves its fixed point and its bound on the step.
type Numbered interface {
	// Equations returns their numbers, as results cite them.
	Equations() (fixedPoint, stepBound string)
}

// InPaper reports whether an algorithm is Numbered.
func InPaper(a Algorithm) bool { return is[Numbered](a) }

// IsBiased reports whether an algorithm is Biased.
func IsBiased(a Algorithm) bool { return is[Biased](a) }

// IsExact reports whether an algorithm is Exact.
func IsExact(a Algorithm) bool { return is[Exact](a) }

func is[T any](a Algorithm) bool {
	_, implements := a.(T)
	return implements
}

// conservesSum is the Exact of an algorithm whose memories sum to zero over the nodes.
// Only whole exchanges keep that sum, or ones that both ends of a link skip.
type conservesSum struct{}

func (conservesSum) Survives(f fault.Fault, onMissing fault.Policy) bool {
	return f.Profile().Delivery == 0 && f.TwoWay() && onMissing == fault.Self
}
