package fault

import (
	"fmt"
	"slices"
	"time"

	"github.com/diffnet/diffnet/internal/numeric/lanes"
	"github.com/diffnet/diffnet/internal/numeric/random"
)

// Trial names one repeat of an experiment's random parts, on one arc.
type Trial struct {
	Seed   int64
	Number int
	Arc    Arc
}

// Span is the values of a message in several trials, with a lane for each.
type Span = lanes.Span

// message is one exchange, in all the trials of a bundle.
type message struct {
	round, exchange int
	// arrives is cleared in the trials that lose the message.
	arrives lanes.Mask
	// lag and wait are those of Fate. They are the same in every trial.
	lag  int
	wait time.Duration
}

// A fault's effect decides the fate of messages, or distorts their values, or both. Either part may be nil.
type effect struct {
	decide func(m *message)
	// distort takes the values of the trials from first on.
	distort func(first, round, exchange int, values Span)
}

// Bundle applies the same faults to the messages of several trials side by side.
// It is not safe for concurrent use.
type Bundle struct {
	// active has the effects of the faults that hold in rounds from <= i < until.
	// It lies in few while that has room, which spares every message a cache miss.
	active      []effect
	few         [2]effect
	from, until int
	// decides and distorts say whether any of them has that part.
	decides, distorts bool
	// current is here so that Decide does not allocate.
	current message

	// effects has an entry for each of the faults. holding is working space.
	faults  Schedule
	effects []effect
	holding []int
	windows windows
}

// NewBundle returns the bundle on which all the given faults act, in their order, but lies first.
func NewBundle(faults Schedule, trials []Trial) (*Bundle, error) {
	b := &Bundle{faults: faults, effects: make([]effect, 0, len(faults)), windows: newWindows(faults), holding: make([]int, 0, len(faults))}
	b.active = b.few[:0]
	type stream struct {
		kind Kind
		from int
	}
	ranks := map[stream]int{}
	for _, f := range faults {
		kind, ok := kinds[f.Kind]
		if !ok {
			return nil, fmt.Errorf("unknown fault %q", f.Kind)
		}
		if !f.wellFormed() {
			return nil, fmt.Errorf("the formula %q has a mistake", f.Sends)
		}
		name := stream{f.Kind, f.From}
		b.effects = append(b.effects, kind.effect(f, streamKeys(f, ranks[name], trials)))
		ranks[name]++
	}
	return b, nil
}

// streamKeys returns the part of a fault's random keys that is the same in every round.
//
// It depends on the fault's kind, its first round, and its rank among the arc's faults
// that share both. So adding or removing any other fault does not change its draws.
func streamKeys(f Fault, rank int, trials []Trial) lanes.Keys {
	keys := make(lanes.Keys, len(trials))
	var ofSeed random.Key
	for t, trial := range trials {
		if t == 0 || trial.Seed != trials[t-1].Seed {
			ofSeed = random.Named(trial.Seed, "fault", string(f.Kind)).At(f.From).At(rank)
		}
		keys[t] = ofSeed.At(trial.Number).At(trial.Arc[0]).At(trial.Arc[1])
	}
	return keys
}

// Decide clears the entries of the trials that lose a message, and returns its Lag and Wait.
func (b *Bundle) Decide(round, exchange int, arrives []uint64) (lag int, wait time.Duration) {
	m := &b.current
	m.round, m.exchange = round, exchange
	m.lag, m.wait = 0, 0
	m.arrives = arrives
	for _, e := range b.activeIn(round) {
		if e.decide != nil {
			e.decide(m)
		}
	}
	return m.lag, m.wait
}

// Distorts reports whether Distort can change any value in a round.
func (b *Bundle) Distorts(round int) bool {
	b.activeIn(round)
	return b.distorts
}

// Decides reports whether Decide can do anything in a round. It is for diffnet's own packages.
func (b *Bundle) Decides(round int) bool {
	b.activeIn(round)
	return b.decides
}

// Distort changes a message's values in place, to those that its receiver gets.
func (b *Bundle) Distort(round, exchange int, values Span) { b.DistortFrom(0, round, exchange, values) }

// DistortFrom is Distort for some of the trials, from a first on. It is for diffnet's own packages.
func (b *Bundle) DistortFrom(first, round, exchange int, values Span) {
	for _, e := range b.activeIn(round) {
		if e.distort != nil {
			e.distort(first, round, exchange, values)
		}
	}
}

func (b *Bundle) activeIn(round int) []effect {
	if round < b.from || round >= b.until {
		b.moveTo(round)
	}
	return b.active
}

func (b *Bundle) moveTo(round int) {
	b.holding = b.windows.holding(round, b.holding)
	b.from = round
	b.until = b.windows.nextStart(round)
	rank := func(i int) int {
		if b.faults[i].Kind.declared().atSender {
			return 0
		}
		return 1
	}
	slices.SortStableFunc(b.holding, func(i, j int) int { return rank(i) - rank(j) })
	b.active = b.active[:0]
	for _, i := range b.holding {
		b.active = append(b.active, b.effects[i])
		b.until = min(b.until, b.faults[i].end())
	}
	b.decides = slices.ContainsFunc(b.active, func(e effect) bool { return e.decide != nil })
	b.distorts = slices.ContainsFunc(b.active, func(e effect) bool { return e.distort != nil })
}
