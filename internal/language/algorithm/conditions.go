package algorithm

import (
	"fmt"
	"math"
	"slices"

	"github.com/diffnet/diffnet/internal/numeric/random"
	"github.com/diffnet/diffnet/model/weights"
)

// This file holds what several algorithms ask of their weights.

// Margin returns 1 + the least eigenvalue of A, rounded down a little, by power iteration on I - A.
func Margin(a weights.Matrix) float64 {
	x := make([]float64, len(a.Self))
	for k := range x {
		x[k] = random.Key(0).At(k).Normal()
	}
	var radius float64
	for pass := range 300 {
		var square float64
		for k, combined := range a.Times(x) {
			x[k] -= combined
			square += float64(x[k] * x[k])
		}
		if square == 0 {
			break
		}
		length := math.Sqrt(square)
		if pass > 0 { // only from then on does x start with length 1
			radius = length
		}
		for k := range x {
			x[k] /= length
		}
	}
	return max(math.Floor(100*(2-radius))/100-0.01, (2-radius)/2)
}

// wayOut returns some advice on the rule for the weights, unless the graph is directed, where no rule would help.
func wayOut(a weights.Matrix, advice string) string {
	if a.Graph.Directed() {
		return "use push-diging or push-pull, or leave out topology.directed"
	}
	return advice
}

// checkBalanced checks a_lk / mu_k = a_kl / mu_l, which makes A reversible with theta proportional to 1 / mu.
func checkBalanced(a weights.Matrix, steps []float64) error {
	for _, e := range a.Graph.Edges() {
		k, l := e[0], e[1]
		if x, y := a.At(l, k)/steps[k], a.At(k, l)/steps[l]; math.Abs(x-y) > 1e-12*max(x, y) {
			return fmt.Errorf("it needs a_lk / mu_k = a_kl / mu_l on every link, or it may blow up or miss the optimum, and that fails between %q and %q; %s",
				a.Graph.Names()[k], a.Graph.Names()[l], wayOut(a, "use metropolis weights with equal steps, or hastings"))
		}
	}
	return nil
}

func checkDoublyStochastic(a weights.Matrix, _ []float64) error {
	for l, sum := range a.Times(slices.Repeat([]float64{1}, len(a.Self))) {
		if math.Abs(sum-1) > 1e-12 {
			return fmt.Errorf("it tracks the mean gradient only with doubly stochastic weights, and the row of node %q sums to %.6g; %s",
				a.Graph.Names()[l], sum, wayOut(a, "use metropolis weights, or push-diging"))
		}
	}
	return nil
}
