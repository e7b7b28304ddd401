package scenarios

import (
	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/internal/language/compression"
	"github.com/diffnet/diffnet/internal/language/stepper"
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
	a := e.Algorithm()
	if a.IsDiffusion() {
		return nil
	}
	method := &Method{Exact: e.Exact(), Push: a.Weights().Pushes, Check: a.Theorem.CheckWeights, Bound: a.Theorem.StepLimit}
	if method.Bound == nil {
		method.Bound = func(float64) float64 { return 2 }
	}
	method.Sizes = func(m int) (memory, message int) {
		program := a.Program(language.Matrices{})
		for _, sent := range stepper.Outline(program, m, 1, compression.Scheme{}).Messages {
			message = max(message, sent.Rows)
		}
		return program.MemoryRows(m, 1), message
	}
	return method
}
