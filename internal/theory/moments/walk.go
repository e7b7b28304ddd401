package moments

import (
	"math"
	"slices"

	"github.com/diffnet/diffnet/internal/numeric/linear"
	"github.com/diffnet/diffnet/internal/numeric/random"
	"github.com/diffnet/diffnet/internal/theory"
)

// walk takes the moments through the rounds. It writes a round out anew only if it is unlike the last.
type walk struct {
	*model
	timeline *theory.Timeline
	// number is that of the last round.
	number int
	// covariance is nil while no round has been random. sure says which entries are the same in every trial.
	mean, covariance []float64
	sure             []bool
	// lastMean and lastVariances are from before the last round.
	lastMean, lastVariances []float64

	round *round
	// assumed says which entries round takes for constants. It is nil if that is none, and round then suits any state.
	assumed []bool
	// reused says that the last round was the same as the one before it.
	reused bool
	// keepsAssuming says that writing the round out for any state has failed, or does not pay.
	keepsAssuming bool
	// lastWork is that of the last round, and writingWork that of writing out round.
	lastWork, writingWork float64
	q, scratch            []float64
}

// newWalk returns the state before round 1. It moves the first estimates by up to a share of themselves.
func (m *model) newWalk(jitter float64) (*walk, error) {
	w := &walk{model: m, timeline: m.Timeline(m.Layout),
		mean: make([]float64, m.Length), lastMean: make([]float64, m.Length)}
	w.sure = slices.Repeat([]bool{true}, m.Length)
	w.keepsAssuming = m.N*m.M*m.M > mostTerms/4
	copy(w.mean, m.Initial)
	for i, x := range w.mean { // a zero is the same in all arithmetic
		w.mean[i] += jitter * x * random.Key(0).At(i).Uniform()
	}
	if err := w.write(w.sure); err != nil {
		return nil, err
	}
	w.apply()
	return w, nil
}

func (w *walk) write(assumed []bool) error {
	r, work, err := w.newBuilder(w.number, w.timeline, w.mean, assumed).build()
	w.lastWork += work
	if err == nil {
		w.round, w.writingWork = r, work
		w.assumed = slices.Clone(assumed)
	}
	return err
}

// writeForAnyState makes the round one that can be used again, if it is linear.
func (w *walk) writeForAnyState() {
	before, assumed, work := w.round, w.assumed, w.writingWork
	w.keepsAssuming = w.write(make([]bool, w.Length)) != nil
	if w.keepsAssuming {
		return
	}
	w.assumed = nil
	if w.covariance == nil && w.round.meanWork > work {
		w.round, w.assumed = before, assumed
		w.keepsAssuming = true
	}
}

// assumptionsHold reports whether the entries that the round takes for constants still have those values.
func (w *walk) assumptionsHold() bool {
	for i, assumed := range w.assumed {
		if assumed && !(w.sure[i] && math.Abs(w.mean[i]-w.lastMean[i]) <= 1e-15*math.Abs(w.mean[i])) {
			return false
		}
	}
	return true
}

// advance runs the next round.
func (w *walk) advance() error {
	w.number++
	changed := w.timeline.Enter(w.number)
	w.lastWork = w.timeline.Work
	w.timeline.Work = 0
	if changed {
		if err := whyNotIndependent(w.timeline.Links); err != nil {
			return err
		}
	}
	alike := !changed && !w.timeVarying
	if alike && w.assumed != nil && !w.keepsAssuming {
		w.writeForAnyState()
	}
	w.reused = alike && w.assumptionsHold()
	if !w.reused {
		if err := w.write(w.sure); err != nil {
			return err
		}
	}
	w.apply()
	return nil
}

func (w *walk) apply() {
	r := w.round
	if w.covariance == nil && len(r.sources) > 0 {
		w.covariance = make([]float64, w.Length*w.Length)
		w.scratch = make([]float64, w.Length*w.Length)
		w.lastVariances = make([]float64, w.Length)
	}
	if w.covariance != nil {
		w.advanceCovariance()
		w.lastWork += r.covarianceWork
	}
	w.mean, w.lastMean = w.lastMean, w.mean
	r.advanceMean(w.mean, w.lastMean)
	w.lastWork += r.meanWork + 100
}

func (w *walk) advanceCovariance() {
	r := w.round
	for i, a := range r.next {
		w.lastVariances[i] = w.variance(i)
		w.sure[i] = a.sure()
	}
	for _, column := range r.effects {
		for _, t := range column {
			w.sure[t.Index] = false
		}
	}
	w.q = slices.Grow(w.q[:0], r.blockNumbers)[:r.blockNumbers]
	r.noise(w.q, w.mean, w.covariance)
	r.transform(w.covariance, w.scratch)
	r.addOwnNoise(w.covariance, w.q)
	linear.MirrorLower(w.covariance, w.Length)
}

func (w *walk) variance(i int) float64 {
	if w.covariance == nil {
		return 0
	}
	return w.covariance[i*w.Length+i]
}

// rests reports whether the last round changed the moments by no more than rounding, and the next is like it.
// The estimates are also looked at alone, since the rest of the state may have other units.
func (w *walk) rests() bool {
	return w.reused && w.restsUpTo(w.N*w.M) && w.restsUpTo(w.Length)
}

func (w *walk) restsUpTo(entries int) bool {
	const negligible = 1e-140
	size, move, variance, growth := negligible, 0.0, negligible*negligible, 0.0
	for i, x := range w.mean[:entries] {
		size = max(size, math.Abs(x))
		move = max(move, math.Abs(x-w.lastMean[i]))
		if w.covariance != nil {
			variance = max(variance, w.variance(i))
			growth = max(growth, math.Abs(w.variance(i)-w.lastVariances[i]))
		}
	}
	return move <= max(1e-15*size, 1e-12*math.Sqrt(variance), negligible) && growth <= max(1e-12*variance, 1e-30*size*size)
}

// skipTo passes over rounds that would change nothing, up to a round at most.
func (w *walk) skipTo(round int) { w.number = max(w.number, min(round, w.timeline.QuietThrough())) }
