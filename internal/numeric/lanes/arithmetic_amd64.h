// The kernels of plain arithmetic. kernels_amd64.s includes this file once for each width of vector.

#ifndef WIDE

// NEXT moves AX on by one vector, and goes back to a label until it reaches CX values.
#define NEXT(label) \
	ADDQ $WIDTH, AX; \
	CMPQ AX, CX;     \
	JLT  label

// A kernel that takes a size goes row by row. DI and SI point to a row of dst and of a, BX to the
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

// A kernel that takes a row and two spans, a and b, goes down one vector of lanes at a time.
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

#endif

// func addKernel(dst, a, b *float64, n int)
TEXT NAME(·addKernel, addWide<>)(SB), NOSPLIT, $0-32
	WIDEN(n+24(FP), addWide<>)
	MOVQ dst+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ b+16(FP), DX
	MOVQ n+24(FP), CX
	XORQ AX, AX

vector:
	VMOVUPD (SI)(AX*8), V0
	VADDPD  (DX)(AX*8), V0, V0
	VMOVUPD V0, (DI)(AX*8)
	NEXT(vector)
	VZEROUPPER
	RET

// func scaleKernel(dst *float64, factor float64, a *float64, n int)
TEXT NAME(·scaleKernel, scaleWide<>)(SB), NOSPLIT, $0-32
	WIDEN(n+24(FP), scaleWide<>)
	MOVQ         dst+0(FP), DI
	VBROADCASTSD factor+8(FP), V1
	MOVQ         a+16(FP), SI
	MOVQ         n+24(FP), CX
	XORQ         AX, AX

vector:
	VMULPD  (SI)(AX*8), V1, V0
	VMOVUPD V0, (DI)(AX*8)
	NEXT(vector)
	VZEROUPPER
	RET

// func shiftKernel(values *float64, by float64, n int)
TEXT NAME(·shiftKernel, shiftWide<>)(SB), NOSPLIT, $0-24
	WIDEN(n+16(FP), shiftWide<>)
	MOVQ         values+0(FP), DI
	VBROADCASTSD by+8(FP), V1
	MOVQ         n+16(FP), CX
	XORQ         AX, AX

vector:
	VADDPD  (DI)(AX*8), V1, V0
	VMOVUPD V0, (DI)(AX*8)
	NEXT(vector)
	VZEROUPPER
	RET

// func quantizeKernel(values *float64, resolution float64, n int)
TEXT NAME(·quantizeKernel, quantizeWide<>)(SB), NOSPLIT, $0-24
	WIDEN(n+16(FP), quantizeWide<>)
	MOVQ         values+0(FP), DI
	VBROADCASTSD resolution+8(FP), V1
	MOVQ         n+16(FP), CX
	XORQ         AX, AX

vector:
	VMOVUPD  (DI)(AX*8), V0
	VDIVPD   V1, V0, V0
	ROUND($0, V0) // to the nearest, and ties to even
	VMULPD   V1, V0, V0
	VMOVUPD  V0, (DI)(AX*8)
	NEXT(vector)
	VZEROUPPER
	RET

// func countOffKernel(counts *int64, mask *uint64, n int)
TEXT NAME(·countOffKernel, countOffWide<>)(SB), NOSPLIT, $0-24
	WIDEN(n+16(FP), countOffWide<>)
	MOVQ         counts+0(FP), DI
	MOVQ         mask+8(FP), SI
	MOVQ         n+16(FP), CX
	VPBROADCASTQ integerOne<>(SB), V1
	XORQ         AX, AX

vector:
	VPADDQ  (SI)(AX*8), V1, V0 // a lane that is on holds -1
	VPADDQ  (DI)(AX*8), V0, V0
	VMOVUPD V0, (DI)(AX*8)
	NEXT(vector)
	VZEROUPPER
	RET

// func addScaledKernel(dst *float64, factor float64, a *float64, n int)
TEXT NAME(·addScaledKernel, addScaledWide<>)(SB), NOSPLIT, $0-32
	WIDEN(n+24(FP), addScaledWide<>)
	MOVQ         dst+0(FP), DI
	VBROADCASTSD factor+8(FP), V1
	MOVQ         a+16(FP), SI
	MOVQ         n+24(FP), CX
	XORQ         AX, AX

vector:
	VMULPD  (SI)(AX*8), V1, V0
	VADDPD  (DI)(AX*8), V0, V0
	VMOVUPD V0, (DI)(AX*8)
	NEXT(vector)
	VZEROUPPER
	RET

// func fillKernel(mask *uint64, bits uint64, n int)
TEXT NAME(·fillKernel, fillWide<>)(SB), NOSPLIT, $0-24
	WIDEN(n+16(FP), fillWide<>)
	MOVQ         mask+0(FP), DI
	VPBROADCASTQ bits+8(FP), V0
	MOVQ         n+16(FP), CX
	XORQ         AX, AX

vector:
	VMOVUPD V0, (DI)(AX*8)
	NEXT(vector)
	VZEROUPPER
	RET

// func andKernel(dst, mask *uint64, n int)
TEXT NAME(·andKernel, andWide<>)(SB), NOSPLIT, $0-24
	WIDEN(n+16(FP), andWide<>)
	MOVQ dst+0(FP), DI
	MOVQ mask+8(FP), SI
	MOVQ n+16(FP), CX
	XORQ AX, AX

vector:
	VMOVUPD (SI)(AX*8), V0
	VANDPD  (DI)(AX*8), V0, V0
	VMOVUPD V0, (DI)(AX*8)
	NEXT(vector)
	VZEROUPPER
	RET

// func holdKernel(held *float64, stamps *int, came *uint64, a *float64, now, oldest, size, lanes int) (all bool)
//
// It takes all rows of a vector of lanes before the next, so that their loads wait for the cache together.
// V5 gathers the lanes that have no value. Such a lane has all its bits set there, which is a NaN.
TEXT NAME(·holdKernel, holdWide<>)(SB), NOSPLIT, $0-65
	WIDEN(lanes+56(FP), holdWide<>)
	MOVQ         held+0(FP), DI
	MOVQ         stamps+8(FP), DX
	MOVQ         came+16(FP), BX
	MOVQ         a+24(FP), SI
	VPBROADCASTQ now+32(FP), V2
	VPBROADCASTQ oldest+40(FP), V3
	VPBROADCASTQ allOn<>(SB), V4
	MOVQ         size+48(FP), R8
	MOVQ         lanes+56(FP), R9
	MOVQ         R9, CX
	ANDQ         $-4, CX
	VXORPD       V5, V5, V5
	XORQ         AX, AX

vector:
	VMOVUPD (DX)(AX*8), V0
	VMOVUPD (BX)(AX*8), V1
	REPLACE_WHERE(V1, V2, V0)
	VMOVUPD V0, (DX)(AX*8)
	KEEP_UNLESS_BELOW(V3, V0, V4)
	VORPD   V0, V1, V0
	VXORPD  V4, V0, V0
	VORPD   V0, V5, V5
	MOVQ    AX, R10

row:
	VMOVUPD (DI)(R10*8), V0
	REPLACE_WHERE(V1, (SI)(R10*8), V0)
	VMOVUPD V0, (DI)(R10*8)
	ADDQ    R9, R10
	CMPQ    R10, R8
	JLT     row
	NEXT(vector)
	MOVB    $0, all+64(FP)
	UNLESS_ALL_AT_MOST(one<>(SB), V5, done)
	MOVB    $1, all+64(FP)

done:
	VZEROUPPER
	RET

// func multiplyKernel(dst, factors, a *float64, size, lanes int)
TEXT NAME(·multiplyKernel, multiplyWide<>)(SB), NOSPLIT, $0-40
	WIDEN(lanes+32(FP), multiplyWide<>)
	MOVQ dst+0(FP), DI
	MOVQ factors+8(FP), BX
	MOVQ a+16(FP), SI
	MOVQ size+24(FP), R8
	MOVQ lanes+32(FP), R9
	LAY_OUT_ROWS

vector:
	VMOVUPD (BX)(AX*8), V0
	VMULPD  (SI)(AX*8), V0, V0
	VMOVUPD V0, (DI)(AX*8)
	NEXT(vector)
	NEXT_ROW(vector)
	VZEROUPPER
	RET

// func divideKernel(dst, divisors, a *float64, size, lanes int)
TEXT NAME(·divideKernel, divideWide<>)(SB), NOSPLIT, $0-40
	WIDEN(lanes+32(FP), divideWide<>)
	MOVQ dst+0(FP), DI
	MOVQ divisors+8(FP), BX
	MOVQ a+16(FP), SI
	MOVQ size+24(FP), R8
	MOVQ lanes+32(FP), R9
	LAY_OUT_ROWS

vector:
	VMOVUPD (SI)(AX*8), V0
	VDIVPD  (BX)(AX*8), V0, V0
	VMOVUPD V0, (DI)(AX*8)
	NEXT(vector)
	NEXT_ROW(vector)
	VZEROUPPER
	RET

// func addProductKernel(dst, factors, b *float64, size, lanes int, mask *uint64)
TEXT NAME(·addProductKernel, addProductWide<>)(SB), NOSPLIT, $0-48
	WIDEN(lanes+32(FP), addProductWide<>)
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
	VMOVUPD (BX)(AX*8), V0
	VMULPD  (SI)(AX*8), V0, V0
	VADDPD  (DI)(AX*8), V0, V0
	VMOVUPD V0, (DI)(AX*8)
	NEXT(vector)
	NEXT_ROW(vector)
	VZEROUPPER
	RET

	// Adding a cleared product would turn -0 into +0, so the mask chooses between the sum and the old value.
masked:
	VMOVUPD (DI)(AX*8), V1
	VMOVUPD (DX)(AX*8), V2
	VMOVUPD (BX)(AX*8), V0
	VMULPD  (SI)(AX*8), V0, V0
	VADDPD  V1, V0, V0
	REPLACE_WHERE(V2, V0, V1)
	VMOVUPD V1, (DI)(AX*8)
	NEXT(masked)
	NEXT_ROW(masked)
	VZEROUPPER
	RET

// func subtractProductKernel(dst, factors, a *float64, size, lanes int, b *float64)
TEXT NAME(·subtractProductKernel, subtractProductWide<>)(SB), NOSPLIT, $0-48
	WIDEN(lanes+32(FP), subtractProductWide<>)
	MOVQ dst+0(FP), DI
	MOVQ factors+8(FP), BX
	MOVQ a+16(FP), SI
	MOVQ size+24(FP), R8
	MOVQ lanes+32(FP), R9
	MOVQ b+40(FP), DX
	LAY_OUT_ROWS

vector:
	VMOVUPD (BX)(AX*8), V0
	VMULPD  (DX)(AX*8), V0, V0
	VMOVUPD (SI)(AX*8), V1
	VSUBPD  V0, V1, V0
	VMOVUPD V0, (DI)(AX*8)
	NEXT(vector)
	ADDQ    R9, DX
	NEXT_ROW(vector)
	VZEROUPPER
	RET

// func copyWhereKernel(dst *float64, mask *uint64, a *float64, size, lanes int)
TEXT NAME(·copyWhereKernel, copyWhereWide<>)(SB), NOSPLIT, $0-40
	WIDEN(lanes+32(FP), copyWhereWide<>)
	MOVQ dst+0(FP), DI
	MOVQ mask+8(FP), BX
	MOVQ a+16(FP), SI
	MOVQ size+24(FP), R8
	MOVQ lanes+32(FP), R9
	LAY_OUT_ROWS

vector:
	VMOVUPD (BX)(AX*8), V1
	VMOVUPD (DI)(AX*8), V0
	REPLACE_WHERE(V1, (SI)(AX*8), V0)
	VMOVUPD V0, (DI)(AX*8)
	NEXT(vector)
	NEXT_ROW(vector)
	VZEROUPPER
	RET

// func addMomentsKernel(sums, squares, x *float64, size, lanes int)
TEXT NAME(·addMomentsKernel, addMomentsWide<>)(SB), NOSPLIT, $0-40
	WIDEN(lanes+32(FP), addMomentsWide<>)
	MOVQ sums+0(FP), DI
	MOVQ squares+8(FP), BX
	MOVQ x+16(FP), SI
	MOVQ size+24(FP), R8
	MOVQ lanes+32(FP), R9
	LAY_OUT_ROWS

vector:
	VMOVUPD (SI)(AX*8), V0
	VADDPD  (DI)(AX*8), V0, V1
	VMOVUPD V1, (DI)(AX*8)
	VMULPD  V0, V0, V0
	VADDPD  (BX)(AX*8), V0, V0
	VMOVUPD V0, (BX)(AX*8)
	NEXT(vector)
	NEXT_ROW(vector)
	VZEROUPPER
	RET

// func dotKernel(dst, a *float64, aStride int, b *float64, bStride, rows, n int)
TEXT NAME(·dotKernel, dotWide<>)(SB), NOSPLIT, $0-56
	WIDEN(n+48(FP), dotWide<>)
	MOVQ dst+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ aStride+16(FP), R8
	MOVQ b+24(FP), DX
	MOVQ bStride+32(FP), R9
	MOVQ rows+40(FP), R10
	MOVQ n+48(FP), CX
	XORQ AX, AX

vector:
	VXORPD V0, V0, V0
	FIRST_ROWS

row:
	VMOVUPD (R11), V1
	VMULPD  (R12), V1, V1
	VADDPD  V1, V0, V0
	NEXT_ROWS(row)
	VMOVUPD V0, (DI)(AX*8)

	// If fewer lanes than a vector's are left, the last vector does some again.
	LEAQ    -WIDTH(CX), BX
	ADDQ    $WIDTH, AX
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
TEXT NAME(·addMultiplesKernel, addMultiplesWide<>)(SB), NOSPLIT, $0-56
	WIDEN(n+48(FP), addMultiplesWide<>)
	MOVQ factors+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ aStride+16(FP), R8
	MOVQ b+24(FP), DX
	MOVQ bStride+32(FP), R9
	MOVQ rows+40(FP), R10
	MOVQ n+48(FP), CX
	XORQ AX, AX

vector:
	VMOVUPD (DI)(AX*8), V0
	FIRST_ROWS

row:
	VMULPD  (R12), V0, V1
	VADDPD  (R11), V1, V1
	VMOVUPD V1, (R11)
	NEXT_ROWS(row)
	NEXT(vector)
	VZEROUPPER
	RET
