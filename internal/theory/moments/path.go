package moments

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/numeric/linear"
	"github.com/diffnet/diffnet/internal/numeric/random"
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
	// Estimates holds the means in the last round that was asked for, and NodeMSD each node's MSD. Both are nil if the path is short.
	Estimates, NodeMSD []float64
}

// Effort bounds the work on a path, in about the time of a scalar operation.
type Effort struct {
	// Early is for the rounds through EarlyRounds, and Late for all others.
	Early, Late linear.Budget
	EarlyRounds int
	// Jitter, unless it is 0, disturbs the state by that share of its size, at the start and in every round.
	// That shows what
	// rounding could do. The size counts as at least JitterSize, since terms of that size may cancel in it.
	Jitter, JitterSize float64
}

// Follow returns the path through some rounds, which are sorted. Round 0 is the start.
func Follow(p Problem, rounds []int, effort Effort) (path Path) {
	m, err := newModel(p)
	if err != nil {
		return Path{Short: err}
	}
	w, err := m.newWalk(effort.Jitter)
	if err != nil {
		return Path{Short: err}
	}
	scorer, mean := m.newScorer(), make([]float64, m.Length)
	copy(mean, p.Initial) // a text's start may have moved the estimates, but a curve begins before that
	effort.EarlyRounds = min(effort.EarlyRounds, rounds[len(rounds)-1])
	var nodes []float64
	for _, round := range rounds {
		path.Short = w.advanceTo(round, &effort)
		if path.Short != nil {
			return path
		}
		var scores Scores
		if round == 0 {
			scores, nodes = scorer.score(mean, nil, nil)
		} else {
			scores, nodes = scorer.score(w.mean, w.covariance, w.timeline.Down)
		}
		effort.Early -= linear.Budget(scorer.work(w.covariance != nil))
		path.Random = w.covariance != nil
		path.Scores = append(path.Scores, scores)
	}
	path.Estimates = w.mean[:m.N*m.M]
	path.NodeMSD = nodes
	return path
}

func (w *walk) advanceTo(round int, effort *Effort) error {
	// lookEvery is the rounds between two looks at the state.
	const lookEvery = 16
	for w.number < round {
		if w.number%lookEvery == 0 && effort.Jitter == 0 && w.rests() {
			w.skipTo(round)
			if w.number == round {
				break
			}
		}
		if err := w.advance(); err != nil {
			return err
		}
		if err := effort.spend(w); err != nil {
			return err
		}
		if w.number%lookEvery == 0 && !(floats.Norm(w.mean, 1)+floats.Norm(w.lastVariances, 1) < 1e280) {
			return Overflow
		}
		w.disturb(effort.Jitter, effort.JitterSize)
	}
	return nil
}

// spend pays for the last round. It gives up as soon as it is plain that the early rounds cannot all be paid for.
func (e *Effort) spend(w *walk) error {
	const firstTypicalRound = 4
	left := e.EarlyRounds - w.number
	staysAlike := w.number == firstTypicalRound && w.timeline.QuietThrough() > e.EarlyRounds
	switch {
	case left < 0 && !e.Late.Take(w.lastWork):
		return OutOfWork
	case left < 0:
	case !e.Early.Take(w.lastWork), staysAlike && float64(left)*w.lastWork > float64(e.Early):
		return theory.TooLarge
	}
	return nil
}

func (w *walk) disturb(share, leastSize float64) {
	if share == 0 {
		return
	}
	estimates, key := w.mean[:w.N*w.M], random.Key(0).At(w.number)
	size := max(leastSize, floats.Norm(estimates, 2)/math.Sqrt(float64(len(estimates))))
	for i, x := range w.mean {
		w.mean[i] += share * (size + math.Abs(x)) * (key.At(i).Uniform() - 0.25) // roundings may add up
	}
}
