package fault

import (
	"github.com/diffnet/diffnet/internal/declare"
	"github.com/diffnet/diffnet/internal/random"
)

// Noise adds N(0, sigma^2) to each received value.
const Noise Kind = "noise"

var noiseSigma = &declare.Key{
	Name: "sigma", Form: declare.Number, High: declare.Unbounded, Required: true,
	Called: "a standard deviation", Meaning: "The noise's standard deviation.",
}

var noiseKind = &declaration{
	name:         Noise,
	keys:         []*declare.Key{noiseSigma},
	idle:         func(f Fault) bool { return f.value(noiseSigma) == 0 },
	effect:       func(f Fault, key random.Key) effect { return &noise{key, f.value(noiseSigma)} },
	summarise:    func(f Fault, p *Profile) { p.Distortion += f.value(noiseSigma) },
	randomValues: true,
}

type noise struct {
	key   random.Key
	sigma float64
}

func (n *noise) apply(m *message) {
	key := n.key.At(m.round).At(m.exchange)
	for i := range m.values {
		m.values[i] += float64(n.sigma * key.At(i).Normal())
	}
}
