package fault

import (
	"github.com/diffnet/diffnet/internal/input/declare"
	"github.com/diffnet/diffnet/internal/numeric/lanes"
	"github.com/diffnet/diffnet/internal/numeric/random"
)

// Loss drops messages by chance, either independently or in bursts.
const Loss Kind = "loss"

var (
	lossProbability = &declare.Key{
		Name: "probability", Form: declare.Number, High: 1, Required: true,
		Called: "a number between 0 and 1", Meaning: "The chance that a message is lost.",
	}
	lossBurst = &declare.Key{
		Name: "burst", Form: declare.Number, Low: 1, High: 100_000,
		Meaning: "The mean length of a bad spell.",
	}
)

var lossKind = &declaration{
	name:      Loss,
	keys:      []*declare.Key{lossProbability, lossBurst},
	check:     checkLoss,
	idle:      func(f Fault) bool { return f.value(lossProbability) == 0 },
	effect:    newLoss,
	summarise: summariseLoss,
}

func bursty(f Fault) bool { return f.value(lossBurst) > 0 && f.value(lossProbability) < 1 }

func checkLoss(f Fault, _ declare.Experiment) declare.Finding {
	// Good spells last burst (1 - p) / p rounds on average, and that cannot be less than one round.
	p := f.value(lossProbability)
	if least := p / (1 - p); bursty(f) && f.value(lossBurst) < least*(1-1e-12) {
		return declare.Refuse(lossBurst.Name, "a probability of %g needs bad spells of at least %.4g rounds on average", p, least)
	}
	return declare.Finding{}
}

func summariseLoss(f Fault, p *Profile) {
	p.Delivery *= 1 - f.value(lossProbability)
	if bursty(f) {
		p.Burst = max(p.Burst, f.value(lossBurst))
	}
}

func newLoss(f Fault, keys lanes.Keys) effect {
	p := f.value(lossProbability)
	if !bursty(f) {
		return effect{decide: func(m *message) { lanes.ClearWithChance(m.arrives, keys, m.round, m.exchange, p) }}
	}
	leave := 1 / f.value(lossBurst)
	chains := make([]burst, len(keys))
	for t, key := range keys {
		chains[t] = burst{key: key, probability: p, stay: 1 - leave, enter: leave * p / (1 - p)}
	}
	return effect{decide: func(m *message) {
		for t := range chains {
			m.arrives[t] &^= lanes.OnIf(chains[t].badIn(m.round))
		}
	}}
}

// burst is Gilbert's two-state chain in one trial. In a bad round, every message is lost.
type burst struct {
	key random.Key
	// probability is that of a bad round, stay that of a bad round after a bad one, and enter that after a good one.
	probability, stay, enter float64
	// bad is the state in round known, the last that was asked for. Keeping it saves time and changes no result.
	known int
	bad   bool
}

func (b *burst) badIn(round int) bool {
	if round != b.known+1 || b.known == 0 {
		b.findKnownRound(round)
	}
	for b.known < round {
		b.known++
		chance := b.enter
		if b.bad {
			chance = b.stay
		}
		b.bad = b.key.At(b.known).Uniform() < chance
	}
	return b.bad
}

// findKnownRound walks back from a round to one whose state is known. That is the last round
// asked for, or a round whose draw gives the same state after either state, or round 0.
func (b *burst) findKnownRound(round int) {
	for ; round > 0; round-- {
		if round == b.known {
			return
		}
		if u := b.key.At(round).Uniform(); (u < b.stay) == (u < b.enter) {
			b.known = round
			b.bad = u < b.stay
			return
		}
	}
	b.known = 0
	b.bad = b.key.At(0).Uniform() < b.probability
}
