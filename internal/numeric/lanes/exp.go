package lanes

import (
	"cmp"
	"math"
	"sync"

	"github.com/diffnet/diffnet/internal/numeric/random"
)

// Exp replaces each value by math.Exp of it.
func Exp(values Block) {
	for len(values) > 0 {
		plain := len(values)
		if n := vectorPart(len(values)); n > 0 && expKernelAgrees() {
			values = values[expKernel(&values[0], cmp.Or(widePart(n), n)):]
			plain = min(len(values), wideWidth) // the kernel stops at a vector that has a value far from 0
		}
		for i, x := range values[:plain] {
			values[i] = math.Exp(x)
		}
		values = values[plain:]
	}
}

// expKernelAgrees reports whether math.Exp rounds as the kernel does. It does that only where it fuses the same operations.
var expKernelAgrees = sync.OnceValue(func() bool {
	const count = 512
	if !hasFusedOperations() {
		return false
	}
	argument := func(i int) float64 { return float64(60*random.Key(0).At(i).Uniform()) - 30 }
	values := make(Block, count)
	for i := range values {
		values[i] = argument(i)
	}
	expKernel(&values[0], count)
	for i, y := range values {
		if y != math.Exp(argument(i)) {
			return false
		}
	}
	return true
})
