package fault

import (
	"github.com/diffnet/diffnet/internal/input/declare"
	"github.com/diffnet/diffnet/internal/numeric/lanes"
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
	effect:       newNoise,
	summarise:    func(f Fault, p *Profile) { p.Distortion += f.value(noiseSigma) },
	randomValues: true,
}

// newNoise draws for coordinate i from key.At(round).At(exchange).At(i).
func newNoise(f Fault, keys lanes.Keys) effect {
	sigma := f.value(noiseSigma)
	ofMessage := make(lanes.Keys, len(keys))
	knownRound, knownExchange := -1, 0
	return effect{distort: func(first, round, exchange int, values Span) {
		if round != knownRound || exchange != knownExchange {
			knownRound, knownExchange = round, exchange
			lanes.Children(ofMessage, keys, round)
			lanes.Children(ofMessage, ofMessage, exchange)
		}
		lanes.AddNoise(values, ofMessage[first:], 0, sigma)
	}}
}
