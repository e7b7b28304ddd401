package fault

import "github.com/diffnet/diffnet/internal/random"

// loss drops each message independently.
type loss struct {
	key         random.Key
	probability float64
}

func newLoss(f Fault, key random.Key) effect {
	if !bursty(f) {
		return &loss{key, f.Probability}
	}
	leave := 1 / f.Burst
	return &burst{loss: loss{key, f.Probability}, stay: 1 - leave, enter: leave * f.Probability / (1 - f.Probability)}
}

func bursty(f Fault) bool { return f.Burst > 0 && f.Probability < 1 }

func (l *loss) apply(m *message) {
	m.Lost = m.Lost || l.key.At(m.round).At(m.exchange).Uniform() < l.probability
}

func summariseLoss(f Fault, p *Profile) {
	p.Delivery *= 1 - f.Probability
	if bursty(f) {
		p.Burst = max(p.Burst, f.Burst)
	}
}

// burst is Gilbert's two-state chain: in a bad round everything is lost.
type burst struct {
	loss
	// The probability of a bad round after a bad one, and after a good one.
	stay, enter float64
	// The last answer, which saves walking back. It changes no result.
	known int
	bad   bool
}

func (b *burst) apply(m *message) {
	// Walk back to a round whose draw decides it whatever came before, then forward.
	round := m.round
	for ; round > 0 && round != b.known; round-- {
		if u := b.key.At(round).Uniform(); (u < b.stay) == (u < b.enter) {
			b.known, b.bad = round, u < b.stay
			break
		}
	}
	if round == 0 {
		b.known, b.bad = 0, b.key.At(0).Uniform() < b.probability
	}
	for b.known < m.round {
		b.known++
		u := b.key.At(b.known).Uniform()
		b.bad = b.bad && u < b.stay || !b.bad && u < b.enter
	}
	m.Lost = m.Lost || b.bad
}
