package fault

import (
	"math"

	"github.com/diffnet/diffnet/internal/random"
)

// quantize rounds each received value to the nearest multiple of itself.
type quantize float64

func newQuantize(f Fault, _ random.Key) effect { return quantize(f.Resolution) }

func (q quantize) apply(m *message) {
	for i, x := range m.values {
		m.values[i] = float64(q) * math.RoundToEven(x/float64(q))
	}
}

func summariseQuantize(f Fault, p *Profile) {
	p.Distortion += f.Resolution
	p.Quantized = true
}
