package moments

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/diffnet/diffnet/internal/numeric/linear"
	"github.com/diffnet/diffnet/internal/theory"
)

// mostSteadyStates is the longest state whose steady covariance is worked out.
const mostSteadyStates = 640

// Steady is where the moments end up.
type Steady struct {
	// Stable says that every disturbance of the covariance dies away, apart from those of what the round conserves.
	Stable bool
	// Unbounded says that noise keeps adding to a quantity that nothing restores, so that the MSD grows for ever.
	Unbounded bool
	// Scores and NodeMSD are given if it is stable and bounded.
	Scores
	NodeMSD []float64
	// Feedback is about how many times its own echoes enlarge a noise. It grows without bound as stability is lost.
	Feedback float64
}

// Settle returns the steady state under the faults that hold in a round, if they last. No fault may change after that round.
// decay is at most about the e-folds of the slowest error that a round removes, by which that mode is told from a conserved one.
func Settle(p Problem, round int, decay float64, effort Effort) (Steady, error) {
	lasting := p
	lasting.Faults = nil
	for _, f := range p.Faults {
		if f.Holds(round) {
			f.From, f.Until = 1, 0
			lasting.Faults = append(lasting.Faults, f)
		}
	}
	if p.Batch == 0 && !lasting.Faults.Random() {
		lasting = p
	}
	s, err := newSettling(lasting, decay, effort)
	// What a round conserves, or takes for a constant, depends on all that went before.
	if err == nil && !lasting.Faults.Equal(p.Faults) && (s.assumed != nil || s.remembers()) {
		s, err = newSettling(p, decay, effort)
	}
	if err != nil {
		return Steady{}, err
	}
	return s.solve()
}

// settling is a walk whose round will not change again.
type settling struct {
	*walk
	stein  *linear.Stein
	scorer scorer
	budget *linear.Budget
	// conservedWeight is what the conserved part of a covariance of I adds to the MSD.
	conservedWeight float64
	// scales holds the size of each entry of Q, once that is known.
	scales []float64
}

func newSettling(p Problem, decay float64, effort Effort) (*settling, error) {
	m, err := newModel(p)
	switch {
	case err != nil:
		return nil, err
	case m.timeVarying:
		return nil, RoundsDiffer
	case !(decay > leastDecay):
		return nil, Unresolved
	case m.Length > mostSteadyStates:
		return nil, steadyStateTooLong
	case linear.SteinWork(m.Length)*typicalSolves > float64(effort.Early):
		return nil, theory.TooLarge
	}
	w, err := m.newWalk(0)
	if err != nil {
		return nil, err
	}
	if err := w.walkToLastChange(effort.Early); err != nil {
		return nil, err
	}
	t := make([]float64, m.Length*m.Length)
	for i, a := range w.round.next {
		for _, term := range a.terms {
			t[i*m.Length+term.Index] = term.Weight
		}
	}
	stein := linear.NewStein(t, m.Length, min(1e-2*decay, 1e-8))
	// A mode that is far slower than the slowest may be a conserved one that rounding has moved.
	if stein == nil || !stein.Stable() || 1-stein.Radius() < min(decay, 1)/20 {
		return nil, Unresolved
	}
	s := &settling{walk: w, stein: stein, scorer: m.newScorer(), budget: new(4 * effort.Early)}
	if stein.Conserves() {
		s.conservedWeight = s.conservedVariance(s.identity())
	}
	if s.remembers() && (decay < leastConservingDecay || math.Sqrt(s.conservedWeight) > mostSensitivity*decay) {
		return nil, Unresolved
	}
	return s, nil
}

// walkToLastChange goes on until the round in hand will be that of all later ones.
func (w *walk) walkToLastChange(budget linear.Budget) error {
	effort := Effort{Late: budget}
	for w.timeline.QuietThrough() < math.MaxInt {
		if err := w.advanceTo(max(w.number+1, w.timeline.QuietThrough()), &effort); err != nil {
			return err
		}
	}
	if w.covariance == nil {
		return NothingRandom
	}
	for first := true; first || !w.reused; first = false {
		if err := w.advanceTo(w.number+1, &effort); err != nil {
			return err
		}
	}
	return nil
}

// Past these bounds, rounding would show in the steady state. The sensitivity is the weight of
// what is conserved in the estimates, times the rounds of an e-fold.
const (
	leastDecay           = 1e-9
	leastConservingDecay = 8e-7
	mostSensitivity      = 1e11
)

// typicalSolves is about how many solutions of Stein's equation a steady state costs, with the factorisation.
const typicalSolves = 30

// remembers reports whether the running nodes' errors depend on anything that the round conserves.
func (s *settling) remembers() bool { return s.conservedWeight > 1e-12 }

func (s *settling) identity() []float64 {
	identity := make([]float64, s.Length*s.Length)
	for i := range s.Length {
		identity[i*s.Length+i] = 1
	}
	return identity
}

// conservedVariance returns what the conserved part of a covariance adds to the MSD.
func (s *settling) conservedVariance(p []float64) float64 {
	scores, _ := s.scorer.score(make([]float64, s.Length), s.stein.ConservedCovariance(p), s.timeline.Down)
	return scores.Variance
}

func (s *settling) trace(p []float64) float64 { return mat.Trace(mat.NewDense(s.Length, s.Length, p)) }

// lasting returns the steady noise and the covariance that it builds up, about a mean and a covariance of what is conserved.
func (s *settling) lasting(mean, conserved []float64) (q, p []float64, err error) {
	direct := s.noise(mean, conserved)
	// Where all nodes of an exact method agree, a loss changes nothing but for rounding.
	if s.remembers() && s.trace(s.injected(direct)) <= 1e-24*dot(mean, mean)+1e-13*s.trace(conserved) {
		return make([]float64, len(direct)), make([]float64, len(conserved)), nil
	}
	s.setScales(direct)
	if q, err = s.withEchoes(direct, 1e-9); err != nil {
		return nil, nil, err
	}
	return q, s.stein.Solve(s.injected(q)), nil
}

// leaks reports whether a noise adds to what is conserved, by more than the rounding of what a white noise of its size would.
func (s *settling) leaks(q []float64) bool {
	const aboveRounding = 1e-10
	injected := s.injected(q)
	return s.conservedVariance(injected) > aboveRounding*s.conservedWeight*s.trace(injected)/float64(s.Length)
}

// gained returns the covariance that all later noise adds to what is conserved, if the steady noise adds none.
// The sum Z of the second moments of the transient solves Z = T Z T' + K Q(Z) K' + their value now.
func (s *settling) gained(mean, lasting []float64) ([]float64, error) {
	gap, now := floats.SubTo(make([]float64, s.Length), s.mean, mean), floats.SubTo(make([]float64, len(lasting)), s.covariance, lasting)
	for i, x := range gap {
		floats.AddScaled(now[i*s.Length:][:s.Length], x, gap)
	}
	direct := s.noise(nil, s.stein.Solve(now))
	s.setScales(direct)
	total, err := s.withEchoes(direct, 1e-9)
	if err != nil {
		return nil, err
	}
	if !s.leaks(total) {
		clear(total)
	}
	return s.stein.ConservedCovariance(s.injected(total)), nil
}

func (s *settling) solve() (steady Steady, err error) {
	if steady.Feedback, err = s.feedback(); err != nil || math.IsInf(steady.Feedback, 1) {
		return steady, err
	}
	steady.Stable = true
	mean, rests := s.stein.Limit(s.mean, s.round.next.constants())
	if !rests {
		return steady, Unresolved
	}
	conserved := s.stein.ConservedCovariance(s.covariance)
	q, p, err := s.lasting(mean, conserved)
	if err != nil {
		return steady, err
	}
	if s.remembers() {
		if s.leaks(q) {
			steady.Unbounded = true
			return steady, nil
		}
		gain, err := s.gained(mean, p)
		if err != nil {
			return steady, err
		}
		floats.Add(conserved, gain)
		if _, p, err = s.lasting(mean, conserved); err != nil {
			return steady, err
		}
	}
	floats.Add(p, conserved)
	steady.Scores, steady.NodeMSD = s.scorer.score(mean, p, s.timeline.Down)
	return steady, nil
}
