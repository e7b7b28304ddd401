// The kernels of random draws, for either width of vector. The file that includes this one names them,
// and defines WIDTH, the registers V0 to V15, and the few operations that differ. Macros use V14 and V15.

// CONSTANT defines a vector of either width with the same bits in each lane.
#define CONSTANT(name, bits) \
	DATA name+0(SB)/8, bits;  \
	DATA name+8(SB)/8, bits;  \
	DATA name+16(SB)/8, bits; \
	DATA name+24(SB)/8, bits; \
	DATA name+32(SB)/8, bits; \
	DATA name+40(SB)/8, bits; \
	DATA name+48(SB)/8, bits; \
	DATA name+56(SB)/8, bits; \
	GLOBL name(SB), RODATA|NOPTR, $64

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
CONSTANT(lowHalf<>, $0x00000000ffffffff)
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

// UNIFORM is random.Key.Uniform. It converts the two halves of the top 53 bits apart, and their sum is exact.
#define UNIFORM(z) \
	VPSRLQ   $11, z, z;                \
	VPSRLQ   $32, z, V14;              \
	VORPD    two84<>(SB), V14, V14;    \
	VSUBPD   two84<>(SB), V14, V14;    \
	VANDPD   lowHalf<>(SB), z, z;      \
	VORPD    two52<>(SB), z, z;        \
	VSUBPD   two52<>(SB), z, z;        \
	VADDPD   V14, z, z;                \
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
TEXT CHILDREN(SB), NOSPLIT, $0-32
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
	ADDQ    $WIDTH, AX
	CMPQ    AX, CX
	JLT     vector
	VZEROUPPER
	RET

// func clearBelowKernel(mask *uint64, keys *random.Key, i, j int, threshold uint64, n int)
TEXT CLEAR_BELOW(SB), NOSPLIT, $0-48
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
	VPADDQ   (SI)(AX*8), V2, V0
	FINALISE(V0)
	VPADDQ   V3, V0, V0
	FINALISE(V0)
	VPSRLQ   $11, V0, V0
	KEEP_UNLESS_BELOW(V1, V0, (DI)(AX*8))
	VMOVUPD  V0, (DI)(AX*8)
	ADDQ     $WIDTH, AX
	CMPQ     AX, CX
	JLT      vector
	VZEROUPPER
	RET

// func addNoiseKernel(values *float64, keys *random.Key, sigma float64, n int)
//
// The draw is random.Key.Normal: sqrt(-2 log(1 - u)) cos(2 pi v). Every operation is
// rounded where math.Log and math.Cos round theirs, in the same order.
TEXT ADD_NOISE(SB), NOSPLIT, $0-32
	MOVQ         values+0(FP), DI
	MOVQ         keys+8(FP), SI
	VBROADCASTSD sigma+16(FP), V13
	MOVQ         n+24(FP), CX
	VMOVUPD      one<>(SB), V12
	XORQ         AX, AX

vector:
	// V0 = 1 - u, which lies in (0, 1], and V1 = v.
	VMOVUPD (SI)(AX*8), V1
	VPADDQ  increment<>(SB), V1, V0
	VPADDQ  twoIncrements<>(SB), V1, V1
	FINALISE(V0)
	FINALISE(V1)
	UNIFORM(V0)
	UNIFORM(V1)
	VSUBPD  V0, V12, V0

	// V0 = 2^k (1 + f) with 1 + f near 1. V2 = k and V0 = f.
	VPSRLQ $52, V0, V2
	VORPD  two52<>(SB), V2, V2
	VSUBPD two52PlusBias<>(SB), V2, V2
	VANDPD fraction<>(SB), V0, V0
	VORPD  half<>(SB), V0, V0
	ONE_IF_AT_MOST(rootHalf<>, V0, V3)
	VSUBPD V3, V2, V2
	VADDPD V12, V3, V3
	VMULPD V3, V0, V0
	VSUBPD V12, V0, V0

	// V3 = s = f / (2 + f), and V4 = R, a polynomial in s^2 that is split by the parity of its powers.
	VADDPD  two<>(SB), V0, V3
	VDIVPD  V3, V0, V3
	VMULPD  V3, V3, V4
	VMULPD  V4, V4, V5
	VMOVUPD log7<>(SB), V6
	HORNER(V6, V5, log5<>)
	HORNER(V6, V5, log3<>)
	HORNER(V6, V5, log1<>)
	VMULPD  V6, V4, V4
	VMOVUPD log6<>(SB), V6
	HORNER(V6, V5, log4<>)
	HORNER(V6, V5, log2<>)
	VMULPD  V6, V5, V5
	VADDPD  V5, V4, V4

	// With h = f^2 / 2, the logarithm is k ln2High - ((h - (s (h + R) + k ln2Low)) - f). V0 = sqrt(-2 log).
	VMULPD  half<>(SB), V0, V5
	VMULPD  V0, V5, V5
	VADDPD  V5, V4, V4
	VMULPD  V4, V3, V3
	VMULPD  ln2Low<>(SB), V2, V4
	VADDPD  V4, V3, V3
	VSUBPD  V3, V5, V5
	VSUBPD  V0, V5, V5
	VMULPD  ln2High<>(SB), V2, V2
	VSUBPD  V5, V2, V0
	VMULPD  minusTwo<>(SB), V0, V0
	VSQRTPD V0, V0

	// The angle is j pi/4 + z, where j is even. V2 = j, V1 = z and V3 = z^2.
	VMULPD   twoPi<>(SB), V1, V1
	VMULPD   fourOverPi<>(SB), V1, V2
	ROUND($1, V2) // down
	VMULPD   half<>(SB), V2, V2
	ROUND($2, V2) // up
	VADDPD   V2, V2, V2
	VMULPD   quarterPi1<>(SB), V2, V3
	VSUBPD   V3, V1, V1
	VMULPD   quarterPi2<>(SB), V2, V3
	VSUBPD   V3, V1, V1
	VMULPD   quarterPi3<>(SB), V2, V3
	VSUBPD   V3, V1, V1
	VMULPD   V1, V1, V3

	// V4 = sin z = z + z^3 P(z^2)
	VMOVUPD sin0<>(SB), V4
	HORNER(V4, V3, sin1<>)
	HORNER(V4, V3, sin2<>)
	HORNER(V4, V3, sin3<>)
	HORNER(V4, V3, sin4<>)
	HORNER(V4, V3, sin5<>)
	VMULPD  V3, V1, V6
	VMULPD  V6, V4, V4
	VADDPD  V1, V4, V4

	// V5 = cos z = 1 - z^2 / 2 + z^4 Q(z^2)
	VMOVUPD cos0<>(SB), V5
	HORNER(V5, V3, cos1<>)
	HORNER(V5, V3, cos2<>)
	HORNER(V5, V3, cos3<>)
	HORNER(V5, V3, cos4<>)
	HORNER(V5, V3, cos5<>)
	VMULPD  V3, V3, V6
	VMULPD  V6, V5, V5
	VMULPD  half<>(SB), V3, V6
	VSUBPD  V6, V12, V6
	VADDPD  V6, V5, V5

	// The cosine is cos z, -sin z, -cos z or sin z, as j mod 8 is 0, 2, 4 or 6.
	// So bit 1 of j chooses the sine, and bits 1 and 2 each turn the sign.
	VADDPD    two52<>(SB), V2, V2
	VPSLLQ    $62, V2, V3
	VPSLLQ    $61, V2, V2
	CHOOSE_BY_SIGN(V3, V4, V5, V1)
	VXORPD    V3, V2, V2
	VANDPD    signBit<>(SB), V2, V2
	VXORPD    V2, V1, V1

	VMULPD  V1, V0, V0
	VMULPD  V13, V0, V0
	VADDPD  (DI)(AX*8), V0, V0
	VMOVUPD V0, (DI)(AX*8)
	ADDQ    $WIDTH, AX
	CMPQ    AX, CX
	JLT     vector
	VZEROUPPER
	RET
