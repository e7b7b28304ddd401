package analysis_test

import (
	"math"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/testkit"
)

func TestTheMeanSquareIsFoundUnstableAtStepsTooSmallForItsEquations(t *testing.T) {
	const gossip = "seed: 365793\nstrategy: extra\ntopology: {kind: ring, nodes: 6}\ncost: {dimension: 2}\nschedule: {kind: gossip}\n"
	for _, step := range []string{"4e-7", "1e-11"} {
		if p := testkit.Predict(t, gossip+"step: {max: "+step+"}"); p.MeanSquareStable == nil || *p.MeanSquareStable {
			t.Errorf("at step %s it is not found unstable: %s", step, p.MSDNote)
		}
	}
}

func TestAnMSDThatRareTrialsMakeUpIsNeitherPrintedNorHeldAgainstARun(t *testing.T) {
	for name, scenario := range map[string]string{
		"a stretch that ends": "seed: 157359\nstrategy: push-diging\nweights: {a: averaging}\ntopology: {kind: exponential, nodes: 5}\n" +
			"cost: {dimension: 1, batch: 2}\nschedule: {kind: one-peer}\nstep: {max: 0.0112}\nfaults: [{kind: crash, nodes: [2], from: 17, until: 5029}]\n",
		"an end without moments": "seed: 926271\nstrategy: extra\ntopology: {kind: ring, nodes: 4}\ncost: {dimension: 2}\n" +
			"schedule: {kind: gossip}\nstep: {max: 0.0055}\nfaults: [{kind: quantize, resolution: 1e-4, from: 4972}]\n",
	} {
		e := simulate(t, scenario+"on_missing: hold\nhold_rounds: 100\ntrials: 8\nstop: {rounds: 6000}\n").Experiments[0]
		p := e.Prediction
		if e.Verdict == analysis.Disagrees || !math.IsNaN(float64(p.MSDDB)) || !math.IsNaN(float64(p.LastMSDDB)) {
			t.Errorf("%s: the MSD is %g dB, and %g in the last round; %s", name, p.MSDDB, p.LastMSDDB, e.Reason)
		}
	}
}

func TestAnMSDThatGrowsByAddedNoiseAloneIsPredictedInTheLastRound(t *testing.T) {
	e := simulate(t, `
strategy: exact-diffusion
topology: {kind: ring, nodes: 6}
cost: {dimension: 2}
step: {max: 1e-3}
faults: [{kind: noise, sigma: 0.01}]
trials: 400
stop: {rounds: 300}
`).Experiments[0]
	errorDB := 10 / math.Ln10 * e.Last.MSD.StandardError / e.Last.MSD.Mean
	if p := e.Prediction; *p.MeanSquareStable || !near(e.Comparison.LastMSDDB, p.LastMSDDB, record.Float(3*errorDB)) {
		t.Errorf("%g ± %g dB, and %g predicted", e.Comparison.LastMSDDB, errorDB, p.LastMSDDB)
	}
}

func TestJumpsThatRunAwayOnAFlatCostHaveDiverged(t *testing.T) {
	e := simulate(t, `
seed: 217974
topology: {kind: random, nodes: 4}
cost: {dimension: 1, kind: pseudo-huber}
weights: {a: relative-degree, c: averaging}
gradients: remote
schedule: {kind: gossip}
step: {max: 2e-06}
faults: [{kind: delay, rounds: 1, from: 239}, {kind: delay, rounds: 2, from: 54}, {kind: noise, sigma: 0.01, from: 79}]
trials: 1
accelerate: true
`).Experiments[0]
	if e.Status != record.Diverged || !strings.Contains(e.Reason, "accelerate: false") {
		t.Errorf("%s: %s", e.Status, e.Reason)
	}
}
