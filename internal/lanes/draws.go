package lanes

import (
	"math"
	"sync"

	"github.com/diffnet/diffnet/internal/random"
)

// Keys holds a random key for each lane.
type Keys []random.Key

// Children sets dst to each key's i-th child. dst may be keys.
func Children(dst, keys Keys, i int) {
	keys = keys[:len(dst)]
	done := vectorPart(len(dst))
	if done > 0 {
		childrenKernel(&dst[0], &keys[0], i, done)
	}
	for t := done; t < len(dst); t++ {
		dst[t] = keys[t].At(i)
	}
}

// ClearWithChance clears each lane whose key's uniform draw is below a chance.
func ClearWithChance(m Mask, keys Keys, chance float64) {
	keys = keys[:len(m)]
	done := vectorPart(len(m))
	if done > 0 {
		// A draw is its key's top 53 bits over 2^53.
		clearBelowKernel(&m[0], &keys[0], uint64(math.Ceil(max(chance, 0)*(1<<53))), done)
	}
	for t := done; t < len(m); t++ {
		if keys[t].Uniform() < chance {
			m[t] = 0
		}
	}
}

// AddNoise adds sigma times its key's normal draw to each lane.
func AddNoise(values Row, keys Keys, sigma float64) {
	keys = keys[:len(values)]
	done := vectorPart(len(values))
	if done > 0 && !noiseKernelAgrees() {
		done = 0
	}
	if done > 0 {
		addNoiseKernel(&values[0], &keys[0], sigma, done)
	}
	for t := done; t < len(values); t++ {
		values[t] += float64(sigma * keys[t].Normal())
	}
}

// noiseKernelAgrees reports whether math.Log and math.Cos round as the kernel does. They
// do not where the compiler fuses their operations, and might not in another version of Go.
var noiseKernelAgrees = sync.OnceValue(func() bool {
	const draws = 512
	values, keys := make(Row, draws), make(Keys, draws)
	for t := range keys {
		keys[t] = random.Key(0).At(t)
	}
	addNoiseKernel(&values[0], &keys[0], 1, draws)
	for t, key := range keys {
		if values[t] != key.Normal() {
			return false
		}
	}
	return true
})
