package moments

import (
	"math"

	"github.com/diffnet/diffnet/internal/language/compression"
	"github.com/diffnet/diffnet/internal/theory"
	"github.com/diffnet/diffnet/model/fault"
)

// This file shortens values: by compress at a node, and by quantize on a link.

func (b *builder) compress(x vector) vector {
	switch scheme := b.Options.Compression; {
	case !b.Compresses():
		return x
	case scheme.Kind == compression.Random:
		return b.sparsify(x, scheme.Keep)
	case scheme.Draws():
		b.fail(RandomLevels)
	case !x.sure():
		b.fail(CompressesChance)
	default:
		b.work += float64(40 * b.M)
		return sureVector(theory.Compressed(scheme, x.constants())...)
	}
	return x
}

// sparsify keeps k of the M coordinates at random.
// One is kept with the chance k / M, and two with that times (k - 1) / (M - 1).
func (b *builder) sparsify(x vector, keep int) vector {
	m := len(x)
	single := float64(keep) / float64(m)
	pair := single * float64(keep-1) / float64(m-1)
	mask := randomMap{rows: m, work: float64(2 * m * m), addCovariance: func(dst, moments []float64) {
		addScaled(dst, pair-single*single, moments)
		for i := range m {
			dst[i*m+i] += (single - pair) * moments[i*m+i]
		}
	}}
	return b.sum(single, x, 1, b.noisesOf(mask, x)[0])
}

// quantize returns a value that was sent over an arc in a round, as the faults of that round leave it.
func (b *builder) quantize(x vector, arc, round int) vector {
	if !x.sure() {
		b.fail(QuantizesChance)
		return x
	}
	numbers := x.constants()
	for _, f := range b.links.faultsOn(arc) {
		switch {
		case !f.Holds(round) || f.Profile().Distortion == 0 || f.Kind == fault.Lie:
		case f.Kind != fault.Quantize:
			b.fail(QuantizesChance)
		default:
			for i, number := range numbers {
				numbers[i] = f.Resolution * math.RoundToEven(number/f.Resolution)
			}
		}
		b.work += float64(100 + 5*len(x))
	}
	return sureVector(numbers...)
}
