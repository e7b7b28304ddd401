package fault

import (
	"github.com/diffnet/diffnet/internal/input/declare"
	"github.com/diffnet/diffnet/internal/numeric/lanes"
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
	effect:    newQuantize,
	summarise: summariseQuantize,
}

func newQuantize(f Fault, _ lanes.Keys) effect {
	resolution := f.value(quantizeResolution)
	return effect{distort: func(_, _, _ int, values Span) {
		for i := range values.Rows {
			lanes.Quantize(values.Row(i), resolution)
		}
	}}
}

func summariseQuantize(f Fault, p *Profile) {
	p.Distortion += f.value(quantizeResolution)
	p.Quantized = true
}
