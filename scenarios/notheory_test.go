package scenarios_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/internal/testkit"
)

func TestWithoutTheoryNothingIsPredictedAndTheSameIsMeasured(t *testing.T) {
	for name, scenario := range map[string]string{
		"a fixed point": testkit.Small, "a stream": testkit.StreamingLMS, "loss": testkit.Uneven, "a text": testkit.Tracking, "softmax": classifying(t),
	} {
		t.Run(name, func(t *testing.T) {
			with, without := simulate(t, scenario), simulate(t, scenario, "theory=false")
			a, b := with.Experiments[0], without.Experiments[0]
			if a.Rounds != b.Rounds || !slices.Equal(a.Estimates.Values, b.Estimates.Values) || a.Last.MSD.Mean != b.Last.MSD.Mean {
				t.Errorf("the run took %d rounds to %v, and with the theory %d to %v", b.Rounds, b.Estimates.Values, a.Rounds, a.Estimates.Values)
			}
			p := b.Prediction
			isKnown := func(x float64) bool { return !math.IsNaN(x) }
			figures := []float64{float64(p.BiasDB), float64(p.BiasLimitDB), float64(p.MSDDB), float64(p.LastMSDDB), float64(p.LargestStableStep)}
			for _, point := range b.Points {
				figures = append(figures, point.MSD.Predicted)
			}
			if slices.ContainsFunc(slices.Concat(figures, p.Bias.Values), isKnown) || p.Stable != nil || p.Advice != nil {
				t.Errorf("something is predicted: %+v", p)
			}
			if claimed := b.Plan.Setup.ClaimsExact; claimed != (b.Verdict == analysis.Agrees) || !claimed && !strings.Contains(without.Headline(), "theory: false") {
				t.Errorf("%s: %s", b.Verdict, without.Headline())
			}
			says(t, drawn(t, without), "report.html", "Mean-square deviation")
		})
	}
}

func TestASweepMayTurnTheTheoryOffForSomeExperiments(t *testing.T) {
	r := simulate(t, testkit.Small, "sweep={theory: [false, true], step.max: [4e-3, 8e-3]}")
	for _, e := range r.Experiments {
		if agrees := e.Verdict == analysis.Agrees; agrees == e.Plan.Setup.NoTheory {
			t.Errorf("%v: %s", e.Parameters, e.Reason)
		}
	}
	says(t, drawn(t, r), "report.html", "holds in 2 of 2 experiments")
}

func TestALargeModelWithoutTheoryIsNotStudiedAndEndsAlike(t *testing.T) {
	const rows, features, classes = 2400, 20, 10
	source := rand.New(rand.NewPCG(1, 2))
	var table strings.Builder
	for r := range rows {
		for range features {
			fmt.Fprintf(&table, "%.3f,", source.NormFloat64())
		}
		fmt.Fprintln(&table, r%classes)
	}
	scenario := fmt.Sprintf("topology: {kind: ring, nodes: 3}\ncost: {kind: softmax, file: %q, ridge: 0.1, batch: 4}\n"+
		"step: {max: 1e-4}\nstop: {rounds: 60}\ntrials: 2", write(t, "table.csv", table.String()))
	run := func(theory string) *coordinator.State {
		plan := testkit.Parse(t, scenario, theory)
		state := coordinator.NewState(plan)
		testkit.Must(t, coordinator.Run(t.Context(), plan, state, testkit.InMemory))
		return state
	}
	with, without := run("theory=true"), run("theory=false")
	if with.Memories[0].Study.Round == 0 || without.Memories[0].Study.Round != 0 {
		t.Errorf("the studies are %+v with the theory, and %+v without", with.Memories[0].Study, without.Memories[0].Study)
	}
	if a, b := with.Record.Experiments[0], without.Record.Experiments[0]; !slices.Equal(a.Estimates, b.Estimates) {
		t.Errorf("the means from round %d and from round %d differ", a.Average.From, b.Average.From)
	}
}
