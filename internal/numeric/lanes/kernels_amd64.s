//go:build !purego

// This file assembles the kernels twice: for AVX2, and then for AVX-512. The headers have them, in terms of what is defined here.
// A header defines its own macros only the first time, when WIDE is not defined.
// Go's assembler puts the destination last: VSUBPD b, a, dst sets dst = a - b. Macros may use V14, V15 and K1.

#include "go_asm.h"
#include "textflag.h"
#include "constants_amd64.h"

#define WIDTH 4
#define V0 Y0
#define V1 Y1
#define V2 Y2
#define V3 Y3
#define V4 Y4
#define V5 Y5
#define V6 Y6
#define V7 Y7
#define V8 Y8
#define V9 Y9
#define V10 Y10
#define V11 Y11
#define V12 Y12
#define V13 Y13
#define V14 Y14
#define V15 Y15

// NAME chooses a kernel's name for this width.
#define NAME(narrow, wide) narrow

// WIDEN passes a call on to the wide kernel, if the processor has that and a count fills its vectors.
#define WIDEN(count, wide) \
	MOVQ  count, AX;               \
	TESTQ $7, AX;                  \
	JNZ   4(PC);                   \
	CMPB  ·useWideKernels(SB), $0; \
	JEQ   2(PC);                   \
	JMP   wide(SB)

// These take a constant as their first operand. The linker does not align one for a wide load, so that is a broadcast.
#define TIMES VMULPD
#define PLUS VADDPD
#define PLUS_INTEGER VPADDQ

// A tile is the vectors that a sum takes at once. IN_TILE applies a macro to each one's offset and registers.
#define TILE 16
#define IN_TILE(apply) apply(0, V0, V4, V10); apply(32, V1, V5, V11); apply(64, V2, V6, V12); apply(96, V3, V7, V13)

// IN_TURN applies a step of a normal draw to TURN values. Each vector has an offset, four registers and a choice.
#define TURN 8
#define IN_TURN(apply) apply(0, V0, V1, V2, V3, V4); apply(32, V5, V6, V7, V8, V9)

// MULTIPLY keeps the low 64 bits of z times a constant. AVX2 multiplies only halves.
#define MULTIPLY(z, low, high) \
	VPSRLQ   $32, z, V14;       \
	VPMULUDQ low(SB), V14, V14; \
	VPMULUDQ high(SB), z, V15;  \
	VPADDQ   V15, V14, V14;     \
	VPSLLQ   $32, V14, V14;     \
	VPMULUDQ low(SB), z, z;     \
	VPADDQ   V14, z, z

// TO_FLOAT converts an integer under 2^53. It takes the two halves apart, and their sum is exact.
#define TO_FLOAT(z) \
	VPSRLQ $32, z, V14;           \
	VORPD  two84<>(SB), V14, V14; \
	VSUBPD two84<>(SB), V14, V14; \
	VANDPD lowHalf<>(SB), z, z;   \
	VORPD  two52<>(SB), z, z;     \
	VSUBPD two52<>(SB), z, z;     \
	VADDPD V14, z, z

#define ROUND(mode, z) VROUNDPD mode, z, z

// SUBTRACT_EXACT takes a constant times z off dst. The product must be exact, so that to fuse the two changes no bit.
#define SUBTRACT_EXACT(constant, z, dst) \
	VMULPD constant, z, V14; \
	VSUBPD V14, dst, dst

// ROUND_HALF_UP rounds a small z that is not negative, and gives bits the result in its last bits.
#define ROUND_HALF_UP(z, bits) \
	VADDPD   z, z, z;          \
	VROUNDPD $1, z, z;         \
	VMULPD   half<>(SB), z, z; \
	VROUNDPD $2, z, z;         \
	VADDPD   two52<>(SB), z, bits

// TURN_SIGN negates dst where z has its sign set.
#define TURN_SIGN(z, dst) \
	VANDPD signBit<>(SB), z, V14; \
	VXORPD V14, dst, dst

// SPLIT writes a positive z as 2^k times a new z, which lies in (sqrt(1/2), sqrt(2)].
#define SPLIT(z, k) \
	VPSRLQ $52, z, k;                  \
	VORPD  two52<>(SB), k, k;          \
	VSUBPD two52PlusBias<>(SB), k, k;  \
	VANDPD fraction<>(SB), z, z;       \
	VORPD  half<>(SB), z, z;           \
	VCMPPD $2, rootHalf<>(SB), z, V14; \
	VANDPD one<>(SB), V14, V15;        \
	VSUBPD V15, k, k;                  \
	VANDPD z, V14, V14;                \
	VADDPD V14, z, z

// CHOOSE_BY_SIGN makes a choice of the lanes in which z has its sign set. CHOOSE gives dst one value in those, and another elsewhere.
#define CHOOSE_BY_SIGN(z, choice) VMOVAPD z, choice
#define CHOOSE(choice, ifSet, otherwise, dst) VBLENDVPD choice, ifSet, otherwise, dst
#define CHOOSE_CONSTANT(choice, ifSet, otherwise, dst) CHOOSE(choice, ifSet, otherwise, dst)

// UNLESS_ALL_AT_MOST goes to a label if any lane of z is over a bound, or is NaN. It uses BX.
#define UNLESS_ALL_AT_MOST(bound, z, label) \
	VCMPPD    $6, bound, z, V14; \
	VMOVMSKPD V14, BX;           \
	TESTL     BX, BX;            \
	JNZ       label

// REPLACE_WHERE gives dst a value in the lanes that a mask has on.
#define REPLACE_WHERE(mask, value, dst) VBLENDVPD mask, value, dst, dst

// KEEP_UNLESS_BELOW sets z to 0 where it is below a threshold, as an integer, and to kept elsewhere.
#define KEEP_UNLESS_BELOW(threshold, z, kept) \
	VPCMPGTQ z, threshold, z; \
	VPANDN   kept, z, z

#include "arithmetic_amd64.h"
#include "sums_amd64.h"
#include "draws_amd64.h"
#include "noise_amd64.h"
#include "exp_amd64.h"

// func rowProductsKernel(dst, a *float64, size, lanes int)
//
// It keeps four sums, and adds them up in the order of gonum's Dot. SI and DX point to the two rows, and R8 past the last.
TEXT ·rowProductsKernel(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ size+16(FP), R8
	MOVQ lanes+24(FP), CX
	LEAQ (SI)(R8*8), R8

first:
	MOVQ SI, DX

second:
	VXORPD Y0, Y0, Y0
	XORQ   AX, AX

vector:
	VMOVUPD      (SI)(AX*8), Y1
	VMULPD       (DX)(AX*8), Y1, Y1
	VADDPD       Y1, Y0, Y0
	NEXT(vector)
	VEXTRACTF128 $1, Y0, X1
	VADDPD       X1, X0, X0
	VHADDPD      X0, X0, X0
	VMOVSD       X0, (DI)
	ADDQ         $8, DI
	LEAQ         (DX)(CX*8), DX
	CMPQ         DX, R8
	JCS          second
	LEAQ         (SI)(CX*8), SI
	CMPQ         SI, R8
	JCS          first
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
	TOP_BITS(Y0)
	VMULPD      twoMinus53<>(SB), Y0, Y0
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

#undef WIDTH
#undef V0
#undef V1
#undef V2
#undef V3
#undef V4
#undef V5
#undef V6
#undef V7
#undef V8
#undef V9
#undef V10
#undef V11
#undef V12
#undef V13
#undef V14
#undef V15
#undef NAME
#undef WIDEN
#undef TIMES
#undef PLUS
#undef PLUS_INTEGER
#undef TILE
#undef IN_TILE
#undef TURN
#undef IN_TURN
#undef MULTIPLY
#undef TO_FLOAT
#undef ROUND
#undef SUBTRACT_EXACT
#undef ROUND_HALF_UP
#undef TURN_SIGN
#undef SPLIT
#undef CHOOSE_BY_SIGN
#undef CHOOSE
#undef CHOOSE_CONSTANT
#undef UNLESS_ALL_AT_MOST
#undef REPLACE_WHERE
#undef KEEP_UNLESS_BELOW

#define WIDE
#define WIDTH 8
#define V0 Z0
#define V1 Z1
#define V2 Z2
#define V3 Z3
#define V4 Z4
#define V5 Z5
#define V6 Z6
#define V7 Z7
#define V8 Z8
#define V9 Z9
#define V10 Z10
#define V11 Z11
#define V12 Z12
#define V13 Z13
#define V14 Z14
#define V15 Z15

#define NAME(narrow, wide) wide
#define WIDEN(count, wide)

#define TIMES VMULPD.BCST
#define PLUS VADDPD.BCST
#define PLUS_INTEGER VPADDQ.BCST

#define TILE 24
#define IN_TILE(apply) apply(0, V0, V4, V10); apply(64, V1, V5, V11); apply(128, V2, V6, V12)

#define TURN 48
#define IN_TURN(apply) \
	apply(0, Z0, Z1, Z2, Z3, K2); apply(64, Z4, Z5, Z6, Z7, K3); apply(128, Z8, Z9, Z10, Z11, K4); \
	apply(192, Z16, Z17, Z18, Z19, K5); apply(256, Z20, Z21, Z22, Z23, K6); apply(320, Z24, Z25, Z26, Z27, K7)

#define MULTIPLY(z, low, high) VPMULLQ.BCST low(SB), z, z
#define TO_FLOAT(z) VCVTUQQ2PD z, z
#define ROUND(mode, z) VRNDSCALEPD mode, z, z
#define SUBTRACT_EXACT(constant, z, dst) VFNMADD231PD.BCST constant, z, dst
#define TURN_SIGN(z, dst) VPTERNLOGQ.BCST $0x78, signBit<>(SB), z, dst

#define ROUND_HALF_UP(z, bits) \
	VBROADCASTSD  half<>(SB), V14;  \
	VBROADCASTSD  two52<>(SB), V15; \
	VADDPD.RD_SAE V14, z, z;        \
	VADDPD.RD_SAE V15, z, bits;     \
	VSUBPD        V15, bits, z

#define SPLIT(z, k) \
	VGETEXPPD  z, k;                      \
	VGETMANTPD $2, z, z;                  \
	VCMPPD.BCST $2, rootHalf<>(SB), z, K1; \
	VADDPD     z, z, K1, z;               \
	KNOTB      K1, K1;                    \
	VADDPD.BCST one<>(SB), k, K1, k

#define CHOOSE_BY_SIGN(z, choice) VPMOVQ2M z, choice
#define CHOOSE(choice, ifSet, otherwise, dst) VBLENDMPD ifSet, otherwise, choice, dst
#define CHOOSE_CONSTANT(choice, ifSet, otherwise, dst) VBLENDMPD.BCST ifSet, otherwise, choice, dst
#define REPLACE_WHERE(mask, value, dst) VPTERNLOGQ $0xb8, value, mask, dst

#define UNLESS_ALL_AT_MOST(bound, z, label) \
	VCMPPD   $6, bound, z, K1; \
	KORTESTB K1, K1;           \
	JNZ      label

#define KEEP_UNLESS_BELOW(threshold, z, kept) \
	VPCMPQ    $5, threshold, z, K1; \
	VMOVUPD.Z kept, K1, z

#include "arithmetic_amd64.h"
#include "sums_amd64.h"
#include "draws_amd64.h"
#include "noise_amd64.h"
#include "exp_amd64.h"
