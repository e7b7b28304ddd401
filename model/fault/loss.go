package fault

import (
	"github.com/diffnet/diffnet/internal/input/declare"
	"github.com/diffnet/diffnet/internal/numeric/lanes"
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
	chains := &bursts{keys: keys, probability: p, stay: 1 - leave, enter: leave * p / (1 - p), good: make(lanes.Mask, len(keys))}
	return effect{decide: func(m *message) {
		chains.moveTo(m.round)
		lanes.And(m.arrives, chains.good)
	}}
}

// bursts is Gilbert's two-state chain in each trial. In a bad round, every message is lost.
type bursts struct {
	keys lanes.Keys
	// probability is that of a bad round, stay that of a bad round after a bad one, and enter that after a good one.
	probability, stay, enter float64
	// good is the state in round known, the last that was asked for. Keeping it saves time and changes no result.
	known int
	good  lanes.Mask
}

func (b *bursts) moveTo(round int) {
	switch {
	case b.known > 0 && round == b.known:
	case b.known > 0 && round == b.known+1:
		lanes.StepChains(b.good, b.keys, round, b.enter, b.stay)
	default:
		for t := range b.keys {
			b.jump(t, round)
		}
	}
	b.known = round
}

// jump brings one trial to any round.
func (b *bursts) jump(t, round int) {
	for next := b.goBack(t, round) + 1; next <= round; next++ {
		lanes.StepChains(b.good[t:t+1], b.keys[t:], next, b.enter, b.stay)
	}
}

// goBack walks back from a round to one in which a trial's state is known, gives it that state, and returns that round.
// It is the last round asked for, or a round whose draw gives the same state after either state, or round 0.
func (b *bursts) goBack(t, round int) int {
	for ; round > 0; round-- {
		if round == b.known {
			return round
		}
		if u := b.keys[t].At(round).Uniform(); (u < b.stay) == (u < b.enter) {
			b.good[t] = lanes.OnIf(u >= b.stay)
			return round
		}
	}
	b.good[t] = lanes.OnIf(b.keys[t].At(0).Uniform() >= b.probability)
	return 0
}
