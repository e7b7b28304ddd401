package analysis_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/testkit"
)

const sixInARing = "topology: {kind: ring, nodes: 6}\ncost: {dimension: 2}\n"

func TestAStuckNodeDrawsTheWholeNetworkToItsValueAsTheStepShrinks(t *testing.T) {
	t.Parallel()
	const stuck = sixInARing + "faults: [{kind: lie, nodes: [0], sends: '3'}]\n"
	p := testkit.Predict(t, stuck)
	for i, bias := range p.BiasLimit.Values {
		if got := p.Optimum[i%2] - bias; !testkit.Near(got, 3, 1e-8) {
			t.Errorf("coordinate %d tends to %g", i, got)
		}
	}
	r := testkit.Simulate(t, stuck+"sweep: {step.max: [1e-3, 1e-4, 1e-5]}")
	testkit.AllAgree(t, r)
	var gaps []float64
	for _, e := range r.Experiments {
		gaps = append(gaps, math.Abs(e.Estimates.At(3)[0]-3))
	}
	if !testkit.Between(5, gaps[0]/gaps[1], 11) || !testkit.Between(9, gaps[1]/gaps[2], 11) {
		t.Errorf("the furthest node is %v from the lie", gaps)
	}
}

func TestALiarGoesOnComputingHonestly(t *testing.T) {
	t.Parallel()
	const oneRound = sixInARing + "stop: {rounds: 1}\n"
	honest := testkit.Simulate(t, oneRound).Experiments[0]
	lied := testkit.Simulate(t, oneRound+"faults: [{kind: lie, nodes: [0], sends: 'x + 3'}]").Experiments[0]
	for k, want := range []float64{0, 1, 0, 0, 0, 1} { // each neighbour has a weight of a third
		if got := lied.Estimates.At(k)[1] - honest.Estimates.At(k)[1]; !testkit.Near(got, want, 1e-15) {
			t.Errorf("node %d has moved by %g", k, got)
		}
	}
	if !slices.Equal(lied.Lying, []string{"0"}) {
		t.Errorf("%v lie", lied.Lying)
	}
}

func TestANaNThatALiarSendsIsAValueAndNoLostMessage(t *testing.T) {
	t.Parallel()
	const scenario = "topology: {kind: complete, nodes: 6}\nfaults: [{kind: lie, nodes: [0], sends: nan}]\nstep: {max: 1e-2}\n"
	if e := testkit.Simulate(t, scenario).Experiments[0]; e.Status != record.Diverged || e.Verdict == analysis.Disagrees {
		t.Errorf("diffusion: %s and %s", e.Status, e.Verdict)
	}
	defended := testkit.Simulate(t, scenario, "strategy=median").Experiments[0]
	if defended.Status != record.Converged || slices.ContainsFunc(defended.Estimates.Values, math.IsNaN) {
		t.Errorf("the median: %s at %v", defended.Status, defended.Estimates.Values)
	}
}

func TestANodeThatForgetsComesBackAsItBegan(t *testing.T) {
	t.Parallel()
	const alone = `topology: {nodes: [a, b], edges: [], component: all}
initial: {all: 2}
strategy: momentum
strategies: {momentum: {start: v = grad(w), round: "v = v / 2 + grad(w)\nw = w - mu * v"}}
`
	end := func(settings ...string) []float64 {
		return testkit.Simulate(t, alone, settings...).Experiments[0].Estimates.At(0)
	}
	crash := "faults=[{kind: crash, nodes: [a], from: 8, until: 11, forgets: %t}]"
	if got, want := end(fmt.Sprintf(crash, true), "stop.rounds=15"), end("stop.rounds=5"); !slices.Equal(got, want) {
		t.Errorf("5 rounds after it came back it is at %v, and 5 after the start at %v", got, want)
	}
	if got, want := end(fmt.Sprintf(crash, false), "stop.rounds=15"), end("stop.rounds=12"); !slices.Equal(got, want) {
		t.Errorf("without forgets it is at %v, want %v", got, want)
	}
}

func TestTheCurveAndTheEndArePredictedUnderAffineLiesAndForgetting(t *testing.T) {
	t.Parallel()
	testkit.EachSeed(t, testkit.Samples(0, 16, 200), 31, func(t *testing.T, source *rand.Rand) string {
		scenario := sixInARing + fmt.Sprintf("seed: %d\nstrategy: %s\nfaults:\n- {kind: lie, nodes: [%d], sends: '%s', from: %d, until: %s}\n- %s",
			source.IntN(1000), testkit.Pick(source, "atc", "cta", "dgd"), source.IntN(6),
			testkit.Pick(source, "2", "0.5 - x", "0.9 * x", "0.5 * x + 1"), 1+source.IntN(20), testkit.Pick(source, "null", "60"),
			testkit.Pick(source, "{kind: delay, rounds: 2}", "{kind: cut, links: [[0, 1]]}", "{kind: crash, nodes: [1], from: 9, until: 30, forgets: true}"))
		e := testkit.Simulate(t, scenario).Experiments[0]
		testkit.Expect(t, e, record.Converged, analysis.Agrees)
		testkit.ExpectPath(t, e, analysis.Agrees, "")
		return scenario
	})
}

func TestALieThatDrawsIsPredictedAndAnotherLieIsToldApart(t *testing.T) {
	t.Parallel()
	const scenario = sixInARing + "trials: 32\nstep: {max: 1e-2}\nfaults: [{kind: lie, nodes: [0], sends: 'x * uniform(0, 1) + normal(0.5)'}]"
	e := testkit.Simulate(t, scenario).Experiments[0]
	testkit.Expect(t, e, record.Converged, analysis.Agrees)
	testkit.ExpectPath(t, e, analysis.Agrees, "")
	other := testkit.JudgedAs(t, scenario, []string{"faults.0.sends=x * uniform(0, 1) + normal(1)"}, nil)
	if other.Verdict != analysis.Disagrees {
		t.Errorf("twice the noise: %s (%s)", other.Verdict, other.Reason)
	}
}

func TestForgettingBiasesGradientTrackingAsPredicted(t *testing.T) {
	t.Parallel()
	e := testkit.Simulate(t, sixInARing+"strategy: gradient-tracking\nfaults: [{kind: crash, nodes: [2], from: 20, until: 25, forgets: true}]").Experiments[0]
	testkit.Expect(t, e, record.Converged, analysis.Agrees)
	if !(e.Comparison.BiasDB > -40) {
		t.Errorf("the bias is %g dB", e.Comparison.BiasDB)
	}
}
