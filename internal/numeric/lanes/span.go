package lanes

import "math"

// Span is some adjacent lanes of a block, such as those that share a cost or a fault.
type Span struct {
	// Values begins with the first lane's first coordinate. Coordinate i of lane t is at i*Stride + t.
	Values              []float64
	Rows, Lanes, Stride int
}

// Span returns the lanes from <= t < to of a block of that many.
func (b Block) Span(from, to, lanes int) Span {
	return Span{Values: b[from:], Rows: len(b) / lanes, Lanes: to - from, Stride: lanes}
}

// Row returns one coordinate of the span's lanes.
func (s Span) Row(i int) Row { return s.Values[i*s.Stride:][:s.Lanes] }

// Affine sets dst = H x + b in each lane, where H is given row by row. Each sum runs from
// 0 through the columns in order, and b comes last. dst must not overlap x.
func Affine(dst Span, h, b []float64, x Span) {
	h = h[:dst.Rows*x.Rows]
	b = b[:dst.Rows]
	done := vectorPart(dst.Lanes)
	if done > 0 {
		dst.mustCover(dst.Rows, done)
		x.mustCover(x.Rows, done)
		affineKernel(&dst.Values[0], dst.Stride, dst.Rows, &x.Values[0], x.Stride, x.Rows, &h[0], &b[0], done, nil)
	}
	for t := done; t < dst.Lanes; t++ {
		for i, constant := range b {
			var sum float64
			for j, entry := range h[i*x.Rows:][:x.Rows] {
				sum += float64(entry * x.Values[j*x.Stride+t])
			}
			dst.Values[i*dst.Stride+t] = sum + constant
		}
	}
}

// Descend sets dst = x - steps (H x + b) in one pass, with the bits of Affine and SubtractProduct. dst must not overlap x.
func Descend(dst, x Block, steps Row, h, b []float64) {
	rows, lanes := len(b), len(steps)
	h = h[:rows*rows]
	dst = dst[:rows*lanes]
	x = x[:len(dst)]
	if vectorPart(lanes) == lanes {
		affineKernel(&dst[0], lanes, rows, &x[0], lanes, rows, &h[0], &b[0], lanes, &steps[0])
		return
	}
	Affine(dst.Span(0, lanes, lanes), h, b, x.Span(0, lanes, lanes))
	SubtractProduct(dst, x, steps, dst)
}

// Dot sets dst to the dot product of a and b in each lane. Each sum runs from 0 through
// the rows in order. dst must overlap neither.
func Dot(dst Row, a, b Span) {
	if vectorPart(len(dst)) > 0 {
		a.mustCover(a.Rows, len(dst))
		b.mustCover(a.Rows, len(dst))
		dotKernel(&dst[0], &a.Values[0], a.Stride, &b.Values[0], b.Stride, a.Rows, len(dst))
		return
	}
	for t := range dst {
		var sum float64
		for i := range a.Rows {
			sum += float64(a.Values[i*a.Stride+t] * b.Values[i*b.Stride+t])
		}
		dst[t] = sum
	}
}

// AddMultiples adds factors a to dst.
func AddMultiples(dst Span, factors Row, a Span) {
	done := vectorPart(len(factors))
	if done > 0 {
		dst.mustCover(a.Rows, done)
		a.mustCover(a.Rows, done)
		addMultiplesKernel(&factors[0], &dst.Values[0], dst.Stride, &a.Values[0], a.Stride, a.Rows, done)
	}
	for t := done; t < len(factors); t++ {
		for i := range a.Rows {
			dst.Values[i*dst.Stride+t] += float64(factors[t] * a.Values[i*a.Stride+t])
		}
	}
}

// Copy copies all of a to dst.
func Copy(dst, a Span) {
	for i := range a.Rows {
		copy(dst.Row(i), a.Row(i))
	}
}

// mustCover makes sure that a kernel which takes so many rows and lanes stays in bounds.
func (s *Span) mustCover(rows, lanes int) {
	if rows < 1 || s.Stride < 0 || len(s.Values) < (rows-1)*s.Stride+lanes {
		panic("lanes: a span is too short")
	}
}

// Quantize rounds each value to the nearest multiple of a resolution, and ties to even.
func Quantize(values Row, resolution float64) {
	done := vectorPart(len(values))
	if done > 0 {
		quantizeKernel(&values[0], resolution, done)
	}
	for t := done; t < len(values); t++ {
		values[t] = resolution * math.RoundToEven(values[t]/resolution)
	}
}
