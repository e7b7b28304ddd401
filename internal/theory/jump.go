package theory

import (
	"maps"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/numeric/linear"
	"github.com/diffnet/diffnet/model/cost"
)

// Jump speeds up a run whose rounds are random. If a class's level moved by d in the
// last K rounds, every node that follows the class moves on by S d, where
//
//	S = gain (I - exp(-K H))^-1 - I
//
// with negative eigenvalues set to 0, and H is the Hessian of the class's consensus.
// With quadratic costs S does not depend on the noise, and in the steady state d has
// mean zero. So the mean is exactly the plain run's, though the variance is not.
type Jump struct {
	system *System
	// estimates is where the Hessians were taken.
	estimates []float64
	interval  int
	gain      float64
	classes   []jumpingClass
	// drift says how the rest of the state follows the estimates. It is nil where that is not known.
	drift *Drift
}

type jumpingClass struct {
	consensus
	modes
}

// Jump returns the jump that is made once in that many rounds.
func (s *System) Jump(estimates []float64, interval int, gain float64) *Jump {
	j := &Jump{system: s, estimates: estimates, interval: interval, gain: gain}
	j.drift = s.driftAt(estimates)
	for _, chain := range s.Chains {
		for _, c := range s.consensusOf(chain) {
			if s.Derived() && j.drift != nil && !c.keepPace(s.Costs, j.drift.decays[chain.Nodes[c.Members[0]]]) {
				j.drift = nil
			}
			j.classes = append(j.classes, jumpingClass{c, modesOf(c.hessian(estimates, s.Dimension()))})
		}
	}
	return j
}

// driftAt returns the drift of a linear round, or nil. It is the same at all estimates.
func (s *System) driftAt(estimates []float64) *Drift {
	if s.drift == nil {
		s.drift = sync.OnceValue(func() *Drift {
			f := s.form()
			switch {
			case f == nil || !s.LinearText():
				return nil
			case !s.Derived():
				return f.plainDrift()
			}
			f.StepScale = 1
			f.Advance(f.StateAt(estimates))
			return f.drift()
		})
	}
	return s.drift()
}

// keepPace scales the blend so that its weights sum to a decay, and reports whether that is a plausible one.
// It keeps few bits of the factor, since the last ones vary from machine to machine.
func (c *consensus) keepPace(costs []cost.Cost, decay float64) bool {
	var sum float64
	for _, l := range slices.Sorted(maps.Keys(c.shares)) {
		sum += c.shares[l]
	}
	fraction, exponent := math.Frexp(decay / sum)
	factor := math.Ldexp(math.Round(64*fraction)/64, exponent)
	if !(factor > 1e-4 && factor < 1e4) {
		return false
	}
	for l := range c.shares {
		c.shares[l] *= factor
	}
	c.blend = cost.Weigh(costs, c.shares)
	return true
}

// factor returns the eigenvalue of S for an eigenvalue of H.
func (j *Jump) factor(rate float64) float64 {
	return max(0, -j.gain/math.Expm1(-float64(j.interval)*rate)-1)
}

// Amplification returns the largest eigenvalue of any S. At 0 the jump does nothing.
func (j *Jump) Amplification() (largest float64) {
	for _, c := range j.classes {
		if len(c.rates) > 0 {
			largest = max(largest, j.factor(c.rates[0]))
		}
	}
	return largest
}

// move returns S d for a class.
func (j *Jump) move(c *jumpingClass, d []float64) []float64 {
	move := make([]float64, len(d))
	for i, direction := range c.directions {
		floats.AddScaled(move, j.factor(c.rates[i])*floats.Dot(direction, d), direction)
	}
	return move
}

// Levels returns each class's level of one trial's estimates, one after another.
func (j *Jump) Levels(estimates []float64) (levels []float64) {
	m := j.system.Dimension()
	var part []float64
	for i, c := range j.classes {
		if i == 0 || c.chain != j.classes[i-1].chain {
			part = c.chain.gather(estimates, m)
		}
		levels = append(levels, c.Level(part, m)...)
	}
	return levels
}

// Shifts returns what to add to each node's estimate, given the levels at the
// start and at the end of an interval. It also returns the levels after that.
func (j *Jump) Shifts(before, now []float64) (shifts, after []float64) {
	m, quadratic := j.system.Dimension(), j.system.Quadratic()
	shifts = make([]float64, len(j.estimates))
	after = slices.Clone(now)
	for i := range j.classes {
		c, level := &j.classes[i], after[i*m:][:m]
		move := j.move(c, floats.SubTo(make([]float64, m), level, before[i*m:][:m]))
		if !quadratic {
			c.shorten(move, level)
		}
		floats.Add(level, move)
		c.spread(shifts, move)
	}
	return shifts, after
}

// spread adds a move to the shift of each node, as far as it follows the class.
func (c *jumpingClass) spread(shifts, move []float64) {
	for local, k := range c.chain.Nodes {
		floats.AddScaled(shifts[k*len(move):][:len(move)], c.Reach[local], move)
	}
}

// WithMemory extends the shift of node k's estimate to all that must move with it.
func (j *Jump) WithMemory(k int, shift []float64) []float64 {
	if j.drift == nil {
		return shift
	}
	return j.drift.shift(k, shift)
}

// shorten halves a move until the curvature along it is at most twice what S took it to be.
// Where a cost's gradient levels off, a whole move could land arbitrarily far beyond the minimum.
func (c *jumpingClass) shorten(move, level []float64) {
	var assumed float64
	for i, direction := range c.directions {
		along := floats.Dot(direction, move)
		assumed += c.rates[i] * along * along
	}
	if assumed == 0 {
		return
	}
	here, _ := c.blend.Gradient(level)
	for share := 1.0; share > epsilon; share /= 2 {
		there, _ := c.blend.Gradient(floats.AddTo(make([]float64, len(move)), level, move))
		floats.Sub(there, here)
		if floats.Dot(there, move) <= 2*share*assumed {
			return
		}
		floats.Scale(0.5, move)
	}
}

// Decay returns the decay, for each round, of the mean of a run that jumps.
func (j *Jump) Decay(budget *linear.Budget) linear.Decay {
	if j.drift == nil {
		return undecided
	}
	s, f := j.system, j.system.form()
	f.StepScale = 1
	f.Advance(f.StateAt(j.estimates))
	t := f.Tangent().Map(j.interval/f.Period(), func(before, after []float64) {
		d, shifts := j.Levels(floats.SubTo(before, f.Estimates(after), before)), make([]float64, len(before))
		for i := range j.classes {
			c := &j.classes[i]
			c.spread(shifts, j.move(c, f.vector(d, i)))
		}
		j.drift.addShifts(after, shifts)
	})
	if !s.Derived() && slices.ContainsFunc(j.classes, func(c jumpingClass) bool { return len(c.rates) < f.M }) {
		t.AtOne = atOne(1) // nothing moves along a flat direction
	}
	decay := linear.Slowest(t, signAccuracy, budget)
	if !s.Derived() {
		decay.Rate = min(decay.Rate, fastest)
	}
	decay.Rate /= float64(j.interval)
	return decay
}

// ShortestInterval returns the fewest rounds over which what a jump amplifies is steady.
// An interval must outlast the delays and the waits for a message, and draw every row
// that alone determines some direction a few times.
func (j *Jump) ShortestInterval() float64 {
	const margin = 4
	s := j.system
	longest := max(2*s.Regime.Burst, s.OldestAge())
	if s.Rota.Random() {
		longest = max(longest, float64(len(s.Rota.Turns)))
	}
	for i := 0; i < len(j.classes) && s.Batch > 0; i++ {
		longest = max(longest, j.classes[i].leverage(s.Setting))
	}
	return margin * longest
}

// leverage returns the most that one drawn row can add to the class's Hessian H, as a multiple of H.
func (c *jumpingClass) leverage(s Setting) (largest float64) {
	first := s.Specs[0]
	if first.Kind == cost.LMS { // a regressor adds about M on average, and none alone determines a direction
		return float64(first.Dimension) / float64(s.Batch)
	}
	unit, _ := cost.New(cost.Spec{Kind: first.Kind, Dimension: max(first.Classes, 1), Classes: first.Classes, Features: []float64{1}, Targets: []float64{1}, Delta: first.Delta})
	_, bend := unit.Curvature()
	for l, share := range c.shares {
		spec := s.Specs[l]
		weight := share * bend * float64(len(spec.Targets)) / float64(s.Batch)
		for row := range spec.Targets {
			var sum float64
			for i, direction := range c.directions {
				for ofClass := range slices.Chunk(direction, len(spec.Row(row))) {
					along := floats.Dot(ofClass, spec.Row(row))
					sum += along * along / c.rates[i]
				}
			}
			largest = max(largest, weight*sum)
		}
	}
	return largest
}
