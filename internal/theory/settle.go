package theory

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/numeric/linear"
	"github.com/diffnet/diffnet/internal/numeric/random"
	"github.com/diffnet/diffnet/model/fault"
)

// maxFollowed bounds the periods that RoundsToSettle follows.
const maxFollowed = 50

// RoundsToSettle returns the rounds, after the last of some changes, until a run moves so
// slowly that at a decay it has less than a distance to go. A start or a fault may hardly
// excite the slowest mode, so it follows the mean path from the start, with the costs linearised
// at the estimates, until that mode has taken over. It returns NaN if it cannot.
func (s Setting) RoundsToSettle(changes []int, estimates []float64, decay, distance float64, budget linear.Budget) float64 {
	// A gap that a held value bridges hardly shows.
	s.Faults = slices.DeleteFunc(slices.Clone(s.Faults), func(f fault.Fault) bool {
		bridged := s.OnMissing == fault.Hold && f.From > 1 && f.Until > 0 && f.Until-f.From <= s.HoldRounds
		return bridged && f.Profile().Delivery < 1
	})
	// Until its first message arrives, a delayed link is as good as cut.
	starts := append([]int{1}, changes...)
	for _, f := range s.Faults.Only(fault.Delay) {
		if f.From <= f.Rounds {
			s.Faults = append(s.Faults, fault.Fault{Kind: fault.Cut, Arcs: f.Arcs, From: f.From, Until: f.Rounds + 1})
			starts = append(starts, f.Rounds+1)
		}
	}
	slices.Sort(starts)
	starts = slices.Compact(starts)
	if len(starts) > maxFollowed {
		return math.NaN()
	}

	x, z := make([]float64, len(estimates)), make([]float64, len(estimates))
	copy(x, s.Initial)
	var longest float64
	for i, start := range starts {
		rounds := s.At(start).linearise(estimates)
		if rounds == nil {
			return math.NaN()
		}
		for _, r := range rounds {
			affordable := float64(budget) / float64(len(rounds)) / r.work()
			state := r.takeUp(x, z)
			if i == len(starts)-1 {
				longest = max(longest, r.roundsToSettle(state, decay, distance, affordable))
				continue
			}
			length := starts[i+1] - start
			if float64(length) > affordable {
				return math.NaN()
			}
			r.runWithChance(state, length)
			r.putBack(state, x, z)
		}
	}
	return longest
}

// takeUp returns the state with the chain's part of the network's estimates x and memory z.
// From then on the round has its constant term, and acts on estimates instead of their disturbances.
func (r *round) takeUp(x, z []float64) []float64 {
	m := r.Dimension()
	r.gradients.addConstantTerm()
	place := func() {
		copy(r.X, r.chain.gather(x, m))
		copy(r.Z, r.chain.gather(z, m))
	}
	place()
	r.advanceSteadily()
	place()
	return r.save(nil)
}

// putBack is the inverse of takeUp.
func (r *round) putBack(state, x, z []float64) {
	m := r.Dimension()
	r.load(state)
	for i, k := range r.chain.Nodes {
		copy(x[k*m:][:m], r.X[i*m:])
		if r.Z != nil {
			copy(z[k*m:][:m], r.Z[i*m:])
		}
	}
}

// runWithChance runs a period. Chance moves a trial off the mean path, so random rounds end with an offset of about that size.
func (r *round) runWithChance(state []float64, rounds int) {
	r.run(state, rounds)
	m, x := r.Dimension(), state[:len(r.X)]
	offset := r.scatter(x) / 30
	for i := range x {
		x[i] += offset * random.Key(3).At(i%m).Normal()
	}
}

// scatter returns the most that chance can do to a coordinate in a round, at the estimates x.
func (r *round) scatter(x []float64) (scatter float64) {
	m := r.Dimension()
	if r.Regime.Rarity > 0 { // a lost message leaves a disagreement unsettled
		for i, step := range r.gradients.constant {
			scatter = max(scatter, math.Abs(x[i]-x[i%m]), math.Abs(step-r.gradients.constant[i%m]))
		}
	}
	if r.Regime.Rarity > 0 && r.Remote { // a lost gradient counts whole
		scatter = max(scatter, r.Size().Update/math.Sqrt(float64(len(r.Steps))))
	}
	return scatter + r.distortion(floats.Norm(x, math.Inf(1)))
}

// distortion returns the most that noise and rounding do, on any one link, to values up to a size.
func (s *System) distortion(size float64) (most float64) {
	for k := 0; k < len(s.Steps) && len(s.Faults) > 0; k++ {
		for _, l := range s.A1.Graph.Neighbours(k) {
			var sum float64
			for _, f := range s.index.Covering(fault.Arc{l, k}) {
				sum += f.Sigma + min(f.Resolution, size)
			}
			most = max(most, sum)
		}
	}
	return most
}

func (r *round) roundsToSettle(state []float64, decay, distance, affordable float64) float64 {
	// Behind a long delay the estimates move in stairs, and a block must span one.
	block := max(25, 2*int(r.oldest().age()+1))
	r.runWithChance(state, 2)
	// left is the way still to go, if the last block's change was that of the slowest mode.
	left, elapsed := math.Inf(1), 0.0
	for length := block; ; length = max(block, int(elapsed/2)) {
		r.run(state, length-block)
		before := slices.Clone(state[:len(r.X)])
		r.run(state, block)
		elapsed += float64(length)
		previous := left
		left = -floats.Distance(state[:len(before)], before, 2) / math.Expm1(-decay*float64(block))
		observed := math.Log(previous/left) / float64(length)
		slow := observed < 1.5*decay || observed*elapsed < 0.2
		// A mode that oscillates can look slow for a while, so a small system is followed further.
		slow = slow && elapsed > affordable/50
		if slow || left <= distance || !(elapsed < affordable) {
			return elapsed + max(0, math.Log(left/distance)/decay)
		}
	}
}
