package theory_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/record"
)

// eachRound calls check for every strategy, without and with delays. 30 nodes are too many for dense eigenvalues.
func eachRound(t *testing.T, check func(t *testing.T, scenario string)) {
	for _, strategy := range []string{
		"atc", "cta\nweights: {a: averaging, c: averaging}\ngradients: remote", "general\nweights: {c: relative-degree}", "dgd",
		"exact-diffusion\nweights: {a: hastings}", "extra\nweights: {a: hastings}", "gradient-tracking", "push-diging", "push-diging\nweights: {a: averaging}",
	} {
		for _, faults := range []string{"[]", "[{kind: delay, rounds: 2}]", "[{kind: delay, rounds: 5, links: [[0, 1]], oneway: true}]"} {
			for _, nodes := range []int{4, 30} {
				if strings.HasSuffix(strategy, "{a: averaging}") && faults != "[]" {
					continue // its shares then follow the faults' history
				}
				scenario := fmt.Sprintf("topology: {kind: path, nodes: %d}\ncost: {dimension: 2}\nstep: {spread: 0.5}\nfaults: %s\nstrategy: %s\n", nodes, faults, strategy)
				t.Run("", func(t *testing.T) {
					t.Parallel()
					if nodes == 30 {
						slow(t)
					}
					check(t, scenario)
					if t.Failed() {
						t.Log(scenario)
					}
				})
			}
		}
	}
}

// motion returns how far the nodes' own code moves the estimates in some rounds after a round, or +Inf if they diverge.
func motion(t *testing.T, scenario string, after int, settings ...string) (largest float64) {
	ends := fmt.Sprintf("sweep={stop.rounds: [%d, %d, %d, %d]}", after, after+1, after+4, after+11)
	runs := measure(t, parse(t, scenario, append(settings, ends)...), inMemory).Experiments
	for _, run := range runs[1:] {
		if run.Status == record.Diverged {
			return math.Inf(1)
		}
		largest = max(largest, floats.Distance(run.Estimates, runs[0].Estimates, 2))
	}
	return largest
}

func TestTheNodesForgetAtThePredictedRate(t *testing.T) {
	eachRound(t, func(t *testing.T, scenario string) {
		p := predict(t, scenario)
		if p.LargestStableStep == 0 {
			t.Skip("no step is stable")
		}
		eFold := float64(p.RoundsPerEFold)
		const first, last = 9, 21
		folds := math.Log(motion(t, scenario, int(first*eFold)) / motion(t, scenario, int(last*eFold)))
		if !near(folds/(last-first), 1, 0.15) {
			t.Errorf("%.1f e-folds where %d were predicted", folds, last-first)
		}
	})
}

func TestTheNodesDivergeJustOverTheLargestStableStep(t *testing.T) {
	slow(t)
	eachRound(t, func(t *testing.T, scenario string) {
		limit := float64(predict(t, scenario).LargestStableStep)
		sizes := []float64{0.97 * limit, 1.03 * limit}
		if limit == 0 { // as for extra and exact-diffusion with a delay
			sizes = []float64{1e-2, 1e-4}
		}
		for _, size := range sizes {
			step := fmt.Sprint("step.max=", size)
			early, late := motion(t, scenario, 2000, step), motion(t, scenario, 20_000, step)
			grows, stable := late > max(early, 1e-9) || math.IsInf(late, 1), predict(t, scenario, step).Stable
			if stable == nil || *stable == grows || grows != (size > limit) {
				t.Errorf("at %g, with a limit of %g, the motion goes from %g to %g", size, limit, early, late)
			}
		}
	})
}

// Each cycle of the network gives its T an eigenvalue at 1.
func TestADMMOnANetworkWithManyCyclesTakesTheRoundsPredicted(t *testing.T) {
	slow(t)
	e := simulate(t, "topology: {kind: random, nodes: 200, degree: 4}\nstrategy: admm").Experiments[0]
	if expect(t, e, record.Converged, analysis.Agrees); !near(float64(e.Rounds)/float64(e.Prediction.RoundsNeeded), 1, 0.25) {
		t.Errorf("%d rounds, and %g predicted", e.Rounds, e.Prediction.RoundsNeeded)
	}
}
