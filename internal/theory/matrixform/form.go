// Package matrixform carries out a text, ADMM or diffusion on all nodes at once: s' = F(s), where s holds
// what the nodes keep and what their links delay or hold. Random faults are replaced by their means.
// It shares the compiled text with the nodes, and none of the code that runs it.
package matrixform

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/language/algorithm"
	"github.com/diffnet/diffnet/internal/network/down"
	"github.com/diffnet/diffnet/model/cost"
	"github.com/diffnet/diffnet/model/fault"
)

// maxNumbers bounds the numbers in a state and in the values of one round.
const maxNumbers = 20_000_000

// Problem is what a form is made from.
type Problem struct {
	Algorithm algorithm.Algorithm
	Options   algorithm.Options
	fault.Network
	// Phases holds the branches of each round of a period, whose weights take the place of the Network's.
	Phases [][]Branch
	// EnumeratesSleep says that the branches cover who sleeps. Otherwise a node makes the share of its change for which it is awake.
	EnumeratesSleep bool
	Steps           []float64
	Specs           []cost.Spec
	Costs           []cost.Cost
	// Faults holds all that the form will meet.
	Faults fault.Schedule
	// LeastSize is the size of a coordinate below which estimates count as zero.
	LeastSize float64
	// Parts holds the parts of the network, under the faults that it is left with.
	Parts []Part
}

// Form is the round of a problem. A state begins with the estimates, node after node.
// It is not safe for concurrent use.
type Form struct {
	Problem
	// StepScale multiplies every step.
	StepScale float64
	// n is the number of nodes, and m the dimension.
	n, m   int
	phases [][]*branch
	// branch is the one in hand.
	*branch
	// length is that of a state. Its first own numbers are the nodes', and the rest the links'.
	length, own int
	links
	down  down.Nodes
	costs []nodeCost
	// awake holds each node's chance of that, or is nil if none may sleep.
	awake []float64
	// uniformCurvature, unless it is NaN, stands for every Hessian as that multiple of the identity.
	uniformCurvature float64
	// These are working space.
	branchChange, meanChange []float64
}

// rule is one kind of algorithm.
type rule interface {
	// start fills in the memory that goes with the estimates in a state.
	start(state []float64)
	// advance runs a round. disturb applies that round's derivative to a disturbance.
	advance(state []float64)
	disturb(disturbance []float64)
	// measure gives each number of a state the size of the terms that the last round made it from.
	measure(sizes []float64)
	// memoryOf returns the parts of a state that a node keeps beside its estimate, in the order of a checkpoint.
	memoryOf(state []float64, k int) [][]float64
	// work is roughly the operations in a round, and room the numbers that it needs beside the state.
	work() float64
	room() float64
}

// New returns a problem's form, under the faults of a round as if they lasted. It returns nil
// if the algorithm has none, or if it would be too large.
func New(p Problem, round int) *Form {
	f := &Form{Problem: p, StepScale: 1, n: len(p.Steps), m: p.Specs[0].Dimension, uniformCurvature: math.NaN()}
	f.listArcs()
	var room float64
	for _, branches := range p.Phases {
		var phase []*branch
		for _, b := range branches {
			f.branch = &branch{Branch: b, phase: len(f.phases)}
			f.length = 0 // every rule lays out the same state
			f.rule = f.newRule()
			if f.rule == nil {
				return nil
			}
			room += f.rule.room()
			phase = append(phase, f.branch)
		}
		f.phases = append(f.phases, phase)
	}
	if float64(f.length)+room > maxNumbers {
		return nil
	}
	f.costs = newNodeCosts(p)
	f.KeepFaultsOf(round)
	return f
}

func (f *Form) newRule() rule {
	splitting, splits := f.Algorithm.(algorithm.Splitting)
	switch code := algorithm.CodeOf(f.Algorithm); {
	case code != nil:
		return newText(f, code)
	case splits:
		return newADMM(f, splitting)
	case algorithm.InPaper(f.Algorithm):
		return newDiffusion(f)
	}
	return nil
}

// span is a part of a state.
type span struct{ from, to int }

func (s span) of(state []float64) []float64 { return state[s.from:s.to] }

// reserve adds that many numbers to the state.
func (f *Form) reserve(numbers int) span {
	f.length += numbers
	return span{f.length - numbers, f.length}
}

// Estimates returns that part of a state.
func (f *Form) Estimates(state []float64) []float64 { return state[:f.n*f.m] }

// Start returns the state before round 1, for some estimates or nil for zero.
func (f *Form) Start(estimates []float64) []float64 {
	state := make([]float64, f.length)
	copy(state, estimates)
	f.rule.start(state)
	return state
}

// Sizes returns, for each number of a state, the size of the terms from which the last Advance made it.
func (f *Form) Sizes() []float64 {
	sizes := make([]float64, f.length)
	f.rule.measure(sizes)
	for i, size := range sizes {
		if !(size > 1e-200 && size < 1e200) {
			sizes[i] = 1
		}
	}
	return sizes
}

// Work returns roughly the operations in one Advance.
func (f *Form) Work() float64 {
	return float64(len(f.phases)*len(f.phases[0])) * (100 + f.rule.work() + float64(f.length))
}

// Point returns a state's estimates, and then each node's memory as a checkpoint holds it.
func (f *Form) Point(state []float64) []float64 {
	point := slices.Clone(f.Estimates(state))
	for k := range f.n {
		point = append(point, slices.Concat(f.rule.memoryOf(state, k)...)...)
	}
	return point
}

// StateAt returns the state in which the nodes have long rested at a point. Where the point
// has only estimates, the memory is that of a start from them.
func (f *Form) StateAt(point []float64) []float64 {
	state, memory := f.Start(f.Estimates(point)), point[f.n*f.m:]
	for k := 0; k < f.n && len(point) == f.own; k++ {
		for _, part := range f.rule.memoryOf(state, k) {
			memory = memory[copy(part, memory):]
		}
	}
	own := slices.Clone(state[:f.own])
	f.steady = true
	f.Advance(state)
	f.steady = false
	copy(state, own)
	return state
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
