package theory

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/language/algorithm"
	"github.com/diffnet/diffnet/internal/numeric/linear"
	"github.com/diffnet/diffnet/internal/numeric/random"
)

// round is T on one chain. Its state is X, Z and then its channels'.
type round struct {
	*System
	algorithm.Disturbance
	chain *Chain
	// estimates is the point of linearisation, for the whole network.
	estimates []float64

	// The Disturbance applies these, and channels holds what is under way in all of them.
	combinations []*combination
	gradients    *gradients
	channels     []*channel
	// before is working space.
	before []float64
}

func (s *System) newRound(c *Chain, estimates []float64) *round {
	m := s.Dimension()
	size := len(c.Nodes) * m
	second := s.newCombination(c, c.A2)
	r := &round{System: s, chain: c, estimates: estimates, combinations: []*combination{second}, gradients: s.newGradients(c, estimates)}
	r.Disturbance = algorithm.Disturbance{
		X: make([]float64, size), Scratch: [2][]float64{make([]float64, size), make([]float64, size)},
		StepScale: 1, WithA2: second, Gradients: r.gradients,
	}
	r.channels = []*channel{&second.channel, &r.gradients.channel}
	for range s.form.Combinations {
		first := s.newFirst(c)
		r.WithA1 = append(r.WithA1, first)
		r.combinations = append(r.combinations, first)
		r.channels = append(r.channels, &first.channel)
	}
	if !r.hasMemory() {
		return r
	}
	r.Z = make([]float64, size)
	largest := slices.Max(s.Steps)
	for _, k := range c.Nodes {
		r.StepShares = append(r.StepShares, slices.Repeat([]float64{s.Steps[k] / largest}, m)...)
		if s.pushes() {
			r.PushShares = append(r.PushShares, slices.Repeat(s.shares[k:k+1], m)...)
		}
	}
	return r
}

func (r *round) hasMemory() bool { return r.form.CancelGradients != nil }

// newFirst returns an exchange with A1. That is the pushing weights with each column
// scaled to sum to 1, so for an algorithm that pushes the scaling is undone.
func (s *System) newFirst(c *Chain) *combination {
	if !s.pushes() {
		return s.newCombination(c, c.A1)
	}
	pushed, excess := make(Mixing, len(c.Nodes)), make([]float64, len(c.Nodes))
	for i, k := range c.Nodes {
		sum := s.Push.Self[k] + floats.Sum(s.Push.Others[k])
		excess[i] = sum - 1
		for _, t := range c.A1[i] {
			pushed[i] = append(pushed[i], term{t.node, sum * t.weight})
		}
	}
	first := s.newCombination(c, pushed)
	first.excess = excess
	return first
}

// save returns the state, in dst's memory.
func (r *round) save(dst []float64) []float64 {
	state := append(append(dst[:0], r.X...), r.Z...)
	for _, c := range r.channels {
		state = c.save(state)
	}
	return state
}

func (r *round) load(state []float64) {
	state = state[copy(r.X, state):]
	state = state[copy(r.Z, state):]
	for _, c := range r.channels {
		state = c.load(state)
	}
}

// run replaces a state by the one that many rounds later.
func (r *round) run(state []float64, rounds int) {
	r.load(state)
	for range rounds {
		r.advance()
	}
	r.save(state)
}

// advance runs a round. A node that may sleep makes that share of its change.
func (r *round) advance() {
	if r.awake == nil {
		r.form.Advance(&r.Disturbance)
		return
	}
	r.before = append(append(r.before[:0], r.X...), r.Z...)
	r.form.Advance(&r.Disturbance)
	m := r.Dimension()
	for part, values := range [][]float64{r.X, r.Z} {
		for i, before := range r.before[part*len(r.X):][:len(values)] {
			values[i] = before + r.awake[r.chain.Nodes[i/m]]*(values[i]-before)
		}
	}
}

// consensus returns the state in which a class has long been disturbed by a level:
// links hold that level, and an exact method's memory cancels its gradient.
func (r *round) consensus(class Class, level []float64) []float64 {
	clear(r.X)
	class.AddLevel(r.X, level)
	stepScale := r.StepScale
	if r.hasMemory() {
		clear(r.Z)
		r.gradients.AddSteps(r.Z, stepScale, r.X)
		r.form.CancelGradients(&r.Disturbance)
	} else {
		r.StepScale = 0
	}
	r.advanceSteadily()
	r.StepScale = stepScale
	return r.save(nil)
}

// advanceSteadily runs a round as if the links had always carried what it sends, and leaves them full of that.
func (r *round) advanceSteadily() {
	for _, c := range r.channels {
		c.steady = true
	}
	r.form.Advance(&r.Disturbance)
	for _, c := range r.channels {
		c.steady = false
	}
}

// asMap wraps a function that applies a number of rounds for each application.
// It projects out some modes that do not decay, which leaves the other eigenvalues as they are.
func (r *round) asMap(apply func(state []float64, times int), rounds int, conserved [][]float64) linear.Map {
	m, start := r.Dimension(), r.save(nil)
	for i := range start {
		start[i] = random.Key(1).At(i%m).Normal() + random.Key(2).At(i).Normal()
	}
	basis := orthonormal(conserved)
	project := func(state []float64) {
		for _, mode := range basis {
			floats.AddScaled(state, -floats.Dot(mode, state), mode)
		}
	}
	project(start)
	return linear.Map{Start: start, Work: float64(rounds) * r.work(), Power: func(state []float64, times int) {
		apply(state, times)
		project(state)
	}}
}

func orthonormal(vectors [][]float64) [][]float64 {
	for i, v := range vectors {
		for _, earlier := range vectors[:i] {
			floats.AddScaled(v, -floats.Dot(earlier, v), earlier)
		}
		floats.Scale(1/floats.Norm(v, 2), v)
	}
	return vectors
}

// work is roughly the operations in a round. Each loop over a vector costs as much as four more entries.
func (r *round) work() float64 {
	m, n := r.Dimension(), len(r.chain.Nodes)
	terms := 0
	for _, c := range r.combinations {
		terms += n + 3*len(c.stale)
		for _, column := range c.fresh {
			terms += len(column)
		}
	}
	products := (n + len(r.gradients.stale)) * m
	return 100 + float64(terms+products)*float64(m+4)
}
