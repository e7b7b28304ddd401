//go:build !purego

package lanes

import (
	"golang.org/x/sys/cpu"

	"github.com/diffnet/diffnet/internal/numeric/random"
)

func hasKernels() bool { return cpu.X86.HasAVX2 }

func hasWideKernels() bool { return cpu.X86.HasAVX2 && cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ }

func hasFusedOperations() bool { return cpu.X86.HasFMA }

// The kernels are in the assembly files. A count n is a positive multiple of vectorWidth. A kernel
// that takes a size and lanes does, in each row of a block of that size, the lanes that fill whole vectors.
// The exceptions are combineKernel, dotKernel and sumRowsKernel without toDst, which do all lanes and need only one whole vector.

//go:noescape
func addKernel(dst, a, b *float64, n int)

//go:noescape
func scaleKernel(dst *float64, factor float64, a *float64, n int)

//go:noescape
func shiftKernel(values *float64, by float64, n int)

//go:noescape
func expKernel(values *float64, n int) int

//go:noescape
func quantizeKernel(values *float64, resolution float64, n int)

//go:noescape
func countOffKernel(counts *int64, mask *uint64, n int)

//go:noescape
func fillKernel(mask *uint64, bits uint64, n int)

//go:noescape
func andKernel(dst, mask *uint64, n int)

//go:noescape
func rowProductsKernel(dst, a *float64, size, lanes int)

//go:noescape
func holdKernel(held *float64, stamps *int, came *uint64, a *float64, now, oldest, size, lanes int) (all bool)

//go:noescape
func addScaledKernel(dst *float64, factor float64, a *float64, n int)

//go:noescape
func multiplyKernel(dst, factors, a *float64, size, lanes int)

//go:noescape
func divideKernel(dst, divisors, a *float64, size, lanes int)

//go:noescape
func addProductKernel(dst, factors, b *float64, size, lanes int, mask *uint64)

//go:noescape
func subtractProductKernel(dst, factors, a *float64, size, lanes int, b *float64)

//go:noescape
func addMomentsKernel(sums, squares, x *float64, size, lanes int)

//go:noescape
func combineKernel(dst, own, weights *float64, others []Partial, size, lanes int, standIn *float64, addOwn bool)

//go:noescape
func affineKernel(dst *float64, dstStride, rows int, x *float64, xStride, columns int, h, b *float64, n int, steps *float64)

//go:noescape
func childrenKernel(dst, keys *random.Key, i, n int)

//go:noescape
func clearBelowKernel(mask *uint64, keys *random.Key, i, j int, threshold uint64, n int)

//go:noescape
func stepChainsKernel(mask *uint64, keys *random.Key, i int, ifOn, ifOff uint64, n int)

//go:noescape
func addNoiseKernel(values *float64, stride, rows int, keys *random.Key, first int, sigma float64, n int)

//go:noescape
func drawRowsKernel(dst *float64, stride, width int, table *float64, rows float64, keys *random.Key, n int)

//go:noescape
func dotKernel(dst, a *float64, aStride int, b *float64, bStride, rows, n int)

//go:noescape
func addMultiplesKernel(factors, a *float64, aStride int, b *float64, bStride, rows, n int)

//go:noescape
func copyWhereKernel(dst *float64, mask *uint64, a *float64, size, lanes int)

//go:noescape
func sumRowsKernel(dst *float64, n int, terms []Term, table *float64, stride int, toDst bool)

// For these, n is a positive multiple of wideWidth. The other kernels pass such a count on to their wide forms themselves.
// Random draws are so much faster in those that they also take the part of any other count that they can.

//go:noescape
func childrenWideKernel(dst, keys *random.Key, i, n int)

//go:noescape
func clearBelowWideKernel(mask *uint64, keys *random.Key, i, j int, threshold uint64, n int)

//go:noescape
func stepChainsWideKernel(mask *uint64, keys *random.Key, i int, ifOn, ifOff uint64, n int)

//go:noescape
func addNoiseWideKernel(values *float64, stride, rows int, keys *random.Key, first int, sigma float64, n int)
