// The constants of the kernels.

// CONSTANT defines a vector of AVX2 with the same bits in each lane.
#define CONSTANT(name, bits) \
	DATA name+0(SB)/8, bits;  \
	DATA name+8(SB)/8, bits;  \
	DATA name+16(SB)/8, bits; \
	DATA name+24(SB)/8, bits; \
	GLOBL name(SB), RODATA|NOPTR, $32

CONSTANT(integerOne<>, $1)
CONSTANT(allOn<>, $-1)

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

// Twice the logarithm, as fdlibm has it. To double a number is exact, so the roundings are the same.
CONSTANT(fraction<>, $0x000fffffffffffff)
CONSTANT(two52PlusBias<>, $0x43300000000003fe)
CONSTANT(rootHalf<>, $0x3fe6a09e667f3bcd)
CONSTANT(ln4High<>, $0x3ff62e42fee00000)
CONSTANT(ln4Low<>, $0x3dfa39ef35793c76)
CONSTANT(log1<>, $0x3ff5555555555593)
CONSTANT(log2<>, $0x3fe999999997fa04)
CONSTANT(log3<>, $0x3fe2492494229359)
CONSTANT(log4<>, $0x3fdc71c51d8e78af)
CONSTANT(log5<>, $0x3fd7466496cb03de)
CONSTANT(log6<>, $0x3fd39a09d078c69f)
CONSTANT(log7<>, $0x3fd2f112df3e5244)

// The cosine, as Cephes has it. pi/2 is in three parts, and turnPerStep is 2 pi / 2^53.
CONSTANT(turnPerStep<>, $0x3cc921fb54442d18)
CONSTANT(twoOverPi<>, $0x3fe45f306dc9c883)
CONSTANT(halfPi1<>, $0x3ff921fb40000000)
CONSTANT(halfPi2<>, $0x3e74442d00000000)
CONSTANT(halfPi3<>, $0x3cf8469898cc5170)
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

// The exponential. Within largestArgument, 2^k and the result are normal numbers. ln 2 is in two parts.
CONSTANT(largestArgument<>, $0x4085e00000000000)
CONSTANT(log2OfE<>, $0x3ff71547652b82fe)
CONSTANT(ln2Upper<>, $0x3fe62e42fefa3000)
CONSTANT(ln2Lower<>, $0x3d53de6af278ece6)
CONSTANT(sixteenth<>, $0x3fb0000000000000)
CONSTANT(two52PlusOneBias<>, $0x43300000000003ff)
CONSTANT(overFactorial3<>, $0x3fc5555555555555)
CONSTANT(overFactorial4<>, $0x3fa5555555555555)
CONSTANT(overFactorial5<>, $0x3f81111111111111)
CONSTANT(overFactorial6<>, $0x3f56c16c16c16c17)
CONSTANT(overFactorial7<>, $0x3f2a01a01a01a01a)
CONSTANT(overFactorial8<>, $0x3efa01a01a01a01a)
