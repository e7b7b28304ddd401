package linear

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// krylov is Arnoldi's decomposition of a map P: P basis[j] = sum_i hessenberg(i, j) basis[i].
type krylov struct {
	// basis is orthonormal. Its last vector is zero if the others span an invariant subspace.
	basis      [][]float64
	hessenberg *mat.Dense
}

// newKrylov decomposes a power of a map from a start. It returns nil if the power overflows.
func newKrylov(t Map, power int, start []float64) *krylov {
	first := floats.ScaleTo(make([]float64, len(start)), 1/norm(start), start)
	k := &krylov{basis: [][]float64{first}, hessenberg: mat.NewDense(krylovSize+1, krylovSize, nil)}
	for j := range krylovSize {
		next := slices.Clone(k.basis[j])
		t.Power(next, power)
		if !finite(next) {
			return nil
		}
		before := norm(next)
		for i, share := range orthogonalise(next, k.basis) {
			k.hessenberg.Set(i, j, share)
		}
		k.basis = append(k.basis, next)
		length := norm(next)
		if length <= 1e-15*before || length < 1e-300 {
			clear(next)
			break
		}
		floats.Scale(1/length, next)
		k.hessenberg.Set(j+1, j, length)
	}
	return k
}

// orthogonalise takes out of x its part along each vector of an orthonormal basis, and returns the sizes of those parts.
func orthogonalise(x []float64, basis [][]float64) []float64 {
	shares := make([]float64, len(basis))
	for range 2 { // the second pass removes what rounding left
		for i, q := range basis {
			share := floats.Dot(q, x)
			floats.AddScaled(x, -share, q)
			shares[i] += share
		}
	}
	return shares
}

// shortened drops the last vectors until the rest settle the radius, or else guesses it from the first third.
// Few vectors may overlook a faint mode, so they must settle it far more finely than a whole pass.
func (k *krylov) shortened(atOne float64) spectrum {
	const fewest, accuracy = 6, 1e-7
	for m := len(k.basis) - 2; m >= fewest; m-- {
		if outer := k.outermost(m, atOne); outer.settled(accuracy) {
			return outer
		}
	}
	guess := k.outermost(min(len(k.basis)-1, krylovSize/3), atOne)
	guess.bound = math.Inf(1)
	return guess
}

// outermost sums up the Ritz values of the first m vectors, with their residuals as
// uncertainties. Its radius and bound meet when no mode can lie further out.
func (k *krylov) outermost(m int, atOne float64) spectrum {
	eigen, scale := factorize(k.hessenberg.Slice(0, m, 0, m), mat.EigenRight)
	if eigen == nil {
		return spectrum{radius: math.NaN(), bound: math.NaN()}
	}
	var vectors mat.CDense
	eigen.VectorsTo(&vectors)
	all := spectrum{atOne: atOne}
	for i, value := range eigen.Values(nil) {
		all.add(complex(scale, 0)*value, k.hessenberg.At(m, m-1)*cmplx.Abs(vectors.At(m-1, i)))
	}
	return all
}

// powerIterate sets dst to P^m times the start, scaled to length 1, where m is the number of
// Arnoldi steps. That vector keeps every slow mode, which a Ritz vector would not. It returns
// the mean number of e-folds by which each of the last m/2 applications of P shrank the vector.
func (k *krylov) powerIterate(dst []float64) (folds float64) {
	m := len(k.basis) - 1
	coordinates := mat.NewVecDense(krylovSize+1, nil)
	coordinates.SetVec(0, 1)
	for j := range m {
		next := mat.NewVecDense(krylovSize+1, nil)
		next.MulVec(k.hessenberg, coordinates.SliceVec(0, krylovSize))
		length := next.Norm(2)
		if length == 0 {
			return extremeRate
		}
		coordinates.ScaleVec(1/length, next)
		if j >= m/2 {
			folds += rateOf(length) / float64(m-m/2)
		}
	}
	clear(dst)
	for i, q := range k.basis {
		floats.AddScaled(dst, coordinates.AtVec(i), q)
	}
	return folds
}
