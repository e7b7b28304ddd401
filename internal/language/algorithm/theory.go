package algorithm

import (
	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/model/weights"
)

// Each interface in this file is optional. An algorithm that is not Biased, Exact or Written
// runs, and gets no prediction of where it ends.

// Written is an algorithm that is a text. What the other interfaces do not say of it is derived from its code.
type Written interface {
	Code() *language.Code
	// Fingerprint is the same for two texts if their code is.
	Fingerprint() string
}

// CodeOf returns an algorithm's code, or nil if it is not Written.
func CodeOf(a Algorithm) *language.Code {
	if written, isText := a.(Written); isText {
		return written.Code()
	}
	return nil
}

// Uses reports whether an algorithm is a text with an operation of any of these kinds.
func Uses(a Algorithm, kinds ...language.Kind) bool {
	code := CodeOf(a)
	return code != nil && code.Uses(kinds...)
}

// Starts reports whether an algorithm's memory may begin at anything but zero.
func Starts(a Algorithm) bool { return Describe(a).Start != "" }

// Splitting is an algorithm whose round is that of relaxed ADMM. It takes neither steps nor
// gradients, and a missing message only holds it up.
type Splitting interface {
	Relaxation(parameters []Parameter) (rho, alpha float64)
}

// MemoryRows returns the numbers that a text or a Splitting algorithm keeps beside its estimate, at a node of a degree.
func MemoryRows(a Algorithm, dimension, degree int) (rows int) {
	if is[Splitting](a) {
		return dimension * degree
	}
	if code := CodeOf(a); code != nil {
		for _, v := range code.Kept[1:] {
			rows += Shape{Dimension: dimension}.rowsOf(v.Vector)
		}
	}
	return rows
}

// Constrained is an algorithm whose parameters have limits.
type Constrained interface {
	CheckParameter(p Parameter) error
}

// HasStep reports whether an algorithm's rounds depend on the step.
func HasStep(a Algorithm) bool {
	return Uses(a, language.Step) || !is[Written](a) && !is[Splitting](a)
}

// TakesGradients reports whether mini-batches would change an algorithm's rounds.
func TakesGradients(a Algorithm) bool {
	return Uses(a, language.Gradient) || !is[Written](a) && !is[Splitting](a)
}

// IsDerived reports whether all that is known of an algorithm's rounds comes from package matrixform.
func IsDerived(a Algorithm) bool { return is[Written](a) && !is[Linear](a) || is[Splitting](a) }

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
	// The fault has an Until only if it is over by the end of the run.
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
	return (f.Profile().Delivery == 0 && f.TwoWay() || f.Kind == fault.Sleep) && onMissing == fault.Self
}

// conservesPushedSum is the Exact of an algorithm that pushes its memory. It survives no
// fault, since a node that misses a message cannot give the sender its share back.
type conservesPushedSum struct{}

func (conservesPushedSum) Survives(fault.Fault, fault.Policy) bool { return false }
