package lanes

import (
	"math"
	"sync"

	"github.com/diffnet/diffnet/internal/numeric/random"
)

// Keys holds a random key for each lane.
type Keys []random.Key

// Children sets dst to each key's i-th child. dst may be keys.
func Children(dst, keys Keys, i int) {
	keys = keys[:len(dst)]
	wide, done := widePart(len(dst)), vectorPart(len(dst))
	if wide > 0 {
		childrenWideKernel(&dst[0], &keys[0], i, wide)
	}
	if done > wide {
		childrenKernel(&dst[wide], &keys[wide], i, done-wide)
	}
	for t := done; t < len(dst); t++ {
		dst[t] = keys[t].At(i)
	}
}

// ClearWithChance clears each lane in which the uniform draw of key.At(i).At(j) is below a chance.
func ClearWithChance(m Mask, keys Keys, i, j int, chance float64) {
	keys = keys[:len(m)]
	threshold := uint64(math.Ceil(max(chance, 0) * (1 << 53))) // a draw is its key's top 53 bits over 2^53
	wide, done := widePart(len(m)), vectorPart(len(m))
	if wide > 0 {
		clearBelowWideKernel(&m[0], &keys[0], i, j, threshold, wide)
	}
	if done > wide {
		clearBelowKernel(&m[wide], &keys[wide], i, j, threshold, done-wide)
	}
	for t := done; t < len(m); t++ {
		m[t] &^= OnIf(keys[t].At(i).At(j).Uniform() < chance)
	}
}

// DrawRows sets each lane of dst to the row of a table that its key's uniform draw picks.
// The table is given row by row, and has at least one.
func DrawRows(dst Span, table []float64, keys Keys) {
	keys = keys[:dst.Lanes]
	width := dst.Rows
	rows := len(table) / width
	done := vectorPart(dst.Lanes)
	if rows < 1 || len(table) > math.MaxInt32 { // the kernel's positions have 32 bits
		done = 0
	}
	if done > 0 {
		dst.mustCover(width, done)
		drawRowsKernel(&dst.Values[0], dst.Stride, width, &table[0], float64(rows), &keys[0], done)
	}
	for t := done; t < dst.Lanes; t++ {
		r := int(keys[t].Uniform() * float64(rows))
		for i, x := range table[r*width:][:width] {
			dst.Values[i*dst.Stride+t] = x
		}
	}
}

// AddNoise adds sigma times its key's normal draw to each lane.
func AddNoise(values Row, keys Keys, sigma float64) {
	keys = keys[:len(values)]
	wide, done := widePart(len(values)), vectorPart(len(values))
	if done > 0 && !noiseKernelAgrees() {
		wide, done = 0, 0
	}
	if wide > 0 {
		addNoiseWideKernel(&values[0], &keys[0], sigma, wide)
	}
	if done > wide {
		addNoiseKernel(&values[wide], &keys[wide], sigma, done-wide)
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
