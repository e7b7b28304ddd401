package algorithm

import "gonum.org/v1/gonum/floats"

// MatrixForm is a round as it acts on a small disturbance of all nodes together. It shares
// no code with Round, so that a prediction is a check on the nodes. In the formulas,
// W is A1', H holds the nodes' Hessians and M their steps.
type MatrixForm struct {
	// Advance runs one round on d.X and d.Z.
	Advance func(d *Disturbance)
	// Combinations counts the vectors that are combined with A1.
	Combinations int
	// Gradient says where the Hessians are taken.
	Gradient GradientPoint
	// CancelGradients turns d.Z from the nodes' steps times their gradients into the memory
	// that holds the estimates still against them. It is nil for an algorithm without memory.
	CancelGradients func(d *Disturbance)
}

// Disturbance is the state that a MatrixForm advances. Each vector holds node after node.
type Disturbance struct {
	// X is the disturbance of the estimates, and Z that of the memory, or empty.
	X, Z    []float64
	Scratch [2][]float64
	// StepScale multiplies every step.
	StepScale float64
	// StepShares holds mu_k / mu_max, and is given with Z. PushShares holds the
	// v_k at which an algorithm that pushes has settled.
	StepShares, PushShares []float64

	// WithA1 has an entry for each vector that is combined with that matrix.
	WithA1    []Combination
	WithA2    Combination
	Gradients Gradients
}

// Combination is one exchange with a matrix A, and what its links delay or hold.
type Combination interface {
	// AddDifferences adds (A' - I) x to dst. It is called once a round.
	AddDifferences(dst, x []float64)
}

// Gradients is M H, with any gradients that come late.
type Gradients interface {
	// AddSteps adds scale M H x to dst. It is called once a round.
	AddSteps(dst []float64, scale float64, x []float64)
}

// keepSteps is the CancelGradients of a memory that settles at z = M g.
func keepSteps(*Disturbance) {}

// negateGradients is that of a memory that settles at z = -g.
func negateGradients(d *Disturbance) {
	floats.Div(d.Z, d.StepShares)
	floats.Scale(-1, d.Z)
}

// trackedGradient returns y = z + H x, in the second scratch vector.
// Both y and z are multiplied by the largest step, which gives them the units of x.
func (d *Disturbance) trackedGradient() []float64 {
	y := d.Scratch[1]
	clear(y)
	d.Gradients.AddSteps(y, d.StepScale, d.X)
	floats.Div(y, d.StepShares)
	floats.Add(y, d.Z)
	return y
}
