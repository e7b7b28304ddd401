package moments

import "slices"

// source is some noises that are uncorrelated with all others. Their covariance is the sum of its causes'.
type source struct {
	// first numbers its first noise among the round's. at is where its size x size block lies in Q.
	first, size, at int
	causes          []cause
	// white, unless it is 0, says that the block is this variance times I in every round.
	white float64
}

// cause is a linear function of the second moments of some inputs, which come earlier in the round.
type cause struct {
	inputs vector
	// addCovariance adds to a source's block, given E x_a x_b for all inputs, row by row. work is roughly its operations.
	addCovariance func(dst, moments []float64)
	work          float64
	// support lists the entries of the state on which any input depends.
	support []int
	// A round takes the noises out of the inputs. ofWhite is then the upper half of what the white ones add to the
	// second moments, and onNoises holds each input's terms on the others. Either may be nil.
	ofWhite  []float64
	onNoises vector
	// means and moments are working space.
	means, moments []float64
}

// one is an input whose second moment is 1. Through it, a covariance may have a constant part.
var one = affine{constant: 1}

// allowRandom reports whether the round may have noise.
func (b *builder) allowRandom() bool {
	if b.Length > mostRandomStates {
		b.fail(stateTooLong)
	}
	return !b.failed()
}

// addSource returns new noises.
func (b *builder) addSource(size int, causes ...cause) vector {
	noises := make(vector, size)
	if !b.allowRandom() {
		return noises
	}
	b.sources = append(b.sources, &source{first: b.noises, size: size, causes: causes})
	for i := range noises {
		noises[i].terms = []term{{Index: b.Length + b.noises + i, Weight: 1}}
	}
	b.noises += size
	b.made += size * size
	return noises
}

// randomMap is a matrix R of mean zero, which is independent of all that came before.
type randomMap struct {
	rows int
	// addCovariance adds E R S R' to dst, for any square S. work is roughly its operations.
	addCovariance func(dst, s []float64)
	work          float64
}

// noisesOf returns R x for each of some x. Draws stay outside the noises, since they may act again later in the round.
func (b *builder) noisesOf(r randomMap, xs ...vector) []vector {
	pieces := make([][]piece, len(xs))
	var inputs vector
	for i, x := range xs {
		pieces[i] = b.split(x)
		for _, p := range pieces[i] {
			inputs = append(inputs, p.vector...)
		}
	}
	count := len(inputs) / len(xs[0])
	all, noises := b.addSource(count*r.rows, r.on(inputs, count)), make([]vector, len(xs))
	for i := range xs {
		for j := range pieces[i] {
			pieces[i][j].vector = all[:r.rows]
			all = all[r.rows:]
		}
		noises[i] = b.join(pieces[i])
	}
	return noises
}

// on returns the cause of R times each of so many vectors, which are given one after another.
func (r randomMap) on(inputs vector, count int) cause {
	if count == 1 {
		return cause{inputs: inputs, addCovariance: r.addCovariance, work: r.work}
	}
	columns, size := len(inputs)/count, count*r.rows
	s, block := make([]float64, columns*columns), make([]float64, r.rows*r.rows)
	addCovariance := func(dst, moments []float64) {
		for p := range count {
			for q := p; q < count; q++ {
				for i := range columns {
					copy(s[i*columns:][:columns], moments[(p*columns+i)*len(inputs)+q*columns:])
				}
				clear(block)
				r.addCovariance(block, s)
				for i := range r.rows {
					for j, covariance := range block[i*r.rows:][:r.rows] {
						dst[(p*r.rows+i)*size+q*r.rows+j] = covariance
						dst[(q*r.rows+j)*size+p*r.rows+i] = covariance
					}
				}
			}
		}
	}
	pairs := float64(count * (count + 1) / 2)
	return cause{inputs: inputs, work: pairs * (r.work + float64(len(s)+2*len(block))), addCovariance: addCovariance}
}

// independentNoise returns the sum of the noises of some causes.
// One source serves them all, unless they depend on draws.
func (b *builder) independentNoise(size int, causes []cause) vector {
	if !slices.ContainsFunc(causes, func(c cause) bool { return slices.ContainsFunc(c.inputs, affine.drawn) }) {
		return b.addSource(size, causes...)
	}
	sum := make(vector, size)
	for _, c := range causes {
		sum = b.sum(1, sum, 1, b.noisesOf(randomMap{size, c.addCovariance, c.work}, c.inputs)[0])
	}
	return sum
}

// whiteNoise returns independent noises of a variance.
func (b *builder) whiteNoise(size int, variance float64) vector {
	variance *= b.coordinates
	before := len(b.sources)
	noises := b.addSource(size, cause{inputs: vector{one}, work: float64(size), addCovariance: func(dst, moments []float64) {
		for i := range size {
			dst[i*size+i] += variance * moments[0]
		}
	}})
	for _, s := range b.sources[before:] {
		s.white = variance
	}
	return noises
}
