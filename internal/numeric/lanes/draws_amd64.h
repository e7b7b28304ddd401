// The kernels of random draws. kernels_amd64.s includes this file once for each width of vector.

#ifndef WIDE

// FOLD sets z = z ^ z>>bits.
#define FOLD(z, bits) \
	VPSRLQ bits, z, V14; \
	VXORPD V14, z, z

#define FIRST_PRODUCT(z) \
	FOLD(z, $30); \
	MULTIPLY(z, firstLow<>, firstHigh<>)

#define SECOND_PRODUCT(z) \
	FOLD(z, $27); \
	MULTIPLY(z, secondLow<>, secondHigh<>)

// FINALISE is random.Key.At, once the increments have been added.
#define FINALISE(z) \
	FIRST_PRODUCT(z);  \
	SECOND_PRODUCT(z); \
	FOLD(z, $31)

// TOP_BITS is 2^53 times random.Key.Uniform.
#define TOP_BITS(z) \
	VPSRLQ $11, z, z; \
	TO_FLOAT(z)

// OFFSET fills a vector with what random.Key.At adds to a key for the child whose number is in AX.
#define OFFSET(low, vector) \
	INCQ         AX;                  \
	IMULQ        increment<>(SB), AX; \
	VMOVQ        AX, low;             \
	VPBROADCASTQ low, vector

#endif

// func childrenKernel(dst, keys *random.Key, i, n int)
TEXT NAME(·childrenKernel, ·childrenWideKernel)(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ keys+8(FP), SI
	MOVQ i+16(FP), AX
	MOVQ n+24(FP), CX
	OFFSET(X1, V1)
	XORQ AX, AX

vector:
	VPADDQ  (SI)(AX*8), V1, V0
	FINALISE(V0)
	VMOVUPD V0, (DI)(AX*8)
	NEXT(vector)
	VZEROUPPER
	RET

// func clearBelowKernel(mask *uint64, keys *random.Key, i, j int, threshold uint64, n int)
TEXT NAME(·clearBelowKernel, ·clearBelowWideKernel)(SB), NOSPLIT, $0-48
	MOVQ         mask+0(FP), DI
	MOVQ         keys+8(FP), SI
	MOVQ         i+16(FP), AX
	OFFSET(X2, V2)
	MOVQ         j+24(FP), AX
	OFFSET(X3, V3)
	VPBROADCASTQ threshold+32(FP), V1
	MOVQ         n+40(FP), CX
	XORQ         AX, AX

vector:
	VPADDQ  (SI)(AX*8), V2, V0
	FINALISE(V0)
	VPADDQ  V3, V0, V0
	FINALISE(V0)
	VPSRLQ  $11, V0, V0
	KEEP_UNLESS_BELOW(V1, V0, (DI)(AX*8))
	VMOVUPD V0, (DI)(AX*8)
	NEXT(vector)
	VZEROUPPER
	RET

// func stepChainsKernel(mask *uint64, keys *random.Key, i int, ifOn, ifOff uint64, n int)
TEXT NAME(·stepChainsKernel, ·stepChainsWideKernel)(SB), NOSPLIT, $0-48
	MOVQ         mask+0(FP), DI
	MOVQ         keys+8(FP), SI
	MOVQ         i+16(FP), AX
	OFFSET(X2, V2)
	VPBROADCASTQ ifOn+24(FP), V3
	VPBROADCASTQ ifOff+32(FP), V4
	VPBROADCASTQ allOn<>(SB), V6
	MOVQ         n+40(FP), CX
	XORQ         AX, AX

vector:
	VPADDQ  (SI)(AX*8), V2, V0
	FINALISE(V0)
	VPSRLQ  $11, V0, V0
	VMOVUPD (DI)(AX*8), V5
	VMOVAPD V4, V1
	REPLACE_WHERE(V5, V3, V1)
	KEEP_UNLESS_BELOW(V1, V0, V6)
	VMOVUPD V0, (DI)(AX*8)
	NEXT(vector)
	VZEROUPPER
	RET
