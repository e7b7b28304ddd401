package fault

import "github.com/diffnet/diffnet/internal/random"

// noise adds N(0, sigma^2) to each received value.
type noise struct {
	key   random.Key
	sigma float64
}

func newNoise(f Fault, key random.Key) effect { return &noise{key, f.Sigma} }

func (n *noise) apply(m *message) {
	key := n.key.At(m.round).At(m.exchange)
	for i := range m.values {
		m.values[i] += float64(n.sigma * key.At(i).Normal())
	}
}

func summariseNoise(f Fault, p *Profile) { p.Distortion += f.Sigma }
