package theory

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/internal/language/compression"
	"github.com/diffnet/diffnet/internal/numeric/random"
)

// Compressed returns what a scheme makes of a vector. For one that draws it returns the mean, which is linear in x.
func Compressed(scheme compression.Scheme, x []float64) []float64 {
	result := make([]float64, len(x))
	switch scheme.Kind {
	case compression.Top:
		sizes := make([]float64, len(x))
		for i, value := range x {
			sizes[i] = math.Abs(value)
		}
		for range scheme.Keep {
			largest := floats.MaxIdx(sizes) // of equal ones, the first
			result[largest] = x[largest]
			sizes[largest] = -1
		}
	case compression.Sign:
		size := floats.Norm(x, 1) / float64(len(x))
		for i, value := range x {
			result[i] = size
			if value < 0 {
				result[i] = -size
			}
		}
	default:
		floats.ScaleTo(result, scheme.Quality(len(x)), x)
	}
	if slices.ContainsFunc(x, math.IsNaN) {
		fill(result, math.NaN())
	}
	return result
}

// Compressor says what a form makes of compress.
type Compressor int

const (
	// Lossless takes it for the identity.
	Lossless Compressor = iota
	// Uneven keeps another share of each coordinate at each node. What that leaves as it is, no compressor changes.
	Uneven
	// Actual is Compressed. With a scheme that does not draw, the round then has no T.
	Actual
)

// compress works out one such operation.
func (f *Form) compress(dst, x []float64) {
	if f.Compressor != Actual {
		f.shrink(dst, x)
		return
	}
	for part := range len(x) / f.M {
		copy(f.vector(dst, part), Compressed(f.setting.Options.Compression, f.vector(x, part)))
	}
}

// shrink is compress where that is linear, and so its derivative.
func (f *Form) shrink(dst, x []float64) {
	copy(dst, x)
	switch f.Compressor {
	case Uneven:
		for j := range dst {
			dst[j] *= 0.5 + 0.4*random.Key(7).At(j).Uniform()
		}
	case Actual:
		floats.Scale(f.setting.Options.Compression.Quality(f.M), dst)
	}
}

// CompressesZero reports whether, in the last Advance, all that was compressed was next to nothing.
func (f *Form) CompressesZero() bool {
	zero := true
	f.eachOperand(language.Compress, func(share float64) { zero = zero && share < 1e-11 })
	return zero
}
