// These kernels keep their sums in registers. They take a tile at a time while a row has one, and then single vectors.
// A sum begins at +0 and so is never -0, which makes adding a cleared term the same as leaving it out.
// kernels_amd64.s includes this file once for each width of vector.

#ifndef WIDE

// A macro for one vector takes its offset in the tile, and its three registers.
#define IN_ONE(apply) apply(0, V0, V4, V10)
#define IN_PAIR(apply) IN_ONE(apply); apply((8*WIDTH), V1, V5, V11)

#define CLEAR_SUM(offset, sum, own, standIn) VXORPD sum, sum, sum

// These take the vector at position R13 of a block.
#define LOAD_OWN(offset, sum, own, standIn) VMOVUPD offset(SI)(R13*8), own
#define LOAD_STAND_IN(offset, sum, own, standIn) VMOVUPD offset(R12)(R13*8), standIn
#define ADD_OWN(offset, sum, own, standIn) VADDPD own, sum, sum
#define STORE_IN_BLOCK(offset, sum, own, standIn) VMOVUPD sum, offset(DI)(R13*8)

// TERM sets V8 = weight (other - own).
#define TERM(offset, own) \
	VMOVUPD offset(R12)(R13*8), V8; \
	VSUBPD  own, V8, V8;            \
	VMULPD  offset(BX), V8, V8

#define ADD_TERM(offset, sum, own, standIn) \
	TERM(offset, own); \
	VADDPD V8, sum, sum

#define ADD_MASKED_TERM(offset, sum, own, standIn) \
	TERM(offset, own);                \
	VANDPD offset(R14)(AX*8), V8, V8; \
	VADDPD V8, sum, sum

// ADD_BLENDED_TERM takes a stand-in for the other, in the lanes that are off.
#define ADD_BLENDED_TERM(offset, sum, own, standIn) \
	VMOVUPD offset(R14)(AX*8), V9;             \
	VMOVAPD standIn, V8;                       \
	REPLACE_WHERE(V9, offset(R12)(R13*8), V8); \
	VSUBPD  own, V8, V8;                       \
	VMULPD  offset(BX), V8, V8;                \
	VADDPD  V8, sum, sum

// FIRST_OTHER points DX at the first of the others, and BX at its weight for lane AX.
#define FIRST_OTHER \
	MOVQ R15, DX; \
	LEAQ (R11)(AX*8), BX

// LOAD_OTHER sets R12 to an other's values and R14 to its mask. It goes to absent or masked where those apply.
#define LOAD_OTHER(absent, masked) \
	MOVQ  Partial_Values(DX), R12;  \
	TESTQ R12, R12;                 \
	JZ    absent;                   \
	MOVQ  Partial_Present(DX), R14; \
	TESTQ R14, R14;                 \
	JNZ   masked

#define NEXT_OTHER(label) \
	LEAQ (BX)(R9*8), BX;     \
	ADDQ $Partial__size, DX; \
	CMPQ DX, R10;            \
	JCS  label

// ADD_ENTRY adds the number in V9 times the vector at R12 to a sum.
#define ADD_ENTRY(offset, sum, unused, alsoUnused) \
	VMULPD offset(R12), V9, V8; \
	VADDPD V8, sum, sum

// These take the vector at lane AX of a row.
#define LOAD_FROM_ROW(offset, sum, unused, alsoUnused) VMOVUPD offset(DI)(AX*8), sum
#define STORE_IN_ROW(offset, sum, unused, alsoUnused) VMOVUPD sum, offset(DI)(AX*8)
#define ADD_CONSTANT(offset, sum, unused, alsoUnused) VADDPD V14, sum, sum

// DESCEND turns a sum into x - step sum, where R14 points to the steps and R15 to the row of x.
#define DESCEND(offset, sum, x, unused) \
	VMULPD  offset(R14)(AX*8), sum, sum; \
	VMOVUPD offset(R15)(AX*8), x;        \
	VSUBPD  sum, x, sum

// FIRST_COLUMN points R12 at lane AX of the first row of x, and clears the column in R13.
#define FIRST_COLUMN \
	LEAQ (SI)(AX*8), R12; \
	XORQ R13, R13

#define NEXT_COLUMN(label) \
	LEAQ (R12)(R9*8), R12; \
	INCQ R13;              \
	CMPQ R13, R10;         \
	JLT  label

// LOAD_TERM points R12 at lane AX of the row of the term at DX, and puts its weight in V9.
#define LOAD_TERM \
	MOVQ         Term_Index(DX), R12; \
	IMULQ        R9, R12;             \
	ADDQ         AX, R12;             \
	LEAQ         (SI)(R12*8), R12;    \
	VBROADCASTSD Term_Weight(DX), V9

#define NEXT_TERM(label) \
	ADDQ $Term__size, DX; \
	CMPQ DX, R10;         \
	JCS  label

#endif

// func combineKernel(dst, own, weights *float64, others []Partial, size, lanes int, standIn *float64, addOwn bool)
//
// R8 is the position of the row in hand, AX the lane, and R13 their sum.
// R9 holds the lanes, and the others lie from R15 up to R10.
TEXT NAME(·combineKernel, combineWide<>)(SB), NOSPLIT, $0-73
	WIDEN(lanes+56(FP), combineWide<>)
	MOVQ   dst+0(FP), DI
	MOVQ   own+8(FP), SI
	MOVQ   weights+16(FP), R11
	MOVQ   others_base+24(FP), R15
	MOVQ   others_len+32(FP), R10
	IMUL3Q $Partial__size, R10, R10
	ADDQ   R15, R10
	MOVQ   lanes+56(FP), R9
	XORQ   R8, R8

row:
	XORQ AX, AX

tile:
	LEAQ  TILE(AX), CX
	CMPQ  CX, R9
	JGT   one
	LEAQ  (R8)(AX*1), R13
	IN_TILE(LOAD_OWN)
	IN_TILE(CLEAR_SUM)
	FIRST_OTHER
	MOVQ  standIn+64(FP), R12
	TESTQ R12, R12
	JEQ   tileOther
	IN_TILE(LOAD_STAND_IN)

tileOther:
	LOAD_OTHER(tileAbsent, tileMasked)

tileWhole:
	IN_TILE(ADD_TERM)

tileNext:
	NEXT_OTHER(tileOther)
	CMPB addOwn+72(FP), $0
	JEQ  tileStore
	IN_TILE(ADD_OWN)

tileStore:
	IN_TILE(STORE_IN_BLOCK)
	MOVQ CX, AX
	JMP  tile

tileAbsent:
	MOVQ  standIn+64(FP), R12
	TESTQ R12, R12
	JNZ   tileWhole
	JMP   tileNext

tileBlended:
	IN_TILE(ADD_BLENDED_TERM)
	JMP tileNext

tileMasked:
	CMPQ standIn+64(FP), $0
	JNE  tileBlended
	IN_TILE(ADD_MASKED_TERM)
	JMP  tileNext

	// If fewer lanes than a vector's are left, the last vector does some again.
one:
	CMPQ    AX, R9
	JGE     nextRow
	LEAQ    WIDTH(AX), CX
	CMPQ    CX, R9
	CMOVQGT R9, CX
	LEAQ    -WIDTH(CX), AX
	LEAQ    (R8)(AX*1), R13
	IN_ONE(LOAD_OWN)
	IN_ONE(CLEAR_SUM)
	FIRST_OTHER
	MOVQ    standIn+64(FP), R12
	TESTQ   R12, R12
	JEQ     oneOther
	IN_ONE(LOAD_STAND_IN)

oneOther:
	LOAD_OTHER(oneAbsent, oneMasked)

oneWhole:
	IN_ONE(ADD_TERM)

oneNext:
	NEXT_OTHER(oneOther)
	CMPB addOwn+72(FP), $0
	JEQ  oneStore
	IN_ONE(ADD_OWN)

oneStore:
	IN_ONE(STORE_IN_BLOCK)
	MOVQ CX, AX
	JMP  one

oneAbsent:
	MOVQ  standIn+64(FP), R12
	TESTQ R12, R12
	JNZ   oneWhole
	JMP   oneNext

oneBlended:
	IN_ONE(ADD_BLENDED_TERM)
	JMP oneNext

oneMasked:
	CMPQ standIn+64(FP), $0
	JNE  oneBlended
	IN_ONE(ADD_MASKED_TERM)
	JMP  oneNext

nextRow:
	ADDQ R9, R8
	CMPQ R8, size+48(FP)
	JLT  row
	VZEROUPPER
	RET

// func affineKernel(dst *float64, dstStride, rows int, x *float64, xStride, columns int, h, b *float64, n int, steps *float64)
//
// DI, BX, DX and R15 point to the row in hand of dst, H, b and x, and R8 counts the rows that are left.
TEXT NAME(·affineKernel, affineWide<>)(SB), NOSPLIT, $0-80
	WIDEN(n+64(FP), affineWide<>)
	MOVQ dst+0(FP), DI
	MOVQ rows+16(FP), R8
	MOVQ x+24(FP), SI
	MOVQ xStride+32(FP), R9
	MOVQ columns+40(FP), R10
	MOVQ h+48(FP), BX
	MOVQ b+56(FP), DX
	MOVQ n+64(FP), R11
	MOVQ steps+72(FP), R14
	MOVQ SI, R15

row:
	VBROADCASTSD (DX), V14
	XORQ         AX, AX

tile:
	LEAQ TILE(AX), CX
	CMPQ CX, R11
	JGT  pair
	IN_TILE(CLEAR_SUM)
	FIRST_COLUMN

tileColumn:
	VBROADCASTSD (BX)(R13*8), V9
	IN_TILE(ADD_ENTRY)
	NEXT_COLUMN(tileColumn)
	IN_TILE(ADD_CONSTANT)
	TESTQ        R14, R14
	JZ           tileStore
	IN_TILE(DESCEND)

tileStore:
	IN_TILE(STORE_IN_ROW)
	MOVQ CX, AX
	JMP  tile

	// Over many columns, two sums take no longer than one.
pair:
	LEAQ (2*WIDTH)(AX), CX
	CMPQ CX, R11
	JGT  one
	IN_PAIR(CLEAR_SUM)
	FIRST_COLUMN

pairColumn:
	VBROADCASTSD (BX)(R13*8), V9
	IN_PAIR(ADD_ENTRY)
	NEXT_COLUMN(pairColumn)
	IN_PAIR(ADD_CONSTANT)
	TESTQ        R14, R14
	JZ           pairStore
	IN_PAIR(DESCEND)

pairStore:
	IN_PAIR(STORE_IN_ROW)
	MOVQ CX, AX

one:
	CMPQ AX, R11
	JGE  nextRow
	IN_ONE(CLEAR_SUM)
	FIRST_COLUMN

oneColumn:
	VBROADCASTSD (BX)(R13*8), V9
	IN_ONE(ADD_ENTRY)
	NEXT_COLUMN(oneColumn)
	IN_ONE(ADD_CONSTANT)
	TESTQ        R14, R14
	JZ           oneStore
	IN_ONE(DESCEND)

oneStore:
	IN_ONE(STORE_IN_ROW)
	ADDQ $WIDTH, AX
	JMP  one

nextRow:
	MOVQ dstStride+8(FP), CX
	LEAQ (DI)(CX*8), DI
	LEAQ (R15)(R9*8), R15
	LEAQ (BX)(R10*8), BX
	ADDQ $8, DX
	DECQ R8
	JNZ  row
	VZEROUPPER
	RET

// func sumRowsKernel(dst *float64, n int, terms []Term, table *float64, stride int, toDst bool)
//
// AX is the lane, and the terms lie from BX up to R10. With toDst, n must fill whole vectors.
TEXT NAME(·sumRowsKernel, sumRowsWide<>)(SB), NOSPLIT, $0-57
	WIDEN(n+8(FP), sumRowsWide<>)
	MOVQ   dst+0(FP), DI
	MOVQ   n+8(FP), R11
	MOVQ   terms_base+16(FP), BX
	MOVQ   terms_len+24(FP), R10
	IMUL3Q $Term__size, R10, R10
	ADDQ   BX, R10
	MOVQ   table+40(FP), SI
	MOVQ   stride+48(FP), R9
	XORQ   AX, AX

tile:
	LEAQ TILE(AX), CX
	CMPQ CX, R11
	JGT  one
	IN_TILE(CLEAR_SUM)
	MOVQ BX, DX
	CMPB toDst+56(FP), $0
	JEQ  tileTerm
	IN_TILE(LOAD_FROM_ROW)

tileTerm:
	LOAD_TERM
	IN_TILE(ADD_ENTRY)
	NEXT_TERM(tileTerm)
	IN_TILE(STORE_IN_ROW)
	MOVQ CX, AX
	JMP  tile

	// If fewer lanes than a vector's are left, the last vector does some again.
one:
	CMPQ    AX, R11
	JGE     done
	LEAQ    WIDTH(AX), CX
	CMPQ    CX, R11
	CMOVQGT R11, CX
	LEAQ    -WIDTH(CX), AX
	IN_ONE(CLEAR_SUM)
	MOVQ    BX, DX
	CMPB    toDst+56(FP), $0
	JEQ     oneTerm
	IN_ONE(LOAD_FROM_ROW)

oneTerm:
	LOAD_TERM
	IN_ONE(ADD_ENTRY)
	NEXT_TERM(oneTerm)
	IN_ONE(STORE_IN_ROW)
	MOVQ CX, AX
	JMP  one

done:
	VZEROUPPER
	RET
