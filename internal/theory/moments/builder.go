package moments

import (
	"cmp"
	"math"
	"slices"

	"github.com/diffnet/diffnet/internal/network/rota"
	"github.com/diffnet/diffnet/internal/theory"
)

// builder writes out one round.
type builder struct {
	*model
	adder
	draws
	// subsets holds those of each event, once they have been needed.
	subsets  map[int][]subset
	links    *links
	arrivals [][]theory.Arrival
	matrices *rota.Matrices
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

// newBuilder takes the entries of the state that are sure for the constants that a mean gives. sure may be nil.
func (m *model) newBuilder(l *links, arrivals [][]theory.Arrival, mean []float64, sure []bool) *builder {
	b := &builder{
		model: m, links: l, arrivals: arrivals, matrices: m.matricesOf(l.round), round: l.round,
		before: make(vector, m.Length), subsets: map[int][]subset{},
	}
	for i := range b.before {
		if sure != nil && sure[i] {
			b.before[i].constant = mean[i]
		} else {
			b.before[i].terms = []term{{Index: i, Weight: 1}}
		}
	}
	for _, k := range l.Forgetting {
		b.forget(k)
	}
	b.after = slices.Clone(b.before)
	return b
}

// forget makes a node begin the round as it was at the start.
func (b *builder) forget(k int) {
	for name, v := range b.Program.Kept {
		from, to := b.PartsOf(v.Type, k)
		for i := b.Kept[name] + from*v.Rows(b.M); i < b.Kept[name]+to*v.Rows(b.M); i++ {
			b.before[i] = affine{constant: b.first[i]}
			if math.IsNaN(b.first[i]) {
				b.fail(ForgetsToADraw)
			}
		}
	}
}

// build returns the round, and roughly the work that it took.
func (b *builder) build() (r *round, work float64, err error) {
	if b.round == 0 {
		b.run(b.Program.Start, b.Program.StartDraws())
	} else {
		b.moveOptimum()
		b.run(b.Program.Round, b.Program.Draws())
	}
	b.averageOverDraws()
	// Each operation makes a short vector for each node, and each exchange some for each arc.
	const workOfAdding, workOfAVector = 8, 120
	vectors := len(b.Program.Round.Ops)*b.N + 3*len(b.Program.Exchanges)*len(b.Arcs.All)
	work = b.work + float64(workOfAdding*(b.added+2*b.Length)+workOfAVector*vectors)
	if b.failed() {
		return nil, work, cmp.Or[error](b.err, BeyondMemory)
	}
	return newRound(b.after, b.sources), work, nil
}

func (b *builder) fail(err error) { b.err = cmp.Or(b.err, err) }

// mostAdded bounds the work of writing out one round.
const mostAdded = 100_000_000

func (b *builder) failed() bool { return b.err != nil || b.overflowed() || b.added > mostAdded }

func (b *builder) moveOptimum() {
	if b.drift > 0 {
		sigma := b.Specs[0].Drift()
		copy(b.after[b.drift:], b.sum(1, b.before[b.drift:][:b.M], 1, b.whiteNoise(b.M, sigma*sigma)))
	}
}
