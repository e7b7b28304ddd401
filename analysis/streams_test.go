package analysis_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/diffnet/diffnet/internal/testkit"
)

// coloured has three nodes with covariances and models of their own.
const coloured = `
topology: {edges: [[a, b], [b, c]]}
cost:
  kind: lms
  data:
    a: {covariance: [[2, 0.9], [0.9, 0.5]], noise: 0.1, model: [1, 0]}
    b: {covariance: [[0.3, 0], [0, 3]], noise: 0.02, model: [1.1, 0]}
    c: {covariance: [[1, 0], [0, 1]], noise: 0.3, model: [1, 0.2]}
step: {max: 0.05}
`

func TestTheEMSEWeighsEachNodesErrorByItsOwnCovariance(t *testing.T) {
	for _, setting := range []string{"reference=optimum", "reference=own", "faults=[{kind: crash, nodes: [a]}]"} {
		e := simulate(t, coloured, "stop.rounds=20", "keep=estimates", setting).Experiments[0]
		if e.Trials != 1 {
			t.Fatal(e.Trials)
		}
		var want float64
		for k := len(e.Down); k < 3; k++ {
			gap := mat.NewVecDense(2, nil)
			gap.SubVec(mat.NewVecDense(2, e.Trajectory.First[len(e.Trajectory.First)-6:][2*k:][:2]), mat.NewVecDense(2, e.Prediction.ReferenceOf(k)))
			want += mat.Inner(gap, mat.NewDense(2, 2, e.Plan.Costs.Specs[k].Features), gap) / float64(3-len(e.Down))
		}
		if got := e.Points[len(e.Points)-1].EMSE.Mean; !testkit.Near(got, want, 1e-13) || want == 0 {
			t.Errorf("%s: got %g, want %g", setting, got, want)
		}
	}
}

func TestTheEMSEFollowsItsTheoryInEveryRound(t *testing.T) {
	const white = "topology: {kind: ring, nodes: 4}\ncost: {kind: lms, dimension: 12, power: [0.2, 3], drift: 0.01}\nstep: {max: 0.02}"
	for _, scenario := range []string{coloured, coloured + "reference: own", white} {
		e := simulate(t, scenario, "trials=400", "stop.rounds=80").Experiments[0]
		for _, point := range e.Points[1:] { // most of these rounds come from the nodes' moments
			if s := point.EMSE; !(math.Abs(s.Mean/s.Predicted-1) < 0.15) {
				t.Fatalf("%s\nround %d: %+v", scenario, point.Round, s)
			}
		}
	}
}

// For one filter on white input, MSD = mu noise M / (2 - mu power (M + 2)), and EMSE = power MSD.
func TestOneFiltersSteadyEMSEIsTheTextbooks(t *testing.T) {
	e := simulate(t, "topology: {nodes: [a], edges: []}\ncost: {kind: lms, dimension: 5, power: 3, noise: 0.1}\nstep: {max: 0.02}\ntrials: 64\nstop: {rounds: 3000}").Experiments[0]
	want := 10 * math.Log10(3*0.02*0.1*5/(2-0.02*3*7))
	if !e.Steady || !testkit.Near(float64(e.Prediction.EMSEDB), want, 1e-9) || !testkit.Near(float64(e.Comparison.EMSEDB), want, 0.1) {
		t.Errorf("predicted %g and measured %g, want %g", e.Prediction.EMSEDB, e.Comparison.EMSEDB, want)
	}
}

func TestEachNodesSteadyMSDIsMeasuredOnlyInASteadyState(t *testing.T) {
	for _, settings := range [][]string{{"trials=64"}, {"trials=64", "reference=own"}, {"stop.rounds=200000"}, {"trials=3000", "cost.drift=0.01"}} {
		e := simulate(t, coloured, append([]string{"stop.rounds=3000"}, settings...)...).Experiments[0]
		for k, want := range e.Prediction.NodeMSDDB.Values {
			if got := e.Comparison.NodeMSDDB; got == nil || !testkit.Near(got.Values[k], want, 0.3) {
				t.Errorf("%v: node %d has %v, want %g", settings, k, got, want)
			}
		}
	}
	for _, settings := range [][]string{{"trials=64", "stop.rounds=50"}, {"stop.rounds=3000", "cost.drift=0.01"}} {
		if got := simulate(t, coloured, settings...).Experiments[0].Comparison.NodeMSDDB; got != nil {
			t.Errorf("%v: %v", settings, got)
		}
	}
}

// On a complete graph with even weights, ATC is that filter too.
func TestTheCentralisedBaselineIsDiffusionOnACompleteGraph(t *testing.T) {
	for _, cost := range []string{"{kind: lms, dimension: 3, spread: 0.1, drift: 0.01}", "{batch: 2}"} {
		scenario := fmt.Sprintf("cost: %s\ninitial: {all: 2}\nstep: {max: 0.01}\nstop: {rounds: 60}\ntrials: 2\n", cost)
		want := simulate(t, scenario+"topology: {kind: complete, nodes: 5}").Experiments[0]
		e := simulate(t, scenario+"topology: {kind: path, nodes: 5}\nstrategy: dgd\nfaults: [{kind: loss, probability: 0.3}]").Experiments[0]
		got := e.PredictCentralised([]int{0, 1, 60}, 1)
		if !testkit.Near(got.MSDDB, float64(want.Prediction.MSDDB), 1e-8) || len(got.Points) != 3 {
			t.Fatalf("%s: got %+v, want %g", cost, got, want.Prediction.MSDDB)
		}
		for _, point := range got.Points {
			if own := want.Points[point.Round].MSD.Predicted; !testkit.Near(point.MSD.Predicted/own, 1, 1e-10) {
				t.Errorf("%s, round %d: got %g, want %g", cost, point.Round, point.MSD.Predicted, own)
			}
		}
	}
}

func TestGradientsAreCountedWhenTheyAreTaken(t *testing.T) {
	text := strings.Join([]string{"if t <= 100:", "  w = w - mu * grad(w)", "w = mix(w)"}, `\n`)
	e := simulate(t, "topology: {kind: ring, nodes: 5}\nstop: {rounds: 400}\nstrategy: mine\nstrategies: {mine: {round: \""+text+"\"}}").Experiments[0]
	for round, want := range map[int]float64{0: 0, 40: 200, 100: 500, 300: 500, 400: 500} {
		if evaluations, rows := e.GradientsBy(round); evaluations != want || rows != 6*want {
			t.Errorf("round %d: %g gradients of %g rows, want %g", round, evaluations, rows, want)
		}
	}
}
