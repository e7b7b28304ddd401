package moments

import (
	"errors"
	"math"
	"slices"

	"github.com/diffnet/diffnet/internal/numeric/lanes"
	"github.com/diffnet/diffnet/internal/numeric/linear"
	"github.com/diffnet/diffnet/internal/theory"
)

// Stability says what becomes of the mean square.
type Stability int

// The stabilities.
const (
	Undecided Stability = iota
	// Stable says that every disturbance of the covariance dies away, apart from those of what the round conserves.
	Stable
	Unstable
	// Leaking says that noise keeps adding to a quantity that nothing restores, so that the MSD grows for ever.
	Leaking
)

// Steady is where the moments end up, at the end of a period.
type Steady struct {
	Stability Stability
	// The scores, each node's MSD and the mean estimates are given unless the MSD grows without bound,
	// or Short says why they are not known.
	Scores
	NodeMSD, Estimates []float64
	Short              error
	// Feedback is about how many times its own echoes enlarge a noise, or 0 if that is not known.
	// It grows without bound as stability is lost.
	Feedback float64
}

// Question says which steady state is wanted.
type Question struct {
	// The faults that hold in Round last, and none changes after it.
	Round int
	// Decay is at most about the e-folds of the slowest error that a round removes.
	// By it, that mode is told from a conserved one.
	Decay float64
	// OnlyStability spares the work that the scores alone would take.
	OnlyStability bool
}

// Past these bounds, rounding would show in the steady state. The sensitivity is the weight of
// what is conserved in the estimates, times the rounds of an e-fold.
const (
	leastDecay           = 1e-9
	leastConservingDecay = 8e-7
	mostSensitivity      = 1e11
)

// roundingOfWhatIsConserved is a share of the estimates' square.
// A conserved sum keeps that of all variances on the way.
const roundingOfWhatIsConserved = 1e-15

// Settle returns the steady state. It first takes the last faults to have always held, and goes through
// the run's true history only if the end depends on that.
func Settle(p Problem, q Question, budget *linear.Budget) Steady {
	lasting := p
	lasting.Faults = nil
	for _, f := range p.Faults {
		if f.Holds(q.Round) {
			f.From, f.Until = 1, 0
			lasting.Faults = append(lasting.Faults, f)
		}
	}
	history := func() (*settling, error) { return newSettling(p, q, budget, false) }
	s, err := newSettling(lasting, q, budget, true)
	same := lasting.Faults.Equal(p.Faults) && (err != nil || !s.holdsByChance())
	switch {
	case same:
	case errors.Is(err, NotLinear) || errors.Is(err, NothingRandom) || err == nil && s.assumes():
		s, err = history()
	case err == nil:
		s.history = history
	}
	if err != nil {
		return Steady{Short: err}
	}
	return s.solve()
}

// settling is a walk that is at the end of a period, and whose rounds will not change again.
type settling struct {
	*walk
	Question
	// rounds holds those of each phase, for each spell.
	rounds [][]*round
	scorer scorer
	budget *linear.Budget
	// history is nil if the walk has come the way that a run does, and otherwise returns one that has.
	history func() (*settling, error)
	// multiplied says that chance has multiplied the variance in some stretch on the way.
	multiplied bool
}

func newSettling(p Problem, q Question, budget *linear.Budget, longHeard bool) (*settling, error) {
	m, err := newModel(p)
	if err != nil {
		return nil, err
	}
	if m.timeVarying {
		return nil, RoundsDiffer
	}
	m.longHeard = longHeard
	w, err := m.newWalk(0)
	if err != nil {
		return nil, err
	}
	s := &settling{walk: w, Question: q, scorer: m.newScorer(), budget: budget}
	s.Decay *= float64(m.period)
	for w.links.repeatsThrough() < math.MaxInt || w.number%m.period != 0 {
		next := w.number + 1
		if through := w.links.repeatsThrough(); through < math.MaxInt {
			next = max(next, through)
		}
		if err := s.walkStretch(next); err != nil {
			return nil, err
		}
	}
	for first := true; first || w.repeated < m.period; first = false {
		if !first && w.spells[0].covariance == nil {
			return nil, NothingRandom
		}
		if err := s.walkTo(w.number + m.period); err != nil {
			return nil, err
		}
		if slices.Contains(w.written, nil) { // there is no room to keep the rounds of a period
			return nil, BeyondMemory
		}
	}
	if w.spells[0].covariance == nil {
		return nil, NothingRandom
	}
	for _, phase := range w.written {
		s.rounds = append(s.rounds, phase.rounds)
	}
	return s, nil
}

// walkStretch goes to the last of some rounds that are alike, and sees whether their second half multiplies the variance.
func (s *settling) walkStretch(last int) error {
	const leastRounds, mostGrowth = 32, 100
	if last-s.number < leastRounds {
		return s.walkTo(last)
	}
	if err := s.walkTo((s.number + last) / 2); err != nil {
		return err
	}
	before := s.varianceOfEstimates()
	err := s.walkTo(last)
	s.multiplied = s.multiplied || before > 0 && s.varianceOfEstimates() > mostGrowth*before
	return err
}

func (s *settling) varianceOfEstimates() (sum float64) {
	now := s.pooled()
	for i := range s.N * s.M {
		sum += now.variance(i)
	}
	return sum
}

func (s *settling) walkTo(round int) error {
	effort := Effort{Late: *s.budget}
	err := s.advanceTo(round, &effort)
	*s.budget = effort.Late
	// No method makes do with fewer rounds than this.
	const leastRounds = 50
	if errors.Is(err, OutOfWork) || err == nil && s.repeated > 0 && leastRounds*s.lastWork > float64(*s.budget) {
		return theory.TooLarge
	}
	return err
}

// holdsByChance reports whether chance decides when some held value is renewed.
func (s *settling) holdsByChance() bool {
	return slices.ContainsFunc(slices.Concat(s.links.supplies...), func(held supply) bool { return held.wait > 0 })
}

// assumes reports whether the rounds take any entry of the state for a constant.
func (s *settling) assumes() bool {
	return slices.ContainsFunc(s.written, func(w *writing) bool { return w.assumed != nil })
}

// solve finds the steady state. Where its equations are beyond precision, plain rounds may still show that there is none.
func (s *settling) solve() Steady {
	// Up to this length all methods are quick.
	const mostQuickState, fewPeriods, manyPeriods = 80, 400, 20_000
	if s.Length > mostQuickState && !s.Proven() && s.explodes(fewPeriods) {
		return Steady{Stability: Unstable}
	}
	steady := Steady{Short: Unresolved}
	if s.Decay > leastDecay*float64(s.period) {
		steady = s.byBestMethod()
	}
	undecided := steady.Stability == Undecided && errors.Is(steady.Short, Unresolved)
	if undecided && !s.Proven() && s.explodes(manyPeriods) {
		return Steady{Stability: Unstable}
	}
	return steady
}

// byBestMethod tries the methods in turn, from the one that suits the state best to the one that asks least of it.
func (s *settling) byBestMethod() Steady {
	// Up to this length a Schur form takes less work than iterating.
	const shortState = 220
	steady := Steady{Short: errConserves}
	if len(s.chains) > 0 || s.Length > shortState && !s.Exact() {
		steady = s.byIterating()
	}
	if len(s.chains) == 0 && errors.Is(steady.Short, errConserves) {
		return s.directly()
	}
	if errors.Is(steady.Short, errConserves) {
		return s.byWalking()
	}
	return steady
}

func (s *settling) score(steady *Steady, end moments) {
	steady.Scores, steady.NodeMSD = s.scorer.score(end.mean, end.covariance, s.links.leftOut())
	steady.Estimates = s.estimatesOf(end.mean)
	// The mean is out by a rounding for each round of an e-fold, and a noise may go with that error.
	steady.Rounding = (1e-26 + 1e-28/s.Decay) * steady.Size * steady.Size
}

// periodWork is roughly that of taking a covariance through a period, in all spells.
func (s *settling) periodWork() (work float64) {
	for _, r := range slices.Concat(s.rounds...) {
		work += r.covarianceWork
	}
	return work + float64(s.period)*s.stepWork(s.Length)
}

// transformColumns multiplies a matrix with a row for each entry of the state by the mean T of a period.
func (s *settling) transformColumns(x []float64) {
	width := len(x) / s.Length
	s.space.square = resized(s.space.square, len(x)+width)
	before, row := s.space.square[:len(x)], s.space.square[len(x):]
	for _, rounds := range s.rounds {
		copy(before, x)
		clear(x)
		for spell, r := range rounds {
			for i, a := range r.next {
				lanes.SumRows(row, a.terms, before, width)
				lanes.AddScaled(x[i*width:][:width], s.chanceOf(spell), row)
			}
		}
	}
}

func (s *settling) identity() []float64 {
	identity := make([]float64, s.Length*s.Length)
	for i := range s.Length {
		identity[i*s.Length+i] = 1
	}
	return identity
}
