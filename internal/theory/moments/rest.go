package moments

import "math"

// rest tells when the moments have stopped changing from period to period.
type rest struct {
	// mean and variances are those of round in.
	mean, variances []float64
	in              int
	// through is the last round up to which they are known to stay as they are.
	through int
}

// look is called before each round, and now and then compares the moments with those of a period before.
func (w *walk) look() {
	const lookEvery = 16
	r, since := &w.rest, w.number%(lookEvery*w.period)
	switch {
	case w.repeated == 0:
	case since == (lookEvery-1)*w.period:
		now := w.pooled()
		r.mean = append(r.mean[:0], now.mean...)
		r.variances = r.variances[:0]
		r.in = w.number
		for i := range now.mean {
			r.variances = append(r.variances, now.variance(i))
		}
	case since == 0 && w.repeated >= w.period && r.in == w.number-w.period:
		// The estimates are also looked at alone, since the rest of the state may have other units.
		if now := w.pooled(); r.holds(now, w.N*w.M) && r.holds(now, w.Length) {
			r.through = w.links.repeatsThrough()
		}
	}
}

// holds reports whether the first entries have changed by no more than rounding.
func (r *rest) holds(now moments, entries int) bool {
	const negligible = 1e-140
	size, move, variance, growth := negligible, 0.0, negligible*negligible, 0.0
	for i, x := range now.mean[:entries] {
		size = max(size, math.Abs(x))
		move = max(move, math.Abs(x-r.mean[i]))
		variance = max(variance, now.variance(i))
		growth = max(growth, math.Abs(now.variance(i)-r.variances[i]))
	}
	return move <= max(1e-15*size, 1e-12*math.Sqrt(variance), negligible) && growth <= max(1e-12*variance, 1e-30*size*size)
}

// skipTowards passes over whole periods that would change nothing, up to a round at most.
func (w *walk) skipTowards(round int) {
	w.number += max(min(round, w.rest.through)-w.number, 0) / w.period * w.period
}
