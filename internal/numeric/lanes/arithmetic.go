package lanes

import "gonum.org/v1/gonum/floats"

// In this file dst may be any of the other blocks, and all blocks have the same size.
// Each function gives a kernel the lanes that fill whole vectors, and does the rest itself.

// Add sets dst = a + b.
func Add(dst, a, b Block) {
	a = a[:len(dst)]
	b = b[:len(dst)]
	done := vectorPart(len(dst))
	if done > 0 {
		addKernel(&dst[0], &a[0], &b[0], done)
	}
	for i := done; i < len(dst); i++ {
		dst[i] = a[i] + b[i]
	}
}

// Scale sets dst = factor a.
func Scale(dst Block, factor float64, a Block) {
	a = a[:len(dst)]
	done := vectorPart(len(dst))
	if done > 0 {
		scaleKernel(&dst[0], factor, &a[0], done)
	}
	for i := done; i < len(dst); i++ {
		dst[i] = factor * a[i]
	}
}

// Shift adds a number to every value.
func Shift(values Block, by float64) {
	done := vectorPart(len(values))
	if done > 0 {
		shiftKernel(&values[0], by, done)
	}
	for i := done; i < len(values); i++ {
		values[i] += by
	}
}

// AddScaled adds factor a to dst.
func AddScaled(dst Block, factor float64, a Block) {
	a = a[:len(dst)]
	done := vectorPart(len(dst))
	if done > 0 {
		addScaledKernel(&dst[0], factor, &a[0], done)
	}
	for i := done; i < len(dst); i++ {
		dst[i] += float64(factor * a[i])
	}
}

// Multiply sets dst = factors a, where each lane has its own factor.
func Multiply(dst Block, factors Row, a Block) {
	a = a[:len(dst)]
	lanes, done := len(factors), vectorLanes(dst, len(factors))
	if done > 0 {
		multiplyKernel(&dst[0], &factors[0], &a[0], len(dst), lanes)
	}
	for t := done; t < lanes; t++ {
		factor := factors[t]
		for i := t; i < len(dst); i += lanes {
			dst[i] = factor * a[i]
		}
	}
}

// Divide sets dst = a / divisors.
func Divide(dst, a Block, divisors Row) {
	a = a[:len(dst)]
	lanes, done := len(divisors), vectorLanes(dst, len(divisors))
	if done > 0 {
		divideKernel(&dst[0], &divisors[0], &a[0], len(dst), lanes)
	}
	for t := done; t < lanes; t++ {
		divisor := divisors[t]
		for i := t; i < len(dst); i += lanes {
			dst[i] = a[i] / divisor
		}
	}
}

// AddProduct adds factors b to dst, in the lanes that have b.
func AddProduct(dst Block, factors Row, b Partial) {
	if b.Values == nil {
		return
	}
	values := b.Values[:len(dst)]
	lanes, done := len(factors), vectorLanes(dst, len(factors))
	if done > 0 {
		addProductKernel(&dst[0], &factors[0], &values[0], len(dst), lanes, b.Present.first(lanes))
	}
	for t := done; t < lanes; t++ {
		if !b.Has(t) {
			continue
		}
		factor := factors[t]
		for i := t; i < len(dst); i += lanes {
			dst[i] += float64(factor * values[i])
		}
	}
}

// SubtractProduct sets dst = a - factors b.
func SubtractProduct(dst, a Block, factors Row, b Block) {
	a = a[:len(dst)]
	b = b[:len(dst)]
	lanes, done := len(factors), vectorLanes(dst, len(factors))
	if done > 0 {
		subtractProductKernel(&dst[0], &factors[0], &a[0], len(dst), lanes, &b[0])
	}
	for t := done; t < lanes; t++ {
		factor := factors[t]
		for i := t; i < len(dst); i += lanes {
			dst[i] = a[i] - float64(factor*b[i])
		}
	}
}

// AddMoments adds x to sums, and each lane's |x|^2 to squares.
func AddMoments(sums Block, squares Row, x Block) {
	x = x[:len(sums)]
	lanes, done := len(squares), vectorLanes(sums, len(squares))
	if done > 0 {
		addMomentsKernel(&sums[0], &squares[0], &x[0], len(sums), lanes)
	}
	for t := done; t < lanes; t++ {
		square := squares[t]
		for i := t; i < len(sums); i += lanes {
			sums[i] += x[i]
			square += float64(x[i] * x[i])
		}
		squares[t] = square
	}
}

// CopyWhere copies the lanes of a that a mask has on to dst.
func CopyWhere(dst Block, m Mask, a Block) {
	a = a[:len(dst)]
	lanes, done := len(m), vectorLanes(dst, len(m))
	if done > 0 {
		copyWhereKernel(&dst[0], &m[0], &a[0], len(dst), lanes)
	}
	for t := done; t < lanes; t++ {
		for i := t; m[t] != 0 && i < len(dst); i += lanes {
			dst[i] = a[i]
		}
	}
}

// CountOff adds 1 to the count of each lane that is not on.
func CountOff(counts []int64, m Mask) {
	m = m[:len(counts)]
	done := vectorPart(len(counts))
	if done > 0 {
		countOffKernel(&counts[0], &m[0], done)
	}
	for t := done; t < len(counts); t++ {
		counts[t] += int64(^m[t] & 1)
	}
}

// And clears the lanes of dst that another mask has off.
func And(dst, m Mask) {
	m = m[:len(dst)]
	done := vectorPart(len(dst))
	if done > 0 {
		andKernel(&dst[0], &m[0], done)
	}
	for t := done; t < len(dst); t++ {
		dst[t] &= m[t]
	}
}

// RowProducts sets dst to the inner products, over the lanes, of each row of a with itself and with every later row.
func RowProducts(dst []float64, a Block, lanes int) {
	rows := len(a) / lanes
	dst = dst[:rows*(rows+1)/2]
	if vectorLanes(a, lanes) == lanes {
		rowProductsKernel(&dst[0], &a[0], len(a), lanes)
		return
	}
	for i := range rows {
		for j := i; j < rows; j++ {
			dst[j-i] = floats.Dot(a.Row(i, lanes), a.Row(j, lanes))
		}
		dst = dst[rows-i:]
	}
}

// Hold copies the lanes of a that came to held, and gives them the stamp now.
// It reports whether all other lanes have the stamp oldest or a later one.
func Hold(held Block, stamps []int, came Mask, a Block, now, oldest int) (all bool) {
	lanes := len(stamps)
	a = a[:len(held)]
	came = came[:lanes]
	done := vectorLanes(held, lanes)
	all = done == 0 || holdKernel(&held[0], &stamps[0], &came[0], &a[0], now, oldest, len(held), lanes)
	for t := done; t < lanes; t++ {
		if came[t] == 0 {
			all = all && stamps[t] >= oldest
			continue
		}
		stamps[t] = now
		for i := t; i < len(held); i += lanes {
			held[i] = a[i]
		}
	}
	return all
}
