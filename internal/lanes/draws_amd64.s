//go:build !purego

#include "textflag.h"

// CONSTANT defines a vector with the same bits in each lane.
#define CONSTANT(name, bits) \
	DATA name+0(SB)/8, bits;  \
	DATA name+8(SB)/8, bits;  \
	DATA name+16(SB)/8, bits; \
	DATA name+24(SB)/8, bits; \
	GLOBL name(SB), RODATA|NOPTR, $32

// SplitMix64: its increment once and twice, and its two multipliers with their upper halves.
CONSTANT(increment<>, $0x9e3779b97f4a7c15)
CONSTANT(twoIncrements<>, $0x3c6ef372fe94f82a)
CONSTANT(firstLow<>, $0xbf58476d1ce4e5b9)
CONSTANT(firstHigh<>, $0xbf58476d)
CONSTANT(secondLow<>, $0x94d049bb133111eb)
CONSTANT(secondHigh<>, $0x94d049bb)

// Powers of two. An integer under 2^32 in the last bits of two52 adds itself to it, and in those of two84 adds 2^32 times itself.
CONSTANT(two52<>, $0x4330000000000000)
CONSTANT(two84<>, $0x4530000000000000)
CONSTANT(twoMinus53<>, $0x3ca0000000000000)
CONSTANT(half<>, $0x3fe0000000000000)
CONSTANT(one<>, $0x3ff0000000000000)
CONSTANT(two<>, $0x4000000000000000)
CONSTANT(minusTwo<>, $0xc000000000000000)

// The logarithm, as fdlibm has it.
CONSTANT(fraction<>, $0x000fffffffffffff)
CONSTANT(two52PlusBias<>, $0x43300000000003fe)
CONSTANT(rootHalf<>, $0x3fe6a09e667f3bcd)
CONSTANT(ln2High<>, $0x3fe62e42fee00000)
CONSTANT(ln2Low<>, $0x3dea39ef35793c76)
CONSTANT(log1<>, $0x3fe5555555555593)
CONSTANT(log2<>, $0x3fd999999997fa04)
CONSTANT(log3<>, $0x3fd2492494229359)
CONSTANT(log4<>, $0x3fcc71c51d8e78af)
CONSTANT(log5<>, $0x3fc7466496cb03de)
CONSTANT(log6<>, $0x3fc39a09d078c69f)
CONSTANT(log7<>, $0x3fc2f112df3e5244)

// The cosine, as Cephes has it. pi/4 is in three parts.
CONSTANT(twoPi<>, $0x401921fb54442d18)
CONSTANT(fourOverPi<>, $0x3ff45f306dc9c883)
CONSTANT(quarterPi1<>, $0x3fe921fb40000000)
CONSTANT(quarterPi2<>, $0x3e64442d00000000)
CONSTANT(quarterPi3<>, $0x3ce8469898cc5170)
CONSTANT(signBit<>, $0x8000000000000000)
CONSTANT(sin0<>, $0x3de5d8fd1fd19ccd)
CONSTANT(sin1<>, $0xbe5ae5e5a9291f5d)
CONSTANT(sin2<>, $0x3ec71de3567d48a1)
CONSTANT(sin3<>, $0xbf2a01a019bfdf03)
CONSTANT(sin4<>, $0x3f8111111110f7d0)
CONSTANT(sin5<>, $0xbfc5555555555548)
CONSTANT(cos0<>, $0xbda8fa49a0861a9b)
CONSTANT(cos1<>, $0x3e21ee9d7b4e3f05)
CONSTANT(cos2<>, $0xbe927e4f7eac4bc6)
CONSTANT(cos3<>, $0x3efa01a019c844f5)
CONSTANT(cos4<>, $0xbf56c16c16c14f91)
CONSTANT(cos5<>, $0x3fa555555555554b)

// The next macros use Y14 and Y15.

// FOLD sets z = z ^ z>>bits.
#define FOLD(z, bits) \
	VPSRLQ bits, z, Y14; \
	VPXOR  Y14, z, z

// MULTIPLY keeps the low 64 bits of z times a constant. AVX2 multiplies only halves.
#define MULTIPLY(z, low, high) \
	VPSRLQ   $32, z, Y14;       \
	VPMULUDQ low(SB), Y14, Y14; \
	VPMULUDQ high(SB), z, Y15;  \
	VPADDQ   Y15, Y14, Y14;     \
	VPSLLQ   $32, Y14, Y14;     \
	VPMULUDQ low(SB), z, z;     \
	VPADDQ   Y14, z, z

// FINALISE is random.Key.At, once the increments have been added.
#define FINALISE(z) \
	FOLD(z, $30);                           \
	MULTIPLY(z, firstLow<>, firstHigh<>);   \
	FOLD(z, $27);                           \
	MULTIPLY(z, secondLow<>, secondHigh<>); \
	FOLD(z, $31)

// UNIFORM is random.Key.Uniform. It converts the two halves of the top 53 bits apart, and their sum is exact.
#define UNIFORM(z) \
	VPSRLQ   $11, z, z;                \
	VPSRLQ   $32, z, Y14;              \
	VPOR     two84<>(SB), Y14, Y14;    \
	VSUBPD   two84<>(SB), Y14, Y14;    \
	VPBLENDD $0xaa, two52<>(SB), z, z; \
	VSUBPD   two52<>(SB), z, z;        \
	VADDPD   Y14, z, z;                \
	VMULPD   twoMinus53<>(SB), z, z

// HORNER sets sum = sum x + coefficient.
#define HORNER(sum, x, coefficient) \
	VMULPD x, sum, sum; \
	VADDPD coefficient(SB), sum, sum

// OFFSET fills a vector with what random.Key.At adds to a key for the child whose number is in AX.
#define OFFSET(low, vector) \
	INCQ         AX;                  \
	IMULQ        increment<>(SB), AX; \
	VMOVQ        AX, low;             \
	VPBROADCASTQ low, vector

// func childrenKernel(dst, keys *random.Key, i, n int)
TEXT ·childrenKernel(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ keys+8(FP), SI
	MOVQ i+16(FP), AX
	MOVQ n+24(FP), CX
	OFFSET(X1, Y1)
	XORQ AX, AX

vector:
	VPADDQ  (SI)(AX*8), Y1, Y0
	FINALISE(Y0)
	VMOVDQU Y0, (DI)(AX*8)
	ADDQ    $4, AX
	CMPQ    AX, CX
	JLT     vector
	VZEROUPPER
	RET

// func clearBelowKernel(mask *uint64, keys *random.Key, i, j int, threshold uint64, n int)
TEXT ·clearBelowKernel(SB), NOSPLIT, $0-48
	MOVQ         mask+0(FP), DI
	MOVQ         keys+8(FP), SI
	MOVQ         i+16(FP), AX
	OFFSET(X2, Y2)
	MOVQ         j+24(FP), AX
	OFFSET(X3, Y3)
	VPBROADCASTQ threshold+32(FP), Y1
	MOVQ         n+40(FP), CX
	XORQ         AX, AX

vector:
	VPADDQ   (SI)(AX*8), Y2, Y0
	FINALISE(Y0)
	VPADDQ   Y3, Y0, Y0
	FINALISE(Y0)
	VPSRLQ   $11, Y0, Y0
	VPCMPGTQ Y0, Y1, Y0
	VPANDN   (DI)(AX*8), Y0, Y0
	VMOVDQU  Y0, (DI)(AX*8)
	ADDQ     $4, AX
	CMPQ     AX, CX
	JLT      vector
	VZEROUPPER
	RET

// func drawRowsKernel(dst *float64, stride, width int, table *float64, rows float64, keys *random.Key, n int)
//
// R10 to R13 point to the rows of the four lanes in hand. Single loads are faster than a gather instruction.
TEXT ·drawRowsKernel(SB), NOSPLIT, $0-56
	MOVQ         dst+0(FP), DI
	MOVQ         stride+8(FP), R8
	MOVQ         width+16(FP), R9
	MOVQ         table+24(FP), BX
	VBROADCASTSD rows+32(FP), Y1
	MOVQ         keys+40(FP), SI
	VMOVQ        R9, X2
	VPBROADCASTD X2, X2
	XORQ         AX, AX

vector:
	VMOVDQU     (SI)(AX*8), Y0
	UNIFORM(Y0)
	VMULPD      Y1, Y0, Y0
	VCVTTPD2DQY Y0, X0
	VPMULLD     X2, X0, X0
	VMOVD       X0, R10
	VPEXTRD     $1, X0, R11
	VPEXTRD     $2, X0, R12
	VPEXTRD     $3, X0, R13
	LEAQ        (BX)(R10*8), R10
	LEAQ        (BX)(R11*8), R11
	LEAQ        (BX)(R12*8), R12
	LEAQ        (BX)(R13*8), R13
	LEAQ        (DI)(AX*8), DX
	XORQ        CX, CX

column:
	VMOVSD      (R10)(CX*8), X3
	VMOVHPD     (R11)(CX*8), X3, X3
	VMOVSD      (R12)(CX*8), X4
	VMOVHPD     (R13)(CX*8), X4, X4
	VINSERTF128 $1, X4, Y3, Y3
	VMOVUPD     Y3, (DX)
	LEAQ        (DX)(R8*8), DX
	INCQ        CX
	CMPQ        CX, R9
	JLT         column
	ADDQ        $4, AX
	CMPQ        AX, n+48(FP)
	JLT         vector
	VZEROUPPER
	RET

// func addNoiseKernel(values *float64, keys *random.Key, sigma float64, n int)
//
// The draw is random.Key.Normal: sqrt(-2 log(1 - u)) cos(2 pi v). Every operation is
// rounded where math.Log and math.Cos round theirs, in the same order.
TEXT ·addNoiseKernel(SB), NOSPLIT, $0-32
	MOVQ         values+0(FP), DI
	MOVQ         keys+8(FP), SI
	VBROADCASTSD sigma+16(FP), Y13
	MOVQ         n+24(FP), CX
	VMOVUPD      one<>(SB), Y12
	XORQ         AX, AX

vector:
	// Y0 = 1 - u, which lies in (0, 1], and Y1 = v.
	VMOVDQU (SI)(AX*8), Y1
	VPADDQ  increment<>(SB), Y1, Y0
	VPADDQ  twoIncrements<>(SB), Y1, Y1
	FINALISE(Y0)
	FINALISE(Y1)
	UNIFORM(Y0)
	UNIFORM(Y1)
	VSUBPD  Y0, Y12, Y0

	// Y0 = 2^k (1 + f) with 1 + f near 1. Y2 = k and Y0 = f.
	VPSRLQ $52, Y0, Y2
	VPOR   two52<>(SB), Y2, Y2
	VSUBPD two52PlusBias<>(SB), Y2, Y2
	VANDPD fraction<>(SB), Y0, Y0
	VORPD  half<>(SB), Y0, Y0
	VCMPPD $2, rootHalf<>(SB), Y0, Y3  // at most
	VANDPD Y12, Y3, Y3
	VSUBPD Y3, Y2, Y2
	VADDPD Y12, Y3, Y3
	VMULPD Y3, Y0, Y0
	VSUBPD Y12, Y0, Y0

	// Y3 = s = f / (2 + f), and Y4 = R, a polynomial in s^2 that is split by the parity of its powers.
	VADDPD  two<>(SB), Y0, Y3
	VDIVPD  Y3, Y0, Y3
	VMULPD  Y3, Y3, Y4
	VMULPD  Y4, Y4, Y5
	VMOVUPD log7<>(SB), Y6
	HORNER(Y6, Y5, log5<>)
	HORNER(Y6, Y5, log3<>)
	HORNER(Y6, Y5, log1<>)
	VMULPD  Y6, Y4, Y4
	VMOVUPD log6<>(SB), Y6
	HORNER(Y6, Y5, log4<>)
	HORNER(Y6, Y5, log2<>)
	VMULPD  Y6, Y5, Y5
	VADDPD  Y5, Y4, Y4

	// With h = f^2 / 2, the logarithm is k ln2High - ((h - (s (h + R) + k ln2Low)) - f). Y0 = sqrt(-2 log).
	VMULPD  half<>(SB), Y0, Y5
	VMULPD  Y0, Y5, Y5
	VADDPD  Y5, Y4, Y4
	VMULPD  Y4, Y3, Y3
	VMULPD  ln2Low<>(SB), Y2, Y4
	VADDPD  Y4, Y3, Y3
	VSUBPD  Y3, Y5, Y5
	VSUBPD  Y0, Y5, Y5
	VMULPD  ln2High<>(SB), Y2, Y2
	VSUBPD  Y5, Y2, Y0
	VMULPD  minusTwo<>(SB), Y0, Y0
	VSQRTPD Y0, Y0

	// The angle is j pi/4 + z, where j is even. Y2 = j, Y1 = z and Y3 = z^2.
	VMULPD   twoPi<>(SB), Y1, Y1
	VMULPD   fourOverPi<>(SB), Y1, Y2
	VROUNDPD $1, Y2, Y2               // down
	VMULPD   half<>(SB), Y2, Y2
	VROUNDPD $2, Y2, Y2               // up
	VADDPD   Y2, Y2, Y2
	VMULPD   quarterPi1<>(SB), Y2, Y3
	VSUBPD   Y3, Y1, Y1
	VMULPD   quarterPi2<>(SB), Y2, Y3
	VSUBPD   Y3, Y1, Y1
	VMULPD   quarterPi3<>(SB), Y2, Y3
	VSUBPD   Y3, Y1, Y1
	VMULPD   Y1, Y1, Y3

	// Y4 = sin z = z + z^3 P(z^2)
	VMOVUPD sin0<>(SB), Y4
	HORNER(Y4, Y3, sin1<>)
	HORNER(Y4, Y3, sin2<>)
	HORNER(Y4, Y3, sin3<>)
	HORNER(Y4, Y3, sin4<>)
	HORNER(Y4, Y3, sin5<>)
	VMULPD  Y3, Y1, Y6
	VMULPD  Y6, Y4, Y4
	VADDPD  Y1, Y4, Y4

	// Y5 = cos z = 1 - z^2 / 2 + z^4 Q(z^2)
	VMOVUPD cos0<>(SB), Y5
	HORNER(Y5, Y3, cos1<>)
	HORNER(Y5, Y3, cos2<>)
	HORNER(Y5, Y3, cos3<>)
	HORNER(Y5, Y3, cos4<>)
	HORNER(Y5, Y3, cos5<>)
	VMULPD  Y3, Y3, Y6
	VMULPD  Y6, Y5, Y5
	VMULPD  half<>(SB), Y3, Y6
	VSUBPD  Y6, Y12, Y6
	VADDPD  Y6, Y5, Y5

	// The cosine is cos z, -sin z, -cos z or sin z, as j mod 8 is 0, 2, 4 or 6.
	// So bit 1 of j chooses the sine, and bits 1 and 2 each turn the sign.
	VADDPD    two52<>(SB), Y2, Y2
	VPSLLQ    $62, Y2, Y3
	VPSLLQ    $61, Y2, Y2
	VBLENDVPD Y3, Y4, Y5, Y1
	VPXOR     Y3, Y2, Y2
	VPAND     signBit<>(SB), Y2, Y2
	VPXOR     Y2, Y1, Y1

	VMULPD  Y1, Y0, Y0
	VMULPD  Y13, Y0, Y0
	VADDPD  (DI)(AX*8), Y0, Y0
	VMOVUPD Y0, (DI)(AX*8)
	ADDQ    $4, AX
	CMPQ    AX, CX
	JLT     vector
	VZEROUPPER
	RET
