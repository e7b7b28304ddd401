package moments

import (
	"slices"

	"github.com/diffnet/diffnet/internal/language/lie"
	"github.com/diffnet/diffnet/internal/theory"
)

// tell returns what some lies make of a value that is sent in a round.
func (b *builder) tell(lies *theory.Lies, x vector, round int) vector {
	for _, one := range lies.All {
		b.work += float64(200 * len(x))
		switch {
		case one.Affine:
			x = b.tellAffine(one.Law(0, round), x)
		case one.Random || !x.sure():
			b.fail(theory.LieBends)
		default:
			numbers := x.constants()
			for i, number := range numbers {
				numbers[i] = one.Law(number, round).Value
			}
			x = sureVector(numbers...)
		}
	}
	return x
}

// tellAffine returns a x + b, where each coordinate has a and b of its own. What they differ from their means
// adds a noise of the variance Var(a) E x^2 + 2 Cov(a, b) E x + Var(b).
func (b *builder) tellAffine(law lie.Law, x vector) vector {
	rows := len(x)
	told := b.sum(law.Slope, x, law.Value, slices.Repeat(vector{one}, rows))
	if law.SlopeVariance == 0 && law.ValueVariance == 0 {
		return told
	}
	if law.SlopeVariance == 0 {
		return b.sum(1, told, 1, b.whiteNoise(rows, law.ValueVariance))
	}
	width := rows + 1 // the last input is 1
	spread := randomMap{rows: rows, work: float64(6 * rows), addCovariance: func(dst, moments []float64) {
		for i := range rows {
			dst[i*rows+i] += law.SlopeVariance*moments[i*width+i] + law.ValueVariance*moments[rows*width+rows] +
				law.Covariance*(moments[i*width+rows]+moments[rows*width+i])
		}
	}}
	return b.sum(1, told, 1, b.noisesOf(spread, slices.Concat(x, vector{one}))[0])
}
