package fastmix

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// problem has the unknowns y: each link's weight, and then s. Its slacks are S = S0 + A(y).
type problem struct {
	n     int
	links [][2]int
}

// cone holds slacks or multipliers: two matrices, a number for each link, and then one for each node.
type cone struct {
	blocks  [2]*mat.Dense
	numbers []float64
}

// signs holds that of the Laplacian in each block.
var signs = [2]float64{1, -1}

// change returns A(y).
func (p *problem) change(y []float64) (c cone) {
	m := len(p.links)
	c.numbers = p.changeOfNumbers(y)
	for b, sign := range signs {
		block := mat.NewDense(p.n, p.n, nil)
		for e, link := range p.links {
			block.Set(link[0], link[1], -sign*y[e])
			block.Set(link[1], link[0], -sign*y[e])
		}
		for k := range p.n {
			block.Set(k, k, y[m]-float64(sign*c.numbers[m+k]))
		}
		c.blocks[b] = block
	}
	return c
}

func (p *problem) changeOfNumbers(y []float64) []float64 {
	m := len(p.links)
	numbers := make([]float64, m+p.n)
	for e, link := range p.links {
		numbers[e] = y[e]
		numbers[m+link[0]] -= y[e]
		numbers[m+link[1]] -= y[e]
	}
	return numbers
}

// slacks returns S0 + A(y).
func (p *problem) slacks(y []float64) cone {
	c := p.change(y)
	for b, sign := range signs {
		floats.AddConst(sign/float64(p.n), c.blocks[b].RawMatrix().Data)
		for k := range p.n {
			c.blocks[b].RawRowView(k)[k] -= sign
		}
	}
	floats.AddConst(1, c.numbers[len(p.links):])
	return c
}

// adjoint returns A*(Z), given the numbers of Z, and the entries of its blocks on the diagonal and on the links.
func (p *problem) adjoint(numbers []float64, entry func(block, i, j int) float64) []float64 {
	m := len(p.links)
	result, diagonal := make([]float64, m+1), make([]float64, p.n)
	for e, link := range p.links {
		result[e] = numbers[e] - numbers[m+link[0]] - numbers[m+link[1]]
	}
	for b, sign := range signs {
		for k := range diagonal {
			diagonal[k] = entry(b, k, k)
		}
		result[m] += floats.Sum(diagonal)
		for e, link := range p.links {
			i, j := link[0], link[1]
			result[e] += float64(sign * (diagonal[i] + diagonal[j] - entry(b, i, j) - entry(b, j, i)))
		}
	}
	return result
}

// across returns b_e' Z b_f, where b is 1 at one end of a link and -1 at the other.
func across(z *mat.Dense, e, f [2]int) float64 {
	first, second := z.RawRowView(e[0]), z.RawRowView(e[1])
	return first[f[0]] - first[f[1]] - second[f[0]] + second[f[1]]
}

// symmetric shares the storage of a matrix that is.
func symmetric(z *mat.Dense) *mat.SymDense {
	return mat.NewSymDense(z.RawMatrix().Rows, z.RawMatrix().Data)
}

// plus returns c + step d.
func (c cone) plus(step float64, d cone) (sum cone) {
	sum.numbers = floats.AddScaledTo(make([]float64, len(c.numbers)), c.numbers, step, d.numbers)
	for b := range c.blocks {
		sum.blocks[b] = mat.DenseCopyOf(c.blocks[b])
		floats.AddScaled(sum.blocks[b].RawMatrix().Data, step, d.blocks[b].RawMatrix().Data)
	}
	return sum
}

func (c cone) times(factor float64) (scaled cone) {
	scaled.numbers = floats.ScaleTo(make([]float64, len(c.numbers)), factor, c.numbers)
	for b := range c.blocks {
		scaled.blocks[b] = &mat.Dense{}
		scaled.blocks[b].Scale(factor, c.blocks[b])
	}
	return scaled
}

func (c cone) dot(d cone) float64 {
	sum := floats.Dot(c.numbers, d.numbers)
	for b := range c.blocks {
		sum += floats.Dot(c.blocks[b].RawMatrix().Data, d.blocks[b].RawMatrix().Data)
	}
	return sum
}

// inside reports whether all numbers are positive, and both matrices positive definite.
func (c cone) inside() bool {
	var factors mat.Cholesky
	return floats.Min(c.numbers) > 0 && factors.Factorize(symmetric(c.blocks[0])) && factors.Factorize(symmetric(c.blocks[1]))
}

// inverse reports false if c is not inside.
func (c cone) inverse() (inverse cone, ok bool) {
	for _, x := range c.numbers {
		inverse.numbers = append(inverse.numbers, 1/x)
	}
	for b, block := range c.blocks {
		var factors mat.Cholesky
		var inverted mat.SymDense
		if !factors.Factorize(symmetric(block)) || factors.InverseTo(&inverted) != nil {
			return inverse, false
		}
		inverse.blocks[b] = mat.DenseCopyOf(&inverted)
	}
	return inverse, true
}

// product returns the symmetric part of x y z.
func product(x, y, z cone) (result cone) {
	result.numbers = floats.MulTo(make([]float64, len(x.numbers)), x.numbers, y.numbers)
	floats.Mul(result.numbers, z.numbers)
	for b := range x.blocks {
		var left, whole, sum mat.Dense
		left.Mul(y.blocks[b], z.blocks[b])
		whole.Mul(x.blocks[b], &left)
		sum.Add(&whole, whole.T())
		sum.Scale(0.5, &sum)
		result.blocks[b] = &sum
	}
	return result
}
