package scenarios

import (
	"github.com/diffnet/diffnet/internal/language/algorithm"
	"github.com/diffnet/diffnet/model/weights"
)

// Method is what Rival tells of an algorithm.
//
// Deprecated: It is kept for programs that call Rival.
type Method struct {
	// Sizes returns the lengths of the memory and the message for a dimension.
	Sizes func(m int) (memory, message int)
	// Check says why weights and steps are unsuitable. It may be nil.
	Check func(a weights.Matrix, steps []float64) error
	// Bound returns the largest stable step times curvature, given 1 + the least eigenvalue of the weights.
	Bound func(margin float64) float64
	// Exact says that the fixed point is the optimum, and Push that each node splits what it sends.
	Exact, Push bool
}

// Rival describes the experiment's algorithm, or returns nil for diffusion.
//
// Deprecated: Read Strategy.
func (e *Experiment) Rival() *Method {
	a := e.algorithm()
	if a == nil || algorithm.InPaper(a) {
		return nil
	}
	method := &Method{Exact: e.Exact(), Push: a.Weights().Pushes, Bound: func(float64) float64 { return 2 }}
	method.Sizes = func(m int) (memory, message int) {
		program := algorithm.Outline(a, algorithm.Shape{Dimension: m, UsesA1: true})
		for _, block := range program.Memory {
			memory += len(block)
		}
		for _, sent := range program.Messages {
			message = max(message, sent.Rows)
		}
		return memory, message
	}
	if conditions, has := a.(algorithm.Conditional); has {
		method.Check = conditions.Check
	}
	if rule, has := a.(algorithm.RuleOfThumb); has {
		method.Bound = rule.StepLimit
	}
	return method
}
