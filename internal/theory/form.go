package theory

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/internal/numeric/hessian"
	"github.com/diffnet/diffnet/internal/numeric/linear"
	"github.com/diffnet/diffnet/model/fault"
)

const (
	// maxNumbers bounds the numbers in a state and in the values of one period.
	maxNumbers = 30_000_000
	// mostParts bounds the parts of a network in which a form looks for what is conserved.
	mostParts = 16
)

// Form is the mean round of the whole network, s' = F(s). It is not safe for concurrent use.
type Form struct {
	*Layout
	// StepScale multiplies every step.
	StepScale float64
	// LeastSize is the size of a coordinate below which estimates count as zero.
	LeastSize float64
	// Compressor is Lossless unless it is set.
	Compressor Compressor
	// VaryLosses makes Follow take the first rounds of each stretch with other chances of loss, as a few trials would.
	VaryLosses bool

	// setting has all the faults that the form will meet, and system those that it is left with.
	setting  Setting
	system   *System
	timeline *Timeline
	// links holds those of each round of the period. An entry is nil until it is needed, and is replaced if they change.
	links []*Links
	// phases holds the branches of each round of a period, and branch is the one in hand.
	phases [][]*branch
	branch *branch
	costs  costs
	// varying marks the operations that a disturbance can change.
	varying []bool
	// work is roughly the operations in an Advance, and tangentWork those in a Disturb.
	work, tangentWork float64
	// followed is the last round that Follow has run, which a lie may read.
	followed int
	// steady makes a round behave as if its values had always been sent.
	steady bool
	// resolutions holds each arc's, once the form quantizes.
	// shake, unless it is nil, adds noise to an operation's values.
	resolutions []float64
	shake       func(op int, values []float64)
	// banding is nil until it is needed.
	banding *banding
	// These are working space.
	branchChange, meanChange []float64
	sent                     [][]float64
}

// Form returns the system's round, or nil if it has none or that would be too large. The form can also meet the
// faults of a history that leads up to the system. Given some estimates, it linearises the costs at those.
func (s *System) Form(history fault.Schedule, linearisedAt []float64) *Form {
	if s.whyNoForm() != "" {
		return nil
	}
	whole := s.Setting
	whole.Faults, whole.Late = history, nil
	f := &Form{Layout: whole.Layout(), StepScale: 1, setting: whole, system: s}
	f.phases = whole.withDraws(whole.phasesWithClock())
	if float64(f.Length)+float64(len(f.phases)*len(f.phases[0]))*f.room() > maxNumbers {
		return nil
	}
	f.LeastSize = s.Size().Scale(0) / math.Sqrt(float64(f.N*f.M))
	f.timeline = whole.Timeline(f.Layout)
	f.costs = newCosts(whole, linearisedAt)
	f.varying = f.Program.Varying()
	f.work = f.workOfPeriod(f.costs.gradientWork())
	f.tangentWork = f.work
	if f.M <= hessian.MaxStoredDimension {
		f.tangentWork = f.workOfPeriod(float64(f.N * f.M * (f.M + 4)))
	}
	f.KeepLastFaults()
	return f
}

// KeepLastFaults makes all further rounds those of a network on which the system's faults have long lasted.
func (f *Form) KeepLastFaults() {
	f.links = make([]*Links, len(f.phases))
	f.enter(f.phases[len(f.phases)-1][0])
}

// Estimates returns that part of a state.
func (f *Form) Estimates(state []float64) []float64 { return state[:f.N*f.M] }

// kept returns a name's part of a state.
func (f *Form) kept(state []float64, name int) []float64 { return state[f.Kept[name]:f.Kept[name+1]] }

// keptAt returns node k's part of that.
func (f *Form) keptAt(state []float64, name, k int) []float64 {
	t := f.Program.Kept[name].Type
	from, to := f.PartsOf(t, k)
	return f.kept(state, name)[from*t.Rows(f.M) : to*t.Rows(f.M)]
}

// memoryOf returns what a node keeps beside its estimate, in the order of a checkpoint.
func (f *Form) memoryOf(state []float64, k int) (parts [][]float64) {
	for name := 1; name < len(f.Program.Kept); name++ {
		parts = append(parts, f.keptAt(state, name, k))
	}
	return parts
}

// Start returns the state before round 1, for some estimates or nil for zero.
func (f *Form) Start(estimates []float64) []float64 {
	state := make([]float64, f.Length)
	copy(state, estimates)
	first := f.newTrace(f.Program.Start)
	for i := range first.Ops {
		f.evaluate(first, i, state)
	}
	for name, result := range first.Results {
		copy(f.kept(state, name), first.values[result])
	}
	return state
}

// Point returns a state's estimates, and then each node's memory as a checkpoint holds it.
func (f *Form) Point(state []float64) []float64 {
	point := slices.Clone(f.Estimates(state))
	for k := range f.N {
		point = append(point, slices.Concat(f.memoryOf(state, k)...)...)
	}
	return point
}

// StateAt returns the state in which the nodes have long rested at a point. Where the point
// has only estimates, the memory is that of a start from them.
func (f *Form) StateAt(point []float64) []float64 {
	state, memory := f.Start(f.Estimates(point)), point[f.N*f.M:]
	for k := 0; k < f.N && len(point) == f.Own; k++ {
		for _, part := range f.memoryOf(state, k) {
			memory = memory[copy(part, memory):]
		}
	}
	if f.StepScale != 1 { // the point's clock and constants may be those of other steps
		f.windClock(state, f.unvaryingNames())
	} else if len(point) < f.Own {
		f.windClock(state, f.Program.Clock().Names)
	}
	if f.Length > f.Own {
		own := slices.Clone(state[:f.Own])
		f.steady = true
		for range f.periodsToFillLinks() {
			f.Advance(state)
			copy(state, own)
		}
		f.steady = false
	}
	return state
}

// periodsToFillLinks is 1, unless there are gates. Those differ from round to round, so each must be sent in its turn.
func (f *Form) periodsToFillLinks() int {
	if !f.Program.Round.Uses(language.Gate) {
		return 1
	}
	return 1 + f.timeline.lag/f.Period()
}

// settleAutonomous moves the names that depend on no other to where they rest, and reports whether it could.
// Their rounds must be linear. It takes a sum of the moves that rounds make, and so keeps what those conserve.
func (f *Form) settleAutonomous(state []float64, budget *linear.Budget) bool {
	const atRest = 1e-11
	mask := make([]float64, f.Length)
	for _, name := range f.Program.Autonomous() {
		fill(f.kept(mask, name), 1)
	}
	// change gives the autonomous part of what a pass does to a vector.
	change := func(dst, x []float64, pass func([]float64)) []float64 {
		copy(dst, x)
		pass(dst)
		floats.Sub(dst, x)
		floats.Mul(dst, mask)
		return dst
	}
	defect := change(make([]float64, f.Length), state, f.Advance)
	if floats.Norm(defect, 2) > atRest {
		apply := func(dst, x []float64) { change(dst, x, f.Disturb) }
		floats.Sub(state, linear.System{Apply: apply, Target: defect, Work: f.tangentWork}.LeastResidual(atRest, budget))
	}
	return floats.Norm(change(defect, state, f.Advance), 2) <= 100*atRest
}

// Work returns roughly the operations in one Advance.
func (f *Form) Work() float64 { return f.work }

// workOfPeriod returns the operations in a pass, given those of a gradient at every node.
func (f *Form) workOfPeriod(gradient float64) float64 {
	work := 100 + float64(f.Length)/3
	for i, op := range f.Program.Round.Ops {
		perNode := float64(f.Parts(op.Type)) / float64(f.N)
		if f.varying[i] {
			work += float64(f.Size(op.Type)) / 3 // most are one short loop over a long vector
		}
		switch op.Kind {
		case language.Gradient, language.SharedGradient, language.RowGradient:
			work += perNode * gradient
		case language.MatrixProduct:
			work += float64(2 * f.Size(op.Type) * f.M)
		case language.Rank, language.LeastOnLinks, language.GreatestOnLinks, language.Median:
			work += float64(30 * len(f.Arcs.All) * op.Rows(f.M))
		case language.Solve, language.Argmin:
			work += perNode * f.costs.solveWork()
		}
		if op.Kind.Communicates() {
			work += float64(len(f.Arcs.All) * (op.Rows(f.M) + 4))
		}
	}
	return float64(len(f.phases)*len(f.phases[0])) * work
}

// room returns the numbers that a branch needs beside the state.
func (f *Form) room() (room float64) {
	curved, shared := !f.setting.Costs[0].Quadratic(), !f.setting.C.Diagonal()
	for _, op := range f.Program.Round.Ops {
		room += float64(2 * f.Size(op.Type))
		solves := op.Kind == language.Solve || op.Kind == language.Argmin
		takesHessian := op.Kind.TakesGradient() && curved || op.Kind == language.SharedGradient && shared
		if solves || takesHessian && f.M <= hessian.MaxStoredDimension {
			room += float64(f.Parts(op.Type) * f.M * f.M)
		}
	}
	return room
}

// rootMeanSquare is the size of some numbers.
func rootMeanSquare(x []float64) float64 {
	return floats.Norm(x, 2) / math.Sqrt(float64(max(len(x), 1)))
}

func fill(dst []float64, x float64) {
	for i := range dst {
		dst[i] = x
	}
}
