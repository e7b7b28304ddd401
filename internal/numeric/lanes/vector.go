package lanes

// vectorWidth is the number of values in one vector register, and wideWidth that in one of AVX-512.
const (
	vectorWidth = 4
	wideWidth   = 8
)

// useKernels says that the processor has the vector instructions of the kernels, which
// give the same bits as the plain loops. useWideKernels says the same of
// the wide kernels. Only tests change them.
var useKernels, useWideKernels = hasKernels(), hasWideKernels()

// vectorPart returns how many of n adjacent values a kernel takes.
func vectorPart(n int) int {
	if !useKernels {
		return 0
	}
	return n &^ (vectorWidth - 1)
}

// widePart returns how many of the vectorPart a wide kernel takes.
func widePart(n int) int {
	if !useWideKernels {
		return 0
	}
	return vectorPart(n) &^ (wideWidth - 1)
}

// vectorLanes returns how many lanes of a block a kernel takes. Kernels check
// no bounds, so it makes sure that the block has whole rows.
func vectorLanes(block Block, lanes int) int {
	done := vectorPart(lanes)
	if done == 0 || len(block) == 0 {
		return 0
	}
	if uint32(len(block))%uint32(lanes) != 0 {
		panic("lanes: a block does not have whole rows")
	}
	return done
}

// first returns what a kernel takes for a mask of that many lanes: nil if all are on.
func (m Mask) first(lanes int) *uint64 {
	if m == nil {
		return nil
	}
	return &m[:lanes][0]
}
