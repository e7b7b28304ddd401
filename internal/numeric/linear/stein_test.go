package linear

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// The matrices have complex pairs, a chain that shifts, and up to two conserved modes.
func TestSteinGivesTheLimitOfItsIteration(t *testing.T) {
	source := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{1, 2, 7, 23} {
		for conserved := range min(n, 2) + 1 {
			a, c := mat.NewDense(n, n, nil), mat.NewDense(n, n, nil)
			a.Apply(func(i, j int, _ float64) float64 {
				switch {
				case i < conserved && j == i || i > 20 && j == i-1:
					return 1
				case i < conserved || i > 20:
					return 0
				}
				return (source.Float64() - 0.5) * 1.4 / math.Sqrt(float64(n))
			}, a)
			for i := conserved; i < n; i++ {
				c.Set(i, i, 1+source.Float64())
			}
			start := mat.NewDiagDense(n, slices.Repeat([]float64{1}, n))
			want := mat.DenseCopyOf(start)
			for range 500 {
				want.Product(a, mat.DenseCopyOf(want), a.T())
				want.Add(want, c)
			}
			s := NewStein(slices.Clone(a.RawMatrix().Data), n, 1e-9)
			got := s.Solve(c.RawMatrix().Data)
			floats.Add(got, s.ConservedCovariance(mat.DenseCopyOf(start).RawMatrix().Data))
			if !s.Stable() || s.Conserves() != (conserved > 0) || !floats.EqualApprox(got, want.RawMatrix().Data, 1e-10) {
				t.Errorf("size %d with %d conserved: %v, want %v", n, conserved, got, want.RawMatrix().Data)
			}
		}
	}
}
