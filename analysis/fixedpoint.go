package analysis

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/numeric/linear"
	"github.com/diffnet/diffnet/internal/theory"
)

// search looks for the state at which a form comes to rest. Every move that it makes is a sum
// of moves that rounds make, so it keeps whatever sums the rounds conserve.
type search struct {
	form *theory.Form
	// linear says that the round is affine, so that it does not matter where Newton's method sets out.
	linear bool
	// gradientRate is the scale of the slowest decay.
	gradientRate float64
	budget       *linear.Budget
	// unchecked spares a linear round the second answer, for a caller that has a check of its own.
	unchecked bool
	// gain, unless it is nil, is what every period adds to running sums. The state rests if it changes by just that.
	gain []float64
}

// rest is a fixed point, and a guess at the error of its estimates.
type rest struct {
	state       []float64
	uncertainty float64
}

// stride is the rounds that one product in GMRES spans, where the rounds are stable. It
// takes the fast modes towards zero, and is odd so that a mode at -1 does not pass for one at 1.
const stride = 9

// from runs ever more plain rounds, and finishes with Newton's method after each lot, until two
// answers agree. So where there are several fixed points, it finds the one that the rounds head for.
func (s search) from(origin []float64) (found rest, ok bool) {
	state, lot := slices.Clone(origin), 32
	if s.linear {
		lot = 8
	}
	var last []float64
	found.uncertainty = math.Inf(1)
	for failures := 0; failures < 3 || !s.linear && lot <= 1<<16; lot *= 2 {
		if !s.budget.Take(float64(lot) * s.form.Work()) {
			break
		}
		if !s.advance(state, lot) {
			return s.unstableFrom(origin)
		}
		next, solved := s.newton(state, stride)
		if solved && !s.linear {
			next, solved = s.keepingSums(next, state)
		}
		if solved && s.linear && s.unchecked {
			return rest{state: next}, true
		}
		if solved && last != nil {
			earlier := found
			found = s.compare(last, next)
			// More rounds only add up rounding errors, once two answers agree no better than those before them.
			worse := max(found.uncertainty, earlier.uncertainty)
			if found.uncertainty > earlier.uncertainty/2 && worse <= s.acceptable()*s.size(next) {
				return rest{next, worse}, true
			}
			if found.uncertainty <= max(1e-11, 16*epsilon/s.gradientRate)*s.size(next) {
				return found, true
			}
		}
		if !solved || last != nil {
			failures++
		}
		last = next
	}
	if found.state != nil && found.uncertainty <= s.acceptable()*s.size(found.state) {
		return found, true
	}
	if s.linear {
		return s.unstableFrom(origin)
	}
	return found, false
}

// keepingSums moves a fixed point to the one with the conserved sums of a state. Newton's method keeps
// only their tangents, which is not the same if they have the gradients of a cost that is not quadratic.
func (s search) keepingSums(fixed, state []float64) (_ []float64, solved bool) {
	for range 8 {
		atRest := slices.Clone(fixed)
		s.form.Advance(slices.Clone(atRest))
		if !s.form.RestoreSums(fixed, state) {
			break
		}
		// Only at rest does T keep those sums, so the first move goes by that one.
		change, sizes := s.defect(fixed)
		floats.Mul(change, sizes)
		_, sizes = s.defect(atRest)
		floats.Div(change, sizes)
		move := s.correction(change, stride, epsilon)
		floats.Mul(move, sizes)
		floats.Add(fixed, move)
		fixed, solved = s.newton(fixed, stride)
		if !solved {
			return nil, false
		}
	}
	return fixed, true
}

// acceptable returns the relative distance between two answers beyond which neither counts. The slowest mode
// multiplies rounding errors, and on a ring or a path its e-fold may grow as the fourth power of the nodes.
func (s search) acceptable() float64 {
	return min(1e-8*max(1, math.Pow(float64(s.form.N)/200, 4)), 1e-5)
}

// advance runs plain rounds, and reports whether their changes stayed within bounds.
func (s search) advance(state []float64, rounds int) bool {
	const mostGrowth = 1e3
	var early float64
	for round := range rounds {
		s.form.Advance(state)
		if round < 3 {
			early = max(early, s.size(state))
		}
	}
	return s.size(state) <= mostGrowth*early*float64(rounds) && !math.IsNaN(floats.Sum(state))
}

// unstableFrom is for rounds that lead away. Newton's method alone may still find the point that they leave.
func (s search) unstableFrom(origin []float64) (rest, bool) {
	later := slices.Clone(origin)
	s.form.Advance(later)
	first, solved := s.newton(origin, 1)
	if !solved {
		return rest{}, false
	}
	second, solved := s.newton(later, 1)
	if !solved {
		return rest{}, false
	}
	found := s.compare(first, second)
	return found, found.uncertainty <= s.acceptable()*s.size(second)
}

func (s search) compare(earlier, later []float64) rest {
	return rest{later, floats.Distance(s.form.Estimates(earlier), s.form.Estimates(later), 2)}
}

// size returns the norm of a state's estimates, or the least that counts.
func (s search) size(state []float64) float64 {
	estimates := s.form.Estimates(state)
	return max(norm(estimates), s.form.LeastSize*math.Sqrt(float64(len(estimates))))
}

// defect returns the change that a round makes to a state, in units of the sizes of its terms.
func (s search) defect(state []float64) (change, sizes []float64) {
	change = slices.Clone(state)
	s.form.Advance(change)
	sizes = s.form.Sizes()
	floats.Sub(change, state)
	floats.Sub(change[:len(s.gain)], s.gain)
	floats.Div(change, sizes)
	return change, sizes
}

// rounding returns the size of the rounding errors in a defect: what a slight nudge does to it beyond what T explains.
func (s search) rounding(state []float64) float64 {
	change, sizes := s.defect(state)
	nudge := s.form.Scatter()
	floats.Scale(1e-13, nudge)
	floats.Mul(nudge, sizes)
	nudged := floats.AddTo(make([]float64, len(state)), state, nudge)
	explained := slices.Clone(nudge)
	s.form.Disturb(explained)
	floats.Sub(explained, nudge)
	floats.Div(explained, sizes)
	floats.Add(change, explained)
	found, _ := s.defect(nudged)
	least := epsilon * math.Sqrt(float64(len(state)))
	return min(max(floats.Distance(found, change, 2), least/2), 100*least)
}

// newton returns the fixed point near a state, or nil. It takes back half of a move after which the next would be longer.
func (s search) newton(start []float64, rounds int) (state []float64, solved bool) {
	state = slices.Clone(start)
	var lastMove []float64
	share, lastDefect := 1.0, math.Inf(1)
	for range 40 {
		rounding := s.rounding(state)
		change, sizes := s.defect(state)
		defect := norm(change)
		// A rounding error in a conserved sum moves the fixed point, and no move can make up for that.
		attainable := min(4*stride*rounding/s.gradientRate, 1e-9)
		if defect <= 2*rounding || defect <= attainable && defect > lastDefect/2 {
			return state, true
		}
		if s.linear && defect > 0.99*lastDefect || !(defect < math.MaxFloat64) || !s.budget.Take(float64(rounds+50)*s.form.Work()) {
			break
		}
		lastDefect = defect
		move := s.correction(change, rounds, rounding)
		if !s.linear && lastMove != nil && defect > 1e-9 && norm(move) > norm(floats.DivTo(change, lastMove, sizes)) {
			share /= 2
			floats.AddScaled(state, -share, lastMove)
			if share < 1e-3 {
				break
			}
			continue
		}
		floats.Mul(move, sizes)
		floats.Add(state, move)
		lastMove, share = move, 1
	}
	return nil, false
}

// correction solves (I - T) move = change, as (I - T^K) move = (I + T + ... + T^(K-1)) change.
func (s search) correction(change []float64, rounds int, rounding float64) []float64 {
	tangent := s.form.Tangent()
	tangent.Confine(change)
	if move := s.directCorrection(tangent, change, rounding); move != nil {
		return move
	}
	t, sum := tangent.Map(1, nil), slices.Clone(change)
	for range rounds - 1 {
		t.Power(sum, 1)
		floats.Add(sum, change)
	}
	system := linear.System{
		Apply: func(dst, x []float64) {
			copy(dst, x)
			t.Power(dst, rounds)
			floats.SubTo(dst, x, dst)
		},
		Target: sum, Work: float64(rounds) * t.Work, Null: float64(rounds) * min(1e-3*s.gradientRate, 1e-7),
	}
	return system.LeastResidual(max(1e-11*norm(sum), float64(rounds)*rounding), s.budget)
}

// directCorrection solves (I - T) move = change with T factorised, or returns nil if that would not pay.
// GMRES then has only the few slowest modes left to find.
func (s search) directCorrection(tangent *theory.Tangent, change []float64, rounding float64) []float64 {
	const factorisations = 8 // in a whole search
	band := tangent.Band(factorisations, s.budget)
	if band == nil {
		return nil
	}
	t, inverse := tangent.Map(1, nil), band.NearInverse(s.budget)
	if inverse.Power == nil {
		return nil
	}
	move := make([]float64, len(change))
	system := linear.System{
		Apply: func(dst, x []float64) {
			copy(move, x)
			inverse.Power(move, 1)
			tangent.Confine(move)
			copy(dst, move)
			t.Power(dst, 1)
			floats.SubTo(dst, move, dst)
		},
		Target: change, Work: t.Work + inverse.Work, Null: 1e-6,
	}
	move = system.LeastResidual(max(1e-7*norm(change), rounding/4), s.budget)
	inverse.Power(move, 1)
	tangent.Confine(move)
	return move
}
