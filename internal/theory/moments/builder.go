package moments

import (
	"cmp"
	"slices"
)

// builder writes out one round.
type builder struct {
	*model
	adder
	links *links
	// round is 0 for the start.
	round int
	// before is the state before the round, and after the state that it leaves.
	before, after vector
	sources       []*source
	// noises counts those of all the sources.
	noises int
	// work is what was done beside adding.
	work float64
	err  error
}

// newBuilder takes the entries of the state that are sure for the constants that a mean gives.
func (m *model) newBuilder(round int, l *links, mean []float64, sure []bool) *builder {
	b := &builder{model: m, links: l, round: round, before: make(vector, m.size)}
	for i := range b.before {
		if sure[i] {
			b.before[i].constant = mean[i]
		} else {
			b.before[i].terms = []term{{Index: i, Weight: 1}}
		}
	}
	b.after = slices.Clone(b.before)
	return b
}

// build returns the round, and roughly the work that it took.
func (b *builder) build() (r *round, work float64, err error) {
	if b.round == 0 {
		b.rule.start(b)
	} else {
		b.moveOptimum()
		b.rule.round(b)
	}
	const workOfAdding = 8
	work = b.work + workOfAdding*float64(b.added+2*b.size)
	if b.failed() {
		return nil, work, cmp.Or(b.err, errTooLarge)
	}
	return newRound(b.after, b.sources), work, nil
}

func (b *builder) fail(err error) { b.err = cmp.Or(b.err, err) }

// mostAdded bounds the work of writing out one round.
const mostAdded = 100_000_000

func (b *builder) failed() bool { return b.err != nil || b.overflowed() || b.added > mostAdded }

func (b *builder) moveOptimum() {
	if b.drift.count > 0 {
		sigma := b.Specs[0].Drift()
		copy(b.after[b.drift.from:], b.sum(1, b.load(b.drift)[0], 1, b.whiteNoise(b.m, sigma*sigma)))
	}
}

// load returns the vectors at a place before the round.
func (b *builder) load(p place) []vector {
	vectors := make([]vector, p.count)
	for i := range vectors {
		vectors[i] = b.before[p.at(i):][:p.rows]
	}
	return vectors
}

// store sets the vector at a place of each node that takes part in the round.
func (b *builder) store(p place, vectors []vector) {
	for k, v := range vectors {
		if !b.links.down.Has(k) && !b.links.skips(k, b.round) {
			copy(b.after[p.at(k):], v)
		}
	}
}

// eachNode returns a value of each node, or zeros once the builder has failed.
func (b *builder) eachNode(rows int, value func(k int) vector) []vector {
	values := make([]vector, b.n)
	for k := range values {
		if b.failed() {
			values[k] = make(vector, rows)
		} else {
			values[k] = value(k)
		}
	}
	return values
}

// step returns mu_k in the round.
func (b *builder) step(k int) float64 { return b.Steps[k] * b.Options.Decay.Factor(max(b.round, 1)) }
