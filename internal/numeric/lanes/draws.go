package lanes

import (
	"cmp"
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
	threshold := thresholdOf(chance)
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

// thresholdOf returns the number that a key's top 53 bits are below when its uniform draw is below a chance.
func thresholdOf(chance float64) uint64 { return uint64(math.Ceil(max(chance, 0) * (1 << 53))) }

// StepChains takes a step of a two-state chain in each lane. A lane is then off if the uniform
// draw of key.At(i) is below a chance, which is one for those that were on and another for the rest.
func StepChains(m Mask, keys Keys, i int, ifOn, ifOff float64) {
	keys = keys[:len(m)]
	wide, done := widePart(len(m)), vectorPart(len(m))
	if wide > 0 {
		stepChainsWideKernel(&m[0], &keys[0], i, thresholdOf(ifOn), thresholdOf(ifOff), wide)
	}
	if done > wide {
		stepChainsKernel(&m[wide], &keys[wide], i, thresholdOf(ifOn), thresholdOf(ifOff), done-wide)
	}
	for t := done; t < len(m); t++ {
		chance := ifOff
		if m[t] != 0 {
			chance = ifOn
		}
		m[t] = ^OnIf(keys[t].At(i).Uniform() < chance)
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

// mostNoiseAtOnce is how many draws the frame of a noise kernel has room for. It is a whole number of its turns.
const mostNoiseAtOnce = 240

// AddNoise adds sigma times the normal draw of key.At(first + i) to row i of each lane.
func AddNoise(values Span, keys Keys, first int, sigma float64) {
	keys = keys[:values.Lanes]
	done := 0
	if vectorPart(values.Lanes) > 0 && values.Rows > 0 && noiseKernelAgrees() {
		values.mustCover(values.Rows, values.Lanes)
		for vectorPart(values.Lanes-done) > 0 {
			done += addNoiseFrom(done, &values, keys, first, sigma)
		}
	}
	for t := done; t < values.Lanes; t++ {
		for i := range values.Rows {
			values.Values[i*values.Stride+t] += float64(sigma * keys[t].At(first+i).Normal())
		}
	}
}

// addNoiseFrom does as many lanes from one on as a kernel takes at once, and returns their number.
func addNoiseFrom(lane int, values *Span, keys Keys, first int, sigma float64) int {
	left := min(values.Lanes-lane, mostNoiseAtOnce)
	wide := widePart(left)
	count := cmp.Or(wide, vectorPart(left))
	rowsAtOnce := int(mostNoiseAtOnce / uint32(count))
	for i := 0; i < values.Rows; i += rowsAtOnce {
		start, rows := &values.Values[i*values.Stride+lane], min(rowsAtOnce, values.Rows-i)
		if wide > 0 {
			addNoiseWideKernel(start, values.Stride, rows, &keys[lane], first+i, sigma, count)
		} else {
			addNoiseKernel(start, values.Stride, rows, &keys[lane], first+i, sigma, count)
		}
	}
	return count
}

// noiseKernelAgrees reports whether math.Log and math.Cos round as the kernel does. They
// do not where the compiler fuses their operations, and might not in another version of Go.
var noiseKernelAgrees = sync.OnceValue(func() bool {
	const draws = mostNoiseAtOnce
	keys := make(Keys, draws)
	for t := range keys {
		keys[t] = random.Key(0).At(t)
	}
	for row := range 2 {
		values := make(Row, draws)
		addNoiseKernel(&values[0], draws, 1, &keys[0], row, 1, draws)
		for t, key := range keys {
			if values[t] != key.At(row).Normal() {
				return false
			}
		}
	}
	return true
})
