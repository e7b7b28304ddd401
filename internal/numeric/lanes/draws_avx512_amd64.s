//go:build !purego

#include "textflag.h"

// AVX-512 multiplies 64-bit integers in one instruction, which makes random draws several times faster.
// draws_avx2_amd64.s says what each macro does.

#define CHILDREN ·childrenWideKernel
#define CLEAR_BELOW ·clearBelowWideKernel
#define ADD_NOISE ·addNoiseWideKernel

#define WIDTH 8
#define V0 Z0
#define V1 Z1
#define V2 Z2
#define V3 Z3
#define V4 Z4
#define V5 Z5
#define V6 Z6
#define V12 Z12
#define V13 Z13
#define V14 Z14
#define V15 Z15

#define MULTIPLY(z, low, high) VPMULLQ low(SB), z, z
#define ROUND(mode, z) VRNDSCALEPD mode, z, z

#define ONE_IF_AT_MOST(bound, z, dst) \
	VCMPPD    $2, bound(SB), z, K1; \
	VMOVUPD.Z one<>(SB), K1, dst

#define CHOOSE_BY_SIGN(sign, ifSet, otherwise, dst) \
	VPMOVQ2M  sign, K1; \
	VBLENDMPD ifSet, otherwise, K1, dst

#define KEEP_UNLESS_BELOW(threshold, z, kept) \
	VPCMPQ    $5, threshold, z, K1; \
	VMOVUPD.Z kept, K1, z

#include "draws_amd64.h"
