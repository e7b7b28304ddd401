// Package random derives every random number from the scenario's seed and the
// name of what it is for, so that changing one setting redraws nothing else.
//
// A node's synthetic data and its share of a spread follow its name. Faults, mini-batches,
// the rows dealt from a file, and which node has the largest step or period follow its position.
//
// Stored runs depend on these exact values; a test pins them.
package random

import (
	"math"
	"math/rand/v2"
)

// Key is a position in a tree of independent random streams.
type Key uint64

// Named returns the key of the stream that the names describe.
func Named(seed int64, names ...string) Key {
	key := Key(0).At(int(seed))
	for _, name := range names {
		key = key.At(len(name))
		for _, b := range []byte(name) {
			key = key.At(int(b))
		}
	}
	return key
}

// At returns the i-th child of k, by the SplitMix64 finaliser.
func (k Key) At(i int) Key {
	z := uint64(k) + (uint64(i)+1)*0x9e3779b97f4a7c15
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return Key(z ^ z>>31)
}

// Uniform returns the key's draw from [0, 1).
func (k Key) Uniform() float64 {
	return float64(float64(k>>11) / (1 << 53))
}

// Normal returns the key's draw from N(0, 1), by the Box-Muller transform.
// Its last bits vary between kinds of processor, as those of math.Log and math.Cos do.
func (k Key) Normal() float64 {
	return math.Sqrt(-2*math.Log(1-k.At(0).Uniform())) * math.Cos(2*math.Pi*k.At(1).Uniform())
}

// Stream returns a sequential generator that starts from k.
func (k Key) Stream() *rand.Rand {
	return rand.New(rand.NewPCG(uint64(k.At(0)), uint64(k.At(1))))
}
