package moments

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/diffnet/diffnet/internal/numeric/linear"
	"github.com/diffnet/diffnet/internal/theory"
)

// This file finds the steady state of a long state, or of one with spells, if it conserves nothing.
// With L for what a period does to the covariances, it solves P - L(P) = C by GMRES. Each product runs some
// periods, which ends the fast modes, and solves Stein's equation for the slow ones of the mean T.

var errConserves = errors.New("the round conserves something")

type iteration struct {
	*settling
	slow *linear.SlowStein
	// moving is 0 for the entries that no round changes, as at a node that is down, and 1 for the others.
	moving []float64
	// periods is the number of those in a product.
	periods int
}

func (s *settling) byIterating() Steady {
	const mostPeriods, folds = 256, 2.5
	it := iteration{settling: s, moving: s.moving()}
	var columnWork float64
	for _, r := range slices.Concat(s.rounds...) {
		columnWork += 2 * vectorShare * r.meanWork
	}
	it.slow = linear.NewSlowStein(it.moving, s.transformColumns, columnWork, min(1e-2*s.Decay, 1e-8), s.budget)
	switch {
	case it.slow == nil:
		return Steady{Short: theory.TooLarge}
	case !it.slow.Decays() || it.frozenByChance():
		return Steady{Short: errConserves}
	}
	fastest := it.slow.RateOfTheRest()
	for _, c := range s.chains {
		fastest = min(fastest, -float64(s.period)*math.Log(math.Abs(c.stay-c.enter)))
	}
	it.periods = int(min(2+folds/fastest, mostPeriods))
	steady := Steady{Stability: Stable}
	if !s.Proven() {
		steady.Stability, steady.Short = it.stability()
	}
	if steady.Stability == Stable && !s.OnlyStability {
		steady.Short = it.fillIn(&steady)
	}
	return steady
}

func (s *settling) moving() []float64 {
	moving := make([]float64, s.Length)
	for _, r := range slices.Concat(s.rounds...) {
		for i, a := range r.next {
			if a.constant != 0 || !slices.Equal(a.terms, []term{{Index: i, Weight: 1}}) {
				moving[i] = 1
			}
		}
		for _, t := range slices.Concat(r.effects...) {
			moving[t.Index] = 1
		}
	}
	return moving
}

// frozenByChance reports whether an entry that no round changes differs from trial to trial.
func (it iteration) frozenByChance() bool {
	for i, moves := range it.moving {
		if moves == 0 && it.spells[0].variance(i) > 0 {
			return true
		}
	}
	return false
}

// runPeriod takes the means and the covariances of all spells, one after another, through a period. Either may be nil.
func (it iteration) runPeriod(means, covariances []float64) {
	n, x := it.Length, mixture{chains: it.chains, spells: make([]moments, len(it.spells))}
	for spell := range x.spells {
		if means != nil {
			x.spells[spell].mean = means[spell*n:][:n]
		}
		if covariances != nil {
			x.spells[spell].covariance = covariances[spell*n*n:][:n*n]
		}
	}
	for _, rounds := range it.rounds {
		if covariances == nil {
			x.advanceMeans(rounds, &it.space)
		} else {
			x.advance(rounds, &it.space)
		}
	}
}

// pool returns the mean over the spells of what each has.
func (it iteration) pool(all []float64) []float64 {
	sum := make([]float64, len(all)/len(it.spells))
	for spell := range it.spells {
		floats.AddScaled(sum, it.chanceOf(spell), all[spell*len(sum):][:len(sum)])
	}
	return sum
}

// roughly returns about the sum of L^t(C) over all t.
func (it iteration) roughly(c []float64) []float64 {
	sum, left := make([]float64, len(c)), slices.Clone(c)
	for range it.periods {
		floats.Add(sum, left)
		it.runPeriod(nil, left)
	}
	slow := it.slow.Solve(it.pool(left))
	for part := range slices.Chunk(sum, len(slow)) {
		floats.Add(part, slow)
	}
	return sum
}

// solve returns a P, and the norm of P - L(P) - C. That is within a goal unless the work or the precision runs out.
func (it iteration) solve(c []float64, goal float64) (p []float64, residual float64, err error) {
	subtractNext := func(dst, p []float64) {
		copy(dst, p)
		it.runPeriod(nil, dst)
		floats.SubTo(dst, p, dst)
	}
	const leastProducts = 5
	work := float64(it.periods+1)*it.periodWork() + it.slow.Work()
	if leastProducts*work > float64(*it.budget) {
		return nil, 0, theory.TooLarge
	}
	system := linear.System{Apply: func(dst, x []float64) { subtractNext(dst, it.roughly(x)) }, Target: c, Work: work}
	p = it.roughly(system.LeastResidual(goal, it.budget))
	check := make([]float64, len(c))
	subtractNext(check, p)
	residual = floats.Distance(check, c, 2)
	if !it.budget.Take(2 * work) {
		err = theory.TooLarge
	}
	return p, residual, err
}

// stability goes by Lyapunov's theorem: if P - L(P) is positive definite, L is stable just if P is.
func (it iteration) stability() (Stability, error) {
	n, identity := it.Length, it.identity()
	for i, moves := range it.moving {
		identity[i*n+i] = moves
	}
	p, residual, err := it.solve(slices.Repeat(identity, len(it.spells)), 0.5)
	if p == nil || !(residual < 0.9) {
		return Undecided, cmp.Or[error](err, Unresolved)
	}
	for part := range slices.Chunk(p, n*n) {
		for i, moves := range it.moving {
			part[i*n+i] += 1 - moves
		}
		if !new(mat.Cholesky).Factorize(mat.NewSymDense(n, part)) {
			return Unstable, nil
		}
	}
	return Stable, nil
}

// fillIn gives a steady state its scores, or returns why it cannot.
func (it iteration) fillIn(steady *Steady) error {
	// The residual may be a slow mode's, which holds a far smaller share of C than of P.
	const accuracy, worst = 1e-9, 1e-6
	means, err := it.steadyMeans()
	if err != nil {
		return err
	}
	c := make([]float64, len(means)*it.Length)
	it.runPeriod(slices.Clone(means), c)
	size := floats.Norm(c, 2)
	p, residual, err := it.solve(c, accuracy*size)
	if p == nil || !(residual <= worst*size) {
		return cmp.Or[error](err, Unresolved)
	}
	end := mixture{chains: it.chains}
	for spell := range it.spells {
		n := it.Length
		end.spells = append(end.spells, moments{means[spell*n:][:n], p[spell*n*n:][:n*n]})
	}
	it.score(steady, end.pooled())
	return nil
}

// steadyMeans returns those of all spells, by Newton's method with GMRES on the map of many periods.
func (it iteration) steadyMeans() ([]float64, error) {
	const periods, passes = 33, 6
	var means []float64
	var work float64
	for spell, r := range it.rounds[0] {
		means = append(means, it.spells[spell].mean...)
		work += periods * float64(it.period) * (r.meanWork + float64(10*it.Length*len(it.chains)))
	}
	change := func(from []float64) []float64 {
		to := slices.Clone(from)
		for range periods {
			it.runPeriod(to, nil)
		}
		return floats.SubTo(to, to, from)
	}
	atZero, size := change(make([]float64, len(means))), math.Inf(1)
	for range passes {
		defect, before := change(means), size
		size = floats.Norm(defect, 2)
		if size == 0 || size > before/2 {
			break
		}
		scale := max(floats.Norm(means, 2), size) // at which the constant is not lost in rounding, nor the rest in it
		apply := func(dst, x []float64) {
			floats.SubTo(dst, atZero, change(floats.ScaleTo(dst, scale, x)))
			floats.Scale(1/scale, dst)
		}
		floats.Add(means, linear.System{Apply: apply, Target: defect, Work: work}.LeastResidual(1e-8*size, it.budget))
	}
	if !(floats.Norm(change(means), 2) <= 1e-13*floats.Norm(means, 2)) {
		return nil, theory.TooLarge
	}
	return means, nil
}
