package theory_test

import (
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/language/compression"
	"github.com/diffnet/diffnet/internal/numeric/random"
	"github.com/diffnet/diffnet/internal/theory"
)

func TestTheTheorysCompressorsAreTheNodesOrTheirMean(t *testing.T) {
	const draws = 20_000
	x := []float64{1, -2, 0, 2, -1}
	for _, scheme := range []compression.Scheme{
		{Kind: compression.Top, Keep: 1}, {Kind: compression.Top, Keep: 3}, {Kind: compression.Sign},
		{Kind: compression.Random, Keep: 2}, {Kind: compression.Levels, Levels: 2},
	} {
		coder, tolerance := compression.NewCoder(scheme, len(x)), 1e-10
		short, one, mean := make([]float64, coder.Words()), make([]float64, len(x)), make([]float64, len(x))
		for draw := range draws {
			coder.Pack(short, x, random.Key(1).At(draw))
			coder.Unpack(one, short)
			floats.AddScaled(mean, 1.0/draws, one)
		}
		if scheme.Draws() {
			tolerance = 0.03
		}
		if got := theory.Compressed(scheme, x); !floats.EqualApprox(got, mean, tolerance) {
			t.Errorf("%v gives %v, and the nodes %v", scheme, got, mean)
		}
	}
}
