//go:build !purego

#include "textflag.h"

#define CHILDREN ·childrenKernel
#define CLEAR_BELOW ·clearBelowKernel
#define ADD_NOISE ·addNoiseKernel

#define WIDTH 4
#define V0 Y0
#define V1 Y1
#define V2 Y2
#define V3 Y3
#define V4 Y4
#define V5 Y5
#define V6 Y6
#define V12 Y12
#define V13 Y13
#define V14 Y14
#define V15 Y15

// MULTIPLY keeps the low 64 bits of z times a constant. AVX2 multiplies only halves.
#define MULTIPLY(z, low, high) \
	VPSRLQ   $32, z, V14;       \
	VPMULUDQ low(SB), V14, V14; \
	VPMULUDQ high(SB), z, V15;  \
	VPADDQ   V15, V14, V14;     \
	VPSLLQ   $32, V14, V14;     \
	VPMULUDQ low(SB), z, z;     \
	VPADDQ   V14, z, z

#define ROUND(mode, z) VROUNDPD mode, z, z

// ONE_IF_AT_MOST sets dst to 1 where z is at most a bound, and to 0 elsewhere.
#define ONE_IF_AT_MOST(bound, z, dst) \
	VCMPPD $2, bound(SB), z, dst; \
	VANDPD one<>(SB), dst, dst

#define CHOOSE_BY_SIGN(sign, ifSet, otherwise, dst) VBLENDVPD sign, ifSet, otherwise, dst

// KEEP_UNLESS_BELOW sets z to 0 where it is below a threshold, as an integer, and to kept elsewhere.
#define KEEP_UNLESS_BELOW(threshold, z, kept) \
	VPCMPGTQ z, threshold, z; \
	VPANDN   kept, z, z

#include "draws_amd64.h"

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
