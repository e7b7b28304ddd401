package random

import (
	"math"
	"testing"
)

// The first output of SplitMix64 from seed 0 is a published value.
func TestKeysAreSplitMix64(t *testing.T) {
	if got := Key(0).At(0); got != 0xe220a8397b1dcdaf {
		t.Errorf("got %#x", got)
	}
}

func TestNamesDoNotRunTogether(t *testing.T) {
	keys := map[Key]bool{Named(1, "ab", "c"): true, Named(1, "a", "bc"): true, Named(1, "abc"): true, Named(2, "abc"): true}
	if len(keys) != 4 {
		t.Error("two streams share a key")
	}
}

func TestDrawsHaveTheRightMoments(t *testing.T) {
	const n = 100_000
	var uniform, normal, square, lagged float64
	key := Named(1, "test")
	for i := range n {
		x := key.At(i).Normal()
		uniform, normal, square, lagged = uniform+key.At(i).Uniform()/n, normal+x/n, square+x*x/n, lagged+x*key.At(i+1).Normal()/n
	}
	if bound := 6 / math.Sqrt(n); max(math.Abs(uniform-0.5), math.Abs(normal), math.Abs(square-1), math.Abs(lagged)) > bound {
		t.Errorf("uniform mean %g; normal mean %g, variance %g, correlation %g", uniform, normal, square, lagged)
	}
}
