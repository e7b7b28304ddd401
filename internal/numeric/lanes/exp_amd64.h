// The kernel of the exponential. kernels_amd64.s includes this file once for each width of vector.

#ifndef WIDE

// TAYLOR_TERM sets V2 = V2 V0 + coefficient, with one rounding.
#define TAYLOR_TERM(coefficient) \
	VBROADCASTSD coefficient(SB), V3; \
	VFMADD213PD  V3, V0, V2

// DOUBLE_ARGUMENT turns V0 = exp(r) - 1 into exp(2r) - 1.
#define DOUBLE_ARGUMENT \
	PLUS   two<>(SB), V0, V2; \
	VMULPD V2, V0, V0

#endif

// func expKernel(values *float64, n int) int
//
// With x = k ln 2 + 16 r, it sums the series of exp(r) - 1, doubles r four times, and scales by 2^k. That is
// Shibata's method, rounded where math.Exp rounds it. It returns how many values it has done.
TEXT NAME(·expKernel, expWide<>)(SB), NOSPLIT, $0-24
	WIDEN(n+8(FP), expWide<>)
	MOVQ         values+0(FP), DI
	MOVQ         n+8(FP), CX
	VBROADCASTSD signBit<>(SB), V8
	VBROADCASTSD largestArgument<>(SB), V9
	VBROADCASTSD ln2Upper<>(SB), V10
	VBROADCASTSD ln2Lower<>(SB), V11
	VBROADCASTSD one<>(SB), V12
	XORQ         AX, AX

vector:
	VMOVUPD (DI)(AX*8), V0
	VANDNPD V0, V8, V1
	UNLESS_ALL_AT_MOST(V9, V1, done)

	// V1 = k, and V0 = r.
	TIMES        log2OfE<>(SB), V0, V1
	ROUND($0, V1)
	VFNMADD231PD V10, V1, V0
	VFNMADD231PD V11, V1, V0
	TIMES        sixteenth<>(SB), V0, V0

	VBROADCASTSD overFactorial8<>(SB), V2
	TAYLOR_TERM(overFactorial7<>)
	TAYLOR_TERM(overFactorial6<>)
	TAYLOR_TERM(overFactorial5<>)
	TAYLOR_TERM(overFactorial4<>)
	TAYLOR_TERM(overFactorial3<>)
	TAYLOR_TERM(half<>)
	TAYLOR_TERM(one<>)
	VMULPD       V2, V0, V0
	DOUBLE_ARGUMENT
	DOUBLE_ARGUMENT
	DOUBLE_ARGUMENT
	PLUS         two<>(SB), V0, V2
	VFMADD213PD  V12, V2, V0

	// The sum has the exponent field of 2^k in its last bits.
	PLUS    two52PlusOneBias<>(SB), V1, V1
	VPSLLQ  $52, V1, V1
	VMULPD  V1, V0, V0
	VMOVUPD V0, (DI)(AX*8)
	NEXT(vector)

done:
	MOVQ AX, ret+16(FP)
	VZEROUPPER
	RET
