package moments

import (
	"math"
	"slices"

	"github.com/diffnet/diffnet/internal/numeric/random"
)

// walk takes the moments through the rounds. It writes a round out anew only if it is unlike that of a period before.
type walk struct {
	*model
	mixture
	links *links
	// number is that of the last round.
	number int
	// sure says which entries are the same in every trial.
	sure []bool
	// written holds the last writing of each phase, or nil.
	written []*writing
	// repeated counts the latest rounds that were the same as those of a period before.
	repeated int
	// keepsAssuming says that writing a round out for any state has failed, or does not pay.
	keepsAssuming bool
	// lastWork is that of the last round.
	lastWork float64
	rest     rest
}

// writing is a round as it is written out for each spell.
type writing struct {
	rounds []*round
	// assumed says which entries it takes for constants, which values holds. It is nil if the rounds suit any state.
	assumed []bool
	values  []float64
	work    float64
	terms   int
}

// newWalk returns the state before round 1. It moves the first estimates by up to a share of themselves.
func (m *model) newWalk(jitter float64) (*walk, error) {
	mean := make([]float64, m.Length)
	w := &walk{model: m, mixture: mixture{spells: []moments{{mean: mean}}}, links: m.newLinks()}
	w.sure = slices.Repeat([]bool{true}, m.Length)
	w.written = make([]*writing, m.period)
	w.keepsAssuming = m.N*m.M*m.M > mostTerms/4
	copy(mean, m.Initial)
	for i, x := range mean { // a zero is the same in all arithmetic
		mean[i] += jitter * x * random.Key(0).At(i).Uniform()
	}
	start, err := w.write(w.sure)
	if err == nil {
		w.apply(start)
		w.keepFirstState()
	}
	return w, err
}

func (w *walk) keepFirstState() {
	if len(w.Forgetful()) == 0 {
		return
	}
	w.first = slices.Clone(w.spells[0].mean)
	for i, sure := range w.sure {
		if !sure {
			w.first[i] = math.NaN()
		}
	}
}

// write takes some entries for constants, or none if assumed is nil.
func (w *walk) write(assumed []bool) (*writing, error) {
	mean, result := w.spells[0].mean, &writing{}
	if slices.Contains(assumed, true) {
		result.assumed = slices.Clone(assumed)
		result.values = slices.Clone(mean)
	}
	for spell := range w.spells {
		b := w.newBuilder(w.links, w.links.arrivalsIn(spell), mean, result.assumed)
		r, work, err := b.build()
		w.lastWork += work
		result.work += work
		result.terms += b.made
		if err == nil && result.terms > mostTerms {
			err = BeyondMemory
		}
		if err != nil {
			return nil, err
		}
		result.rounds = append(result.rounds, r)
	}
	return result, nil
}

// forAnyState returns a writing that can be used again whatever the state, if the round is linear and that pays.
func (w *walk) forAnyState(last *writing) *writing {
	general, err := w.write(nil)
	w.keepsAssuming = err != nil || w.spells[0].covariance == nil && general.rounds[0].meanWork > last.work
	if w.keepsAssuming {
		return last
	}
	return general
}

// suits reports whether the entries that a writing takes for constants still have those values.
func (w *walk) suits(last *writing) bool {
	mean := w.spells[0].mean
	for i, assumed := range last.assumed {
		if assumed && !(w.sure[i] && math.Abs(mean[i]-last.values[i]) <= 1e-15*math.Abs(mean[i])) {
			return false
		}
	}
	return true
}

// advance runs the next round.
func (w *walk) advance() error {
	w.number++
	alike, err := w.links.enter(w.number)
	w.lastWork, w.links.Work = w.links.Work, 0
	if err != nil {
		return err
	}
	if chains := len(w.links.chains); chains > 0 && w.Length*w.Length<<chains > mostNumbers {
		return BeyondMemory
	}
	w.use(w.links.chains)
	phase := (w.number - 1) % w.period
	now := w.written[phase]
	alike = alike && !w.timeVarying && now != nil
	if alike && now.assumed != nil && !w.keepsAssuming {
		now = w.forAnyState(now)
	}
	w.repeated++
	if !alike || !w.suits(now) {
		w.repeated = 0
		if now, err = w.write(w.sure); err != nil {
			return err
		}
	}
	w.written[phase] = nil
	if !w.timeVarying && (w.period == 1 || now.terms*w.period <= mostTerms) {
		w.written[phase] = now
	}
	w.apply(now)
	return nil
}

func (w *walk) apply(now *writing) {
	w.lastWork += 100 + w.mixture.advance(now.rounds, &w.space)
	if w.spells[0].covariance == nil && len(w.spells) == 1 {
		return
	}
	for i := range w.sure {
		w.sure[i] = !slices.ContainsFunc(now.rounds, func(r *round) bool {
			return !r.sure[i] || r.next[i].constant != now.rounds[0].next[i].constant
		})
	}
}

// overflowed reports whether the moments are too large to go on with.
func (w *walk) overflowed() bool {
	var size float64
	for i, x := range w.spells[0].mean {
		size += math.Abs(x) + math.Abs(w.spells[0].variance(i))
	}
	return !(size < 1e280)
}
