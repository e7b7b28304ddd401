package moments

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

// whiteNoise returns independent noises of a variance.
func (b *builder) whiteNoise(size int, variance float64) vector {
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
