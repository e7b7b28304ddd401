package moments_test

import (
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// Adding a scalar to a vector singles out a direction, so the same recursion is then followed in its whole dimension.
func TestWhiteRegressorsGiveTheSameMomentsInFewerDimensions(t *testing.T) {
	const scenario = `
topology: {kind: random, nodes: 4, degree: 2}
cost: {kind: lms, dimension: 7}
step: {max: 0.05}
stop: {rounds: 40}
strategy: mine
strategies: {mine: {round: "v = 0.3 * v + grad(w)\nw = mix(w - mu * v) NOTHING"}}
`
	for _, settings := range [][]string{
		nil,
		{"cost.spread=0.4", "cost.ridge=0.1", "initial={all: 1}", "cost.batch=2"},
		{"cost.drift=0.01", "faults=[{kind: loss, probability: 0.2}, {kind: noise, sigma: 0.01}]"},
		{"schedule.kind=gossip", "faults=[{kind: sleep, probability: 0.2}]"},
	} {
		narrow := predict(t, strings.Replace(scenario, "NOTHING", "", 1), settings...)
		whole := predict(t, strings.Replace(scenario, "NOTHING", "+ 1e-300", 1), settings...)
		got := []float64{float64(narrow.MSDDB), float64(narrow.LastMSDDB), float64(narrow.ExcessCostDB), float64(narrow.DisagreementDB)}
		want := []float64{float64(whole.MSDDB), float64(whole.LastMSDDB), float64(whole.ExcessCostDB), float64(whole.DisagreementDB)}
		if !floats.EqualApprox(got, want, 1e-7) || !narrow.MSDDB.Finite() {
			t.Errorf("%v: %v, want %v", settings, got, want)
		}
	}
}

func TestLMSAtPublishedSizesHasItsCurveAndSteadyState(t *testing.T) {
	slow(t)
	for _, size := range [][]string{{"topology.nodes=20", "cost.dimension=50"}, {"topology.nodes=200", "cost.dimension=4"}} {
		p := predict(t, "topology: {kind: random, nodes: 20}\ncost: {kind: lms}\nstop: {rounds: 1000}\nstep: {max: 0.02}", size...)
		if !near(p.LastMSDDB, p.MSDDB, 1e-3) || p.MSDNote+p.CurveNote != "" {
			t.Errorf("%v: %g and %g dB; %s; %s", size, p.LastMSDDB, p.MSDDB, p.MSDNote, p.CurveNote)
		}
	}
}

// A state of this length is solved by iteration, and its path is another way to the same end.
func TestTheSteadyStateOfALongStateIsWhereItsPathEnds(t *testing.T) {
	slow(t)
	const scenario = "topology: {kind: ring, nodes: 60}\ncost: {dimension: 4}\nstep: {max: 0.01}\nstop: {rounds: 400}\ntheory: full\n"
	for _, settings := range [][]string{
		{"cost.batch=2"},
		{"faults=[{kind: loss, probability: 0.3}, {kind: crash, nodes: [7]}]", "schedule.kind=matchings"},
	} {
		if p := predict(t, scenario, settings...); !near(p.LastMSDDB, p.MSDDB, 1e-6) || !*p.MeanSquareStable {
			t.Errorf("%v: the path ends at %g dB, and the steady state is %g; %s", settings, p.LastMSDDB, p.MSDDB, p.MSDNote)
		}
	}
	if p := predict(t, scenario, "cost.batch=1", "step.max=0.045", "stop.rounds=20"); !*p.Stable || p.MeanSquareStable == nil || *p.MeanSquareStable {
		t.Errorf("at a large step the steady MSD is %g dB; %s", p.MSDDB, p.MSDNote)
	}
}

// A state that conserves a sum needs a Schur form, which is the dearest way to a steady state.
func TestAnExactMethodOnFiftyNodesIsWithinTheDefaultBudget(t *testing.T) {
	slow(t)
	const scenario = `
topology: {kind: random, nodes: 50, degree: 4}
strategy: gradient-tracking
step: {max: 1e-3}
stop: {rounds: 1000}
faults: [{kind: loss, probability: 0.3}]
`
	if p := predict(t, scenario); !near(p.LastMSDDB, p.MSDDB, 0.01) || p.MSDNote+p.CurveNote != "" {
		t.Errorf("%g and %g dB; %s; %s", p.LastMSDDB, p.MSDDB, p.MSDNote, p.CurveNote)
	}
}

func TestPastItsBudgetThePredictionSaysWhatItLeftOut(t *testing.T) {
	slow(t)
	p := predict(t, "topology: {kind: random, nodes: 550}\ncost: {dimension: 4, batch: 1}\nstop: {rounds: 1000}")
	if p.MSDDB.Finite() || p.LastMSDDB.Finite() || p.VarianceDB.Finite() {
		t.Errorf("%g, %g and %g dB", p.MSDDB, p.LastMSDDB, p.VarianceDB)
	}
	for _, note := range []string{p.MSDNote, p.CurveNote} {
		if !strings.Contains(note, "theory: full") {
			t.Errorf("the note is %q", note)
		}
	}
}
