//go:build !purego

#include "textflag.h"

// Go's assembler puts the destination last: VSUBPD b, a, dst sets dst = a - b.

// NEXT moves AX on by one vector, and goes back to a label until it reaches CX values.
#define NEXT(label) \
	ADDQ $4, AX; \
	CMPQ AX, CX; \
	JLT  label

// func addKernel(dst, a, b *float64, n int)
TEXT ·addKernel(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ b+16(FP), DX
	MOVQ n+24(FP), CX
	XORQ AX, AX

vector:
	VMOVUPD (SI)(AX*8), Y0
	VADDPD  (DX)(AX*8), Y0, Y0
	VMOVUPD Y0, (DI)(AX*8)
	NEXT(vector)
	VZEROUPPER
	RET

// func scaleKernel(dst *float64, factor float64, a *float64, n int)
TEXT ·scaleKernel(SB), NOSPLIT, $0-32
	MOVQ         dst+0(FP), DI
	VBROADCASTSD factor+8(FP), Y1
	MOVQ         a+16(FP), SI
	MOVQ         n+24(FP), CX
	XORQ         AX, AX

vector:
	VMULPD  (SI)(AX*8), Y1, Y0
	VMOVUPD Y0, (DI)(AX*8)
	NEXT(vector)
	VZEROUPPER
	RET

// func quantizeKernel(values *float64, resolution float64, n int)
TEXT ·quantizeKernel(SB), NOSPLIT, $0-24
	MOVQ         values+0(FP), DI
	VBROADCASTSD resolution+8(FP), Y1
	MOVQ         n+16(FP), CX
	XORQ         AX, AX

vector:
	VMOVUPD  (DI)(AX*8), Y0
	VDIVPD   Y1, Y0, Y0
	VROUNDPD $0, Y0, Y0     // to the nearest, and ties to even
	VMULPD   Y1, Y0, Y0
	VMOVUPD  Y0, (DI)(AX*8)
	NEXT(vector)
	VZEROUPPER
	RET

// func countOffKernel(counts *int64, mask *uint64, n int)
TEXT ·countOffKernel(SB), NOSPLIT, $0-24
	MOVQ  counts+0(FP), DI
	MOVQ  mask+8(FP), SI
	MOVQ  n+16(FP), CX
	VPXOR Y2, Y2, Y2
	XORQ  AX, AX

vector:
	VPCMPEQQ (SI)(AX*8), Y2, Y1 // -1 where a lane is off
	VMOVDQU  (DI)(AX*8), Y0
	VPSUBQ   Y1, Y0, Y0
	VMOVDQU  Y0, (DI)(AX*8)
	NEXT(vector)
	VZEROUPPER
	RET

// func addScaledKernel(dst *float64, factor float64, a *float64, n int)
TEXT ·addScaledKernel(SB), NOSPLIT, $0-32
	MOVQ         dst+0(FP), DI
	VBROADCASTSD factor+8(FP), Y1
	MOVQ         a+16(FP), SI
	MOVQ         n+24(FP), CX
	XORQ         AX, AX

vector:
	VMULPD  (SI)(AX*8), Y1, Y0
	VADDPD  (DI)(AX*8), Y0, Y0
	VMOVUPD Y0, (DI)(AX*8)
	NEXT(vector)
	VZEROUPPER
	RET

// The next kernels go row by row. DI and SI point to a row of dst and of a, BX to the
// factors, and R8 past the end of dst. R9 holds a row's bytes, and CX its lanes that fill whole vectors.
// LAY_OUT_ROWS takes the size in R8 and the lanes in R9.
#define LAY_OUT_ROWS \
	LEAQ (DI)(R8*8), R8; \
	MOVQ R9, CX;         \
	ANDQ $-4, CX;        \
	SHLQ $3, R9;         \
	XORQ AX, AX

#define NEXT_ROW(label) \
	XORQ AX, AX; \
	ADDQ R9, SI; \
	ADDQ R9, DI; \
	CMPQ DI, R8; \
	JCS  label

// func multiplyKernel(dst, factors, a *float64, size, lanes int)
TEXT ·multiplyKernel(SB), NOSPLIT, $0-40
	MOVQ dst+0(FP), DI
	MOVQ factors+8(FP), BX
	MOVQ a+16(FP), SI
	MOVQ size+24(FP), R8
	MOVQ lanes+32(FP), R9
	LAY_OUT_ROWS

vector:
	VMOVUPD (BX)(AX*8), Y0
	VMULPD  (SI)(AX*8), Y0, Y0
	VMOVUPD Y0, (DI)(AX*8)
	NEXT(vector)
	NEXT_ROW(vector)
	VZEROUPPER
	RET

// func divideKernel(dst, divisors, a *float64, size, lanes int)
TEXT ·divideKernel(SB), NOSPLIT, $0-40
	MOVQ dst+0(FP), DI
	MOVQ divisors+8(FP), BX
	MOVQ a+16(FP), SI
	MOVQ size+24(FP), R8
	MOVQ lanes+32(FP), R9
	LAY_OUT_ROWS

vector:
	VMOVUPD (SI)(AX*8), Y0
	VDIVPD  (BX)(AX*8), Y0, Y0
	VMOVUPD Y0, (DI)(AX*8)
	NEXT(vector)
	NEXT_ROW(vector)
	VZEROUPPER
	RET

// func addProductKernel(dst, factors, b *float64, size, lanes int, mask *uint64)
TEXT ·addProductKernel(SB), NOSPLIT, $0-48
	MOVQ dst+0(FP), DI
	MOVQ factors+8(FP), BX
	MOVQ b+16(FP), SI
	MOVQ size+24(FP), R8
	MOVQ lanes+32(FP), R9
	MOVQ mask+40(FP), DX
	LAY_OUT_ROWS
	TESTQ DX, DX
	JNZ   masked

vector:
	VMOVUPD (BX)(AX*8), Y0
	VMULPD  (SI)(AX*8), Y0, Y0
	VADDPD  (DI)(AX*8), Y0, Y0
	VMOVUPD Y0, (DI)(AX*8)
	NEXT(vector)
	NEXT_ROW(vector)
	VZEROUPPER
	RET

	// Adding a cleared product would turn -0 into +0, so the mask chooses between the sum and the old value.
masked:
	VMOVUPD   (DI)(AX*8), Y1
	VMOVUPD   (DX)(AX*8), Y2
	VMOVUPD   (BX)(AX*8), Y0
	VMULPD    (SI)(AX*8), Y0, Y0
	VADDPD    Y1, Y0, Y0
	VBLENDVPD Y2, Y0, Y1, Y0
	VMOVUPD   Y0, (DI)(AX*8)
	NEXT(masked)
	NEXT_ROW(masked)
	VZEROUPPER
	RET

// func subtractProductKernel(dst, factors, a *float64, size, lanes int, b *float64)
TEXT ·subtractProductKernel(SB), NOSPLIT, $0-48
	MOVQ dst+0(FP), DI
	MOVQ factors+8(FP), BX
	MOVQ a+16(FP), SI
	MOVQ size+24(FP), R8
	MOVQ lanes+32(FP), R9
	MOVQ b+40(FP), DX
	LAY_OUT_ROWS

vector:
	VMOVUPD (BX)(AX*8), Y0
	VMULPD  (DX)(AX*8), Y0, Y0
	VMOVUPD (SI)(AX*8), Y1
	VSUBPD  Y0, Y1, Y0
	VMOVUPD Y0, (DI)(AX*8)
	NEXT(vector)
	ADDQ    R9, DX
	NEXT_ROW(vector)
	VZEROUPPER
	RET

// func addMomentsKernel(sums, squares, x *float64, size, lanes int)
TEXT ·addMomentsKernel(SB), NOSPLIT, $0-40
	MOVQ sums+0(FP), DI
	MOVQ squares+8(FP), BX
	MOVQ x+16(FP), SI
	MOVQ size+24(FP), R8
	MOVQ lanes+32(FP), R9
	LAY_OUT_ROWS

vector:
	VMOVUPD (SI)(AX*8), Y0
	VADDPD  (DI)(AX*8), Y0, Y1
	VMOVUPD Y1, (DI)(AX*8)
	VMULPD  Y0, Y0, Y0
	VADDPD  (BX)(AX*8), Y0, Y0
	VMOVUPD Y0, (BX)(AX*8)
	NEXT(vector)
	NEXT_ROW(vector)
	VZEROUPPER
	RET

// The last kernels take a row and two spans, a and b, and go down one vector of lanes at a time.
// R11 and R12 point into the spans, and R13 counts the rows that are left.
#define FIRST_ROWS \
	LEAQ (SI)(AX*8), R11; \
	LEAQ (DX)(AX*8), R12; \
	MOVQ R10, R13

#define NEXT_ROWS(label) \
	LEAQ (R11)(R8*8), R11; \
	LEAQ (R12)(R9*8), R12; \
	DECQ R13;              \
	JNZ  label

// func dotKernel(dst, a *float64, aStride int, b *float64, bStride, rows, n int)
TEXT ·dotKernel(SB), NOSPLIT, $0-56
	MOVQ dst+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ aStride+16(FP), R8
	MOVQ b+24(FP), DX
	MOVQ bStride+32(FP), R9
	MOVQ rows+40(FP), R10
	MOVQ n+48(FP), CX
	XORQ AX, AX

vector:
	VXORPD Y0, Y0, Y0
	FIRST_ROWS

row:
	VMOVUPD (R11), Y1
	VMULPD  (R12), Y1, Y1
	VADDPD  Y1, Y0, Y0
	NEXT_ROWS(row)
	VMOVUPD Y0, (DI)(AX*8)

	// If fewer lanes than a vector's are left, the last vector does some again.
	LEAQ    -4(CX), BX
	ADDQ    $4, AX
	CMPQ    AX, CX
	JGE     done
	CMPQ    AX, BX
	CMOVQGT BX, AX
	JMP     vector

done:
	VZEROUPPER
	RET

// func addMultiplesKernel(factors, a *float64, aStride int, b *float64, bStride, rows, n int)
//
// It adds factors b to a.
TEXT ·addMultiplesKernel(SB), NOSPLIT, $0-56
	MOVQ factors+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ aStride+16(FP), R8
	MOVQ b+24(FP), DX
	MOVQ bStride+32(FP), R9
	MOVQ rows+40(FP), R10
	MOVQ n+48(FP), CX
	XORQ AX, AX

vector:
	VMOVUPD (DI)(AX*8), Y0
	FIRST_ROWS

row:
	VMULPD  (R12), Y0, Y1
	VADDPD  (R11), Y1, Y1
	VMOVUPD Y1, (R11)
	NEXT_ROWS(row)
	NEXT(vector)
	VZEROUPPER
	RET

// func copyWhereKernel(mask *uint64, a *float64, aStride int, b *float64, bStride, rows, n int)
//
// It copies b to a.
TEXT ·copyWhereKernel(SB), NOSPLIT, $0-56
	MOVQ mask+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ aStride+16(FP), R8
	MOVQ b+24(FP), DX
	MOVQ bStride+32(FP), R9
	MOVQ rows+40(FP), R10
	MOVQ n+48(FP), CX
	XORQ AX, AX

vector:
	VMOVUPD (DI)(AX*8), Y0
	FIRST_ROWS

row:
	VMOVUPD   (R11), Y1
	VBLENDVPD Y0, (R12), Y1, Y1
	VMOVUPD   Y1, (R11)
	NEXT_ROWS(row)
	NEXT(vector)
	VZEROUPPER
	RET
