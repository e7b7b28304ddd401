// The kernels of random draws. kernels_amd64.s includes this file once for each width of vector.

#ifndef WIDE

// FOLD sets z = z ^ z>>bits.
#define FOLD(z, bits) \
	VPSRLQ bits, z, V14; \
	VXORPD V14, z, z

// FINALISE is random.Key.At, once the increments have been added.
#define FINALISE(z) \
	FOLD(z, $30);                           \
	MULTIPLY(z, firstLow<>, firstHigh<>);   \
	FOLD(z, $27);                           \
	MULTIPLY(z, secondLow<>, secondHigh<>); \
	FOLD(z, $31)

// TOP_BITS is 2^53 times random.Key.Uniform.
#define TOP_BITS(z) \
	VPSRLQ $11, z, z; \
	TO_FLOAT(z)

// HORNER sets sum = sum x + coefficient.
#define HORNER(sum, x, coefficient) \
	VMULPD x, sum, sum; \
	PLUS coefficient(SB), sum, sum

// OFFSET fills a vector with what random.Key.At adds to a key for the child whose number is in AX.
#define OFFSET(low, vector) \
	INCQ         AX;                  \
	IMULQ        increment<>(SB), AX; \
	VMOVQ        AX, low;             \
	VPBROADCASTQ low, vector

// HORNER_EITHER is HORNER with the coefficient of the sine or of the cosine, as CHOOSE has it.
#define HORNER_EITHER(sum, x, ofSine, ofCosine) \
	VBROADCASTSD ofCosine(SB), V14;    \
	CHOOSE_CONSTANT(ofSine(SB), V14, V14); \
	VMULPD  x, sum, sum;          \
	VADDPD  V14, sum, sum

// The noise kernel has five arrays in its frame, each of const_mostNoiseAtOnce numbers. These are their vectors at position AX.
#define RADIUS (R8)(AX*8)
#define EXPONENT (8*const_mostNoiseAtOnce)(R8)(AX*8)
#define QUOTIENT (16*const_mostNoiseAtOnce)(R8)(AX*8)
#define ANGLE (24*const_mostNoiseAtOnce)(R8)(AX*8)
#define QUADRANT (32*const_mostNoiseAtOnce)(R8)(AX*8)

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

// func addNoiseKernel(values *float64, stride, rows int, keys *random.Key, first int, sigma float64, n int)
//
// The draw is random.Key.Normal: sqrt(-2 log(1 - u)) cos(2 pi v). Every operation is
// rounded where math.Log and math.Cos round theirs, in the same order.
//
// Each operation waits for the one before it. So the work is cut into short loops, of which the processor
// overlaps many turns. They pass their results on in the frame, which has 64 bytes to spare for aligning R8.
// CX counts all the values.
TEXT NAME(·addNoiseKernel, ·addNoiseWideKernel)(SB), 0, $10304-56
	LEAQ  63(SP), R8
	ANDQ  $-64, R8
	MOVQ  keys+24(FP), SI
	MOVQ  n+48(FP), R9
	MOVQ  rows+16(FP), CX
	IMULQ R9, CX
	MOVQ  first+32(FP), AX
	OFFSET(X1, V1)
	XORQ  AX, AX

	// RADIUS = each value's key.
keysOfRow:
	XORQ BX, BX

key:
	VPADDQ       (SI)(BX*8), V1, V0
	FINALISE(V0)
	VMOVUPD      V0, RADIUS
	ADDQ         $WIDTH, AX
	ADDQ         $WIDTH, BX
	CMPQ         BX, R9
	JLT          key
	PLUS_INTEGER increment<>(SB), V1, V1
	CMPQ         AX, CX
	JLT          keysOfRow
	VBROADCASTSD one<>(SB), V12
	XORQ         AX, AX

	// RADIUS = 1 - u, which lies in (0, 1], and ANGLE = 2 pi v.
uniform:
	VMOVUPD      RADIUS, V1
	PLUS_INTEGER increment<>(SB), V1, V0
	PLUS_INTEGER twoIncrements<>(SB), V1, V1
	FINALISE(V0)
	FINALISE(V1)
	TOP_BITS(V0)
	TOP_BITS(V1)
	VMOVAPD      V12, V2
	SUBTRACT_EXACT(twoMinus53<>(SB), V0, V2)
	TIMES        turnPerStep<>(SB), V1, V1
	VMOVUPD      V2, RADIUS
	VMOVUPD      V1, ANGLE
	NEXT(uniform)
	XORQ         AX, AX

	// With 1 - u = 2^k (1 + f), EXPONENT = k, RADIUS = f and QUOTIENT = s = f / (2 + f).
reduce:
	VMOVUPD RADIUS, V0
	SPLIT(V0, V2)
	VSUBPD  V12, V0, V0
	PLUS    two<>(SB), V0, V3
	VDIVPD  V3, V0, V3
	VMOVUPD V0, RADIUS
	VMOVUPD V2, EXPONENT
	VMOVUPD V3, QUOTIENT

	// The angle is j pi/2 + z, for the nearest j. ANGLE = z, and QUADRANT has j in its last bits.
	VMOVUPD ANGLE, V1
	TIMES   twoOverPi<>(SB), V1, V2
	ROUND_HALF_UP(V2, V4)
	SUBTRACT_EXACT(halfPi1<>(SB), V2, V1)
	SUBTRACT_EXACT(halfPi2<>(SB), V2, V1)
	TIMES   halfPi3<>(SB), V2, V3
	VSUBPD  V3, V1, V1
	VMOVUPD V1, ANGLE
	VMOVUPD V4, QUADRANT
	NEXT(reduce)
	XORQ    AX, AX

	// V4 = 2R, a polynomial in s^2 that is split by the parity of its powers.
logarithm:
	VMOVUPD      QUOTIENT, V3
	VMULPD       V3, V3, V4
	VMULPD       V4, V4, V5
	VBROADCASTSD log7<>(SB), V6
	HORNER(V6, V5, log5<>)
	HORNER(V6, V5, log3<>)
	HORNER(V6, V5, log1<>)
	VMULPD       V6, V4, V4
	VBROADCASTSD log6<>(SB), V6
	HORNER(V6, V5, log4<>)
	HORNER(V6, V5, log2<>)
	VMULPD       V6, V5, V5
	VADDPD       V5, V4, V4

	// RADIUS = -2 log = ((f^2 - (s (f^2 + 2R) + k ln4Low)) - 2f) - k ln4High.
	VMOVUPD RADIUS, V0
	VMOVUPD EXPONENT, V2
	VMULPD  V0, V0, V5
	VADDPD  V5, V4, V4
	VMULPD  V4, V3, V3
	TIMES   ln4Low<>(SB), V2, V4
	VADDPD  V4, V3, V3
	VSUBPD  V3, V5, V5
	SUBTRACT_EXACT(two<>(SB), V0, V5)
	SUBTRACT_EXACT(ln4High<>(SB), V2, V5)
	VMOVUPD V5, RADIUS
	NEXT(logarithm)

	MOVQ         values+0(FP), DI
	MOVQ         stride+8(FP), R10
	VBROADCASTSD sigma+40(FP), V13
	XORQ         AX, AX

valuesOfRow:
	XORQ BX, BX

	// The cosine is cos z, -sin z, -cos z or sin z, as j mod 4 is 0, 1, 2 or 3.
	// So bit 0 of j chooses the sine, and bit 1 of j + 1 turns the sign, which V2 holds.
value:
	VMOVUPD      QUADRANT, V2
	VPSLLQ       $63, V2, V3
	CHOOSE_BY_SIGN(V3)
	PLUS_INTEGER integerOne<>(SB), V2, V2
	VPSLLQ       $62, V2, V2

	// sin z = z + z z^2 P(z^2), and cos z = (1 - z^2 / 2) + z^2 z^2 Q(z^2). V1 = z and V3 = z^2.
	VMOVUPD      ANGLE, V1
	VMULPD       V1, V1, V3
	VBROADCASTSD cos0<>(SB), V4
	CHOOSE_CONSTANT(sin0<>(SB), V4, V4)
	HORNER_EITHER(V4, V3, sin1<>, cos1<>)
	HORNER_EITHER(V4, V3, sin2<>, cos2<>)
	HORNER_EITHER(V4, V3, sin3<>, cos3<>)
	HORNER_EITHER(V4, V3, sin4<>, cos4<>)
	HORNER_EITHER(V4, V3, sin5<>, cos5<>)
	CHOOSE(V1, V3, V5)
	VMULPD       V3, V5, V5
	VMULPD       V5, V4, V4
	VMOVAPD      V12, V6
	SUBTRACT_EXACT(half<>(SB), V3, V6)
	CHOOSE(V1, V6, V6)
	VADDPD       V6, V4, V4
	TURN_SIGN(V2, V4)

	VSQRTPD RADIUS, V0
	VMULPD  V0, V4, V0
	VMULPD  V13, V0, V0
	VADDPD  (DI)(BX*8), V0, V0
	VMOVUPD V0, (DI)(BX*8)
	ADDQ    $WIDTH, AX
	ADDQ    $WIDTH, BX
	CMPQ    BX, R9
	JLT     value
	LEAQ    (DI)(R10*8), DI
	CMPQ    AX, CX
	JLT     valuesOfRow
	VZEROUPPER
	RET
