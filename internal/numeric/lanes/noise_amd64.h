// The kernel of normal draws. kernels_amd64.s includes this file once for each width of vector.
//
// A draw is random.Key.Normal: sqrt(-2 log(1 - u)) cos(2 pi v). Every operation is rounded where math.Log and
// math.Cos round theirs, and so waits for the one before it. To keep the processor busy, the work is
// cut into small steps, each of which IN_TURN applies to several vectors. V12 holds 1.

#ifndef WIDE

// The loops pass their results on in five arrays in the frame. These are their vectors at some bytes from position AX.
#define RADIUS(at) at(R8)(AX*8)
#define EXPONENT(at) (at+8*const_mostNoiseAtOnce)(R8)(AX*8)
#define QUOTIENT(at) (at+16*const_mostNoiseAtOnce)(R8)(AX*8)
#define ANGLE(at) (at+24*const_mostNoiseAtOnce)(R8)(AX*8)
#define QUADRANT(at) (at+32*const_mostNoiseAtOnce)(R8)(AX*8)

// NEXT_TURN repeats a loop until it has done CX values or more, and then goes back to position 0.
#define NEXT_TURN(label) \
	ADDQ $TURN, AX; \
	CMPQ AX, CX;    \
	JLT  label;     \
	XORQ AX, AX

// HORNER sets sum = sum x + coefficient.
#define HORNER(sum, x, coefficient) \
	VMULPD x, sum, sum; \
	PLUS   coefficient(SB), sum, sum

// EITHER gives each lane a coefficient of the sine or of the cosine.
#define EITHER(ofSine, ofCosine, sine, dst) \
	VBROADCASTSD ofCosine(SB), dst; \
	CHOOSE_CONSTANT(sine, ofSine(SB), dst, dst)

#define HORNER_EITHER(sum, x, ofSine, ofCosine, sine) \
	EITHER(ofSine, ofCosine, sine, V14); \
	VMULPD x, sum, sum;                  \
	VADDPD V14, sum, sum

// a and b are the keys of u and v, before they are finalised.
#define CHILD_KEYS(at, a, b, c, d, sine) \
	VMOVUPD      RADIUS(at), b;         \
	PLUS_INTEGER increment<>(SB), b, a; \
	PLUS_INTEGER twoIncrements<>(SB), b, b

#define FIRST_PRODUCTS(at, a, b, c, d, sine) \
	FIRST_PRODUCT(a); \
	FIRST_PRODUCT(b)

#define SECOND_PRODUCTS(at, a, b, c, d, sine) \
	SECOND_PRODUCT(a); \
	SECOND_PRODUCT(b)

#define LAST_FOLDS(at, a, b, c, d, sine) \
	FOLD(a, $31); \
	FOLD(b, $31); \
	TOP_BITS(a);  \
	TOP_BITS(b)

// RADIUS = 1 - u, which lies in (0, 1], and ANGLE = 2 pi v.
#define STORE_UNIFORMS(at, a, b, c, d, sine) \
	VMOVAPD V12, c;                         \
	SUBTRACT_EXACT(twoMinus53<>(SB), a, c); \
	TIMES   turnPerStep<>(SB), b, b;        \
	VMOVUPD c, RADIUS(at);                  \
	VMOVUPD b, ANGLE(at)

// With 1 - u = 2^k (1 + f), EXPONENT = k and a = 1 + f.
#define SPLIT_RADIUS(at, a, b, c, d, sine) \
	VMOVUPD RADIUS(at), a; \
	SPLIT(a, b);           \
	VMOVUPD b, EXPONENT(at)

// The angle is j pi/2 + z, for the nearest j. d = j, and QUADRANT has j in its last bits.
#define FIND_QUADRANT(at, a, b, c, d, sine) \
	VMOVUPD ANGLE(at), c;          \
	TIMES   twoOverPi<>(SB), c, d; \
	ROUND_HALF_UP(d, b);           \
	VMOVUPD b, QUADRANT(at)

// RADIUS = f, and QUOTIENT = s = f / (2 + f).
#define DIVIDE_RADIUS(at, a, b, c, d, sine) \
	VSUBPD  V12, a, a;       \
	PLUS    two<>(SB), a, b; \
	VDIVPD  b, a, b;         \
	VMOVUPD a, RADIUS(at);   \
	VMOVUPD b, QUOTIENT(at)

// ANGLE = z.
#define REDUCE_ANGLE(at, a, b, c, d, sine) \
	SUBTRACT_EXACT(halfPi1<>(SB), d, c); \
	SUBTRACT_EXACT(halfPi2<>(SB), d, c); \
	TIMES   halfPi3<>(SB), d, d;         \
	VSUBPD  d, c, c;                     \
	VMOVUPD c, ANGLE(at)

// The logarithm takes a polynomial R in s^2, which is split by the parity of its powers. a = s^2 and b = s^4.
#define BEGIN_LOGARITHM(at, a, b, c, d, sine) \
	VMOVUPD QUOTIENT(at), a;  \
	VMULPD  a, a, a;          \
	VMULPD  a, a, b;          \
	TIMES   log7<>(SB), b, c; \
	TIMES   log6<>(SB), b, d

#define MIDDLE_TERMS(at, a, b, c, d, sine) \
	PLUS log5<>(SB), c, c; \
	PLUS log4<>(SB), d, d; \
	HORNER(c, b, log3<>);  \
	HORNER(d, b, log2<>)

// c = 2R.
#define LAST_TERMS(at, a, b, c, d, sine) \
	HORNER(c, b, log1<>); \
	VMULPD a, c, c;       \
	VMULPD b, d, d;       \
	VADDPD d, c, c

// a = f, b = f^2, d = k, and c = s (f^2 + 2R) + k ln4Low.
#define CORRECT_SQUARE(at, a, b, c, d, sine) \
	VMOVUPD RADIUS(at), a;        \
	VMULPD  a, a, b;              \
	VADDPD  b, c, c;              \
	VMULPD  QUOTIENT(at), c, c;   \
	VMOVUPD EXPONENT(at), d;      \
	TIMES   ln4Low<>(SB), d, V14; \
	VADDPD  V14, c, c

// RADIUS = -2 log(1 - u) = ((f^2 - c) - 2f) - k ln4High.
#define END_LOGARITHM(at, a, b, c, d, sine) \
	VSUBPD  c, b, b;                     \
	SUBTRACT_EXACT(two<>(SB), a, b);     \
	SUBTRACT_EXACT(ln4High<>(SB), d, b); \
	VMOVUPD b, RADIUS(at)

// The cosine of the angle is cos z, -sin z, -cos z or sin z, as j mod 4 is 0, 1, 2 or 3. So bit 0 of j chooses the sine.
// a = z, b = z^2, and c begins the polynomial that is chosen.
#define BEGIN_COSINE(at, a, b, c, d, sine) \
	VMOVUPD QUADRANT(at), d; \
	VPSLLQ  $63, d, d;       \
	CHOOSE_BY_SIGN(d, sine); \
	VMOVUPD ANGLE(at), a;    \
	VMULPD  a, a, b;         \
	EITHER(sin0<>, cos0<>, sine, c)

// d is the root of RADIUS.
#define HIGH_TERMS(at, a, b, c, d, sine) \
	VSQRTPD RADIUS(at), d; \
	HORNER_EITHER(c, b, sin1<>, cos1<>, sine)

#define INNER_TERMS(at, a, b, c, d, sine) \
	HORNER_EITHER(c, b, sin2<>, cos2<>, sine); \
	HORNER_EITHER(c, b, sin3<>, cos3<>, sine)

#define LOW_TERMS(at, a, b, c, d, sine) \
	HORNER_EITHER(c, b, sin4<>, cos4<>, sine); \
	HORNER_EITHER(c, b, sin5<>, cos5<>, sine)

// c = sin z = z + z z^2 P(z^2), or c = cos z = (1 - z^2 / 2) + z^2 z^2 Q(z^2).
#define END_COSINE(at, a, b, c, d, sine) \
	CHOOSE(sine, a, b, V14);            \
	VMULPD  b, V14, V14;                \
	VMULPD  V14, c, c;                  \
	VMOVAPD V12, V15;                   \
	SUBTRACT_EXACT(half<>(SB), b, V15); \
	CHOOSE(sine, a, V15, V15);          \
	VADDPD  V15, c, c

// Bit 1 of j + 1 turns the sign. RADIUS is then the draw.
#define END_DRAW(at, a, b, c, d, sine) \
	VMOVUPD      QUADRANT(at), a;        \
	PLUS_INTEGER integerOne<>(SB), a, a; \
	VPSLLQ       $62, a, a;              \
	TURN_SIGN(a, c);                     \
	VMULPD       d, c, c;                \
	VMOVUPD      c, RADIUS(at)

#endif

// func addNoiseKernel(values *float64, stride, rows int, keys *random.Key, first int, sigma float64, n int)
//
// The frame has the five arrays, and 64 bytes to spare for aligning R8. CX counts all the values.
TEXT NAME(·addNoiseKernel, ·addNoiseWideKernel)(SB), 0, $9664-56
	LEAQ         63(SP), R8
	ANDQ         $-64, R8
	MOVQ         keys+24(FP), SI
	MOVQ         n+48(FP), R9
	MOVQ         rows+16(FP), CX
	IMULQ        R9, CX
	MOVQ         first+32(FP), AX
	OFFSET(X1, V1)
	VBROADCASTSD one<>(SB), V12
	XORQ         AX, AX

	// RADIUS = each value's key. The last turn takes any bits after them for keys too, and nothing uses those draws.
keysOfRow:
	XORQ BX, BX

key:
	VPADDQ       (SI)(BX*8), V1, V0
	FINALISE(V0)
	VMOVUPD      V0, RADIUS(0)
	ADDQ         $WIDTH, AX
	ADDQ         $WIDTH, BX
	CMPQ         BX, R9
	JLT          key
	PLUS_INTEGER increment<>(SB), V1, V1
	CMPQ         AX, CX
	JLT          keysOfRow
	XORQ         AX, AX

uniforms:
	IN_TURN(CHILD_KEYS)
	IN_TURN(FIRST_PRODUCTS)
	IN_TURN(SECOND_PRODUCTS)
	IN_TURN(LAST_FOLDS)
	IN_TURN(STORE_UNIFORMS)
	NEXT_TURN(uniforms)

reductions:
	IN_TURN(SPLIT_RADIUS)
	IN_TURN(FIND_QUADRANT)
	IN_TURN(DIVIDE_RADIUS)
	IN_TURN(REDUCE_ANGLE)
	NEXT_TURN(reductions)

logarithms:
	IN_TURN(BEGIN_LOGARITHM)
	IN_TURN(MIDDLE_TERMS)
	IN_TURN(LAST_TERMS)
	IN_TURN(CORRECT_SQUARE)
	IN_TURN(END_LOGARITHM)
	NEXT_TURN(logarithms)

cosines:
	IN_TURN(BEGIN_COSINE)
	IN_TURN(HIGH_TERMS)
	IN_TURN(INNER_TERMS)
	IN_TURN(LOW_TERMS)
	IN_TURN(END_COSINE)
	IN_TURN(END_DRAW)
	NEXT_TURN(cosines)

	MOVQ         values+0(FP), DI
	MOVQ         stride+8(FP), R10
	VBROADCASTSD sigma+40(FP), V13

valuesOfRow:
	XORQ BX, BX

value:
	VMULPD  RADIUS(0), V13, V0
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
