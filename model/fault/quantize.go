package fault

import (
	"math"

	"github.com/diffnet/diffnet/internal/declare"
	"github.com/diffnet/diffnet/internal/random"
)

// Quantize rounds each received value to the nearest multiple of a resolution.
const Quantize Kind = "quantize"

var quantizeResolution = &declare.Key{
	Name: "resolution", Form: declare.Number, High: declare.Unbounded, Required: true,
	Called: "the spacing of the levels", Meaning: "The spacing of the levels.",
}

var quantizeKind = &declaration{
	name:      Quantize,
	keys:      []*declare.Key{quantizeResolution},
	idle:      func(f Fault) bool { return f.value(quantizeResolution) == 0 },
	effect:    func(f Fault, _ random.Key) effect { return quantize(f.value(quantizeResolution)) },
	summarise: summariseQuantize,
}

type quantize float64

func (q quantize) apply(m *message) {
	for i, x := range m.values {
		m.values[i] = float64(q) * math.RoundToEven(x/float64(q))
	}
}

func summariseQuantize(f Fault, p *Profile) {
	p.Distortion += f.value(quantizeResolution)
	p.Quantized = true
}
