package lanes

// In this file dst may be any of the other blocks, and all blocks have the same size.

// Add sets dst = a + b.
func Add(dst, a, b Block) {
	a, b = a[:len(dst)], b[:len(dst)]
	for i := range dst {
		dst[i] = a[i] + b[i]
	}
}

// Scale sets dst = factor a.
func Scale(dst Block, factor float64, a Block) {
	a = a[:len(dst)]
	for i := range dst {
		dst[i] = factor * a[i]
	}
}

// Multiply sets dst = factors a, where each lane has its own factor.
func Multiply(dst Block, factors Row, a Block) {
	for row := 0; row < len(dst); row += len(factors) {
		for t, factor := range factors {
			dst[row+t] = factor * a[row+t]
		}
	}
}

// Divide sets dst = a / divisors.
func Divide(dst, a Block, divisors Row) {
	for row := 0; row < len(dst); row += len(divisors) {
		for t, divisor := range divisors {
			dst[row+t] = a[row+t] / divisor
		}
	}
}

// AddProduct adds factors b to dst, in the lanes that have b.
func AddProduct(dst Block, factors Row, b Partial) {
	for row := 0; row < len(b.Values); row += len(factors) {
		for t, factor := range factors {
			if b.Has(t) {
				dst[row+t] += float64(factor * b.Values[row+t])
			}
		}
	}
}

// SubtractProduct sets dst = a - factors b.
func SubtractProduct(dst, a Block, factors Row, b Block) {
	for row := 0; row < len(dst); row += len(factors) {
		for t, factor := range factors {
			dst[row+t] = a[row+t] - float64(factor*b[row+t])
		}
	}
}

// AddMoments adds x to sums, and each lane's |x|^2 to squares.
func AddMoments(sums Block, squares Row, x Block) {
	for row := 0; row < len(x); row += len(squares) {
		for t := range squares {
			sums[row+t] += x[row+t]
			squares[t] += float64(x[row+t] * x[row+t])
		}
	}
}
