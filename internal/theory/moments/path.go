package moments

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/numeric/linear"
	"github.com/diffnet/diffnet/internal/numeric/random"
	"github.com/diffnet/diffnet/internal/system/guest"
	"github.com/diffnet/diffnet/internal/theory"
)

// Path is the expected course of a run.
type Path struct {
	// Scores has an entry for each of the first of the rounds that were asked for.
	Scores []Scores
	// Short says why it has fewer than all, or is nil.
	Short error
	// Random says that some round on the way was random.
	Random bool
	// GivenFirstArrivals says that it is the expectation given the rounds in which, in each of the problem's trials,
	// the lossy links first deliver a value to hold.
	GivenFirstArrivals bool
	// Estimates holds the means in the last round that was asked for, and NodeMSD each node's MSD. Both are nil if the path is short.
	Estimates, NodeMSD []float64
}

// Effort bounds the work on a path, in about the time of a scalar operation.
type Effort struct {
	// Early is for the rounds through EarlyRounds, and Late for all others.
	Early, Late linear.Budget
	EarlyRounds int
	// Jitter, unless it is 0, disturbs the state by that share of its size, at the start and in every round.
	// That shows what rounding could do.
	// The size counts as at least JitterSize, since terms of that size may cancel in it.
	Jitter, JitterSize float64
}

// Follow returns the path through some rounds, which are sorted. Round 0 is the start.
func Follow(p Problem, rounds []int, effort Effort) Path {
	m, err := newModel(p)
	if err != nil {
		return Path{Short: err}
	}
	w, err := m.newWalk(effort.Jitter)
	if err != nil {
		return Path{Short: err}
	}
	effort.EarlyRounds = min(effort.EarlyRounds, rounds[len(rounds)-1])
	path := (&party{walks: []*walk{w}, trials: []float64{1}}).follow(rounds, &effort)
	if !errors.Is(path.Short, NothingHeldYet) || p.Trials == 0 {
		return path
	}
	trials, err := m.newParty(w.number, effort.Jitter)
	if err != nil {
		path.Short = err
		return path
	}
	path = trials.follow(rounds, &effort)
	path.GivenFirstArrivals = true
	return path
}

func (p *party) follow(rounds []int, effort *Effort) (path Path) {
	m := p.walks[0].model
	scorer, now := m.newScorer(), moments{mean: make([]float64, m.Length)}
	copy(now.mean, m.Initial) // a text's start may have moved the estimates, but a curve begins before that
	var nodes []float64
	var lasting float64
	for _, round := range rounds {
		path.Short = p.advanceTo(round, effort)
		if path.Short != nil {
			return path
		}
		if round > 0 {
			now = p.pooled()
		}
		var scores Scores
		leftOut := p.walks[0].links.leftOut()
		scores, nodes = scorer.score(now.mean, now.covariance, leftOut)
		if !(scores.MSD < math.Inf(1)) && len(leftOut) < m.N {
			path.Short = Overflow
			if !m.Reference.At(m.Optimum, leftOut).Known() {
				path.Short = NoReference
			}
			return path
		}
		if m.Guest != nil && scores.Size > guest.NearLimit*m.Guest.Runaway() {
			path.Short = BeyondPrograms
			return path
		}
		if !m.Algorithm.Theorem.Biased { // what is conserved keeps the rounding of the largest variance
			lasting = max(lasting, scores.Variance)
		}
		scores.Rounding = 1e-22*scores.Size*scores.Size + 1e-13*lasting
		effort.Early -= linear.Budget(scorer.work(now.covariance != nil))
		path.Random = now.covariance != nil
		path.Scores = append(path.Scores, scores)
	}
	path.Estimates = m.estimatesOf(now.mean)
	path.NodeMSD = nodes
	return path
}

func (w *walk) advanceTo(round int, effort *Effort) error {
	const checkEvery = 16
	for w.number < round {
		if effort.Jitter == 0 {
			w.look()
			w.skipTowards(round)
			if w.number == round {
				break
			}
		}
		before := w.lastWork
		if err := w.advance(); err != nil {
			return err
		}
		if err := effort.spend(w, min(before, w.lastWork)); err != nil {
			return err
		}
		if w.number%checkEvery == 0 && w.overflowed() {
			return Overflow
		}
		w.disturb(effort.Jitter, effort.JitterSize)
	}
	return nil
}

// spend pays for the last round.
// It gives up as soon as a typical round shows that the early ones cannot all be paid for.
func (e *Effort) spend(w *walk, typical float64) error {
	const roundsToSettle = 3
	left := e.EarlyRounds - w.number
	settled := w.repeated >= roundsToSettle || w.timeVarying && w.number > roundsToSettle
	alike := min(left, w.links.RepeatsThrough()-w.number)
	switch {
	case left < 0 && !e.Late.Take(w.lastWork):
		return OutOfWork
	case left < 0:
	case !e.Early.Take(w.lastWork), settled && w.number < 10*w.period && float64(alike)*typical > float64(e.Early):
		return theory.TooLarge
	}
	return nil
}

func (w *walk) disturb(share, leastSize float64) {
	if share == 0 {
		return
	}
	key := random.Key(0).At(w.number)
	for _, spell := range w.spells {
		estimates := spell.mean[:w.N*w.M]
		size := max(leastSize, floats.Norm(estimates, 2)/math.Sqrt(float64(len(estimates))))
		for i, x := range spell.mean {
			spell.mean[i] += share * (size + math.Abs(x)) * (key.At(i).Uniform() - 0.25) // roundings may add up
		}
	}
}
