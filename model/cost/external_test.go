package cost

import (
	"math"
	"slices"
	"testing"
)

func TestAProgramIsAskedOnceForTheHessianAtAPoint(t *testing.T) {
	const dimension = 5
	asked := 0
	var cubes Oracle = func(points [][]float64) (gradients [][]float64, _ error) {
		asked += len(points)
		for _, w := range points {
			gradient := make([]float64, len(w))
			for i, x := range w {
				gradient[i] = x * x * x
			}
			gradients = append(gradients, gradient)
		}
		return gradients, nil
	}
	c := newExternal(Spec{Dimension: dimension, Command: []string{"cubes"}}, func(Spec) (Oracle, error) { return cubes, nil })
	check := func(x float64, wantAsked int) {
		t.Helper()
		asked = 0
		got := Sum([]Cost{c}).Hessian(slices.Repeat([]float64{x}, dimension)).At(1, 1)
		if math.Abs(got-float64(3*x*x)) > 1e-6*x*x || asked != wantAsked {
			t.Errorf("at %g: %g, from %d gradients", x, got, asked)
		}
	}
	for x := 1.0; x <= mostHessians; x++ {
		check(x, 2*dimension)
	}
	check(1, 0)
	check(100, 2*dimension) // that displaces the one which was used longest ago
	check(1, 0)
	check(2, 2*dimension)
}
