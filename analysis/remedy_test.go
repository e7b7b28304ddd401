package analysis_test

import (
	"fmt"
	"math"
	"regexp"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/testkit"
)

const extraUnderGossip = "topology: {kind: ring, nodes: 5}\ncost: {dimension: 1}\nstrategy: extra\nschedule: {kind: gossip}\ntrials: 16\n"

func TestAStepThatIsAdvisedForTheMeanSquareHelps(t *testing.T) {
	slow(t)
	advised := regexp.MustCompile(`a (smaller|larger) step-size of (\S+) is stable`)
	for scenario, direction := range map[string]string{
		extraUnderGossip: "larger",
		"topology: {kind: random, nodes: 20}\ncost: {kind: lms, dimension: 40}\ntrials: 8\n": "smaller",
		"topology: {kind: ring, nodes: 5}\ncost: {kind: lms}\nstep: {max: 0.8}\ntrials: 16\n" +
			"faults: [{kind: loss, probability: 0.05, burst: 2, links: [[0, 1]]}]\n": "smaller",
	} {
		r := analysis.Predict(parse(t, scenario, "stop={rounds: 100}"))
		p, advice := r.Experiments[0].Prediction, advised.FindStringSubmatch(fmt.Sprint(r.Warnings))
		if advice == nil || advice[1] != direction || p.MSDDB.Finite() || p.LastMSDDB.Finite() || p.RoundsNeeded.Finite() {
			t.Fatalf("%s%q, with %g and %g dB in %g rounds", scenario, r.Warnings, p.MSDDB, p.LastMSDDB, p.RoundsNeeded)
		}
		allAgree(t, simulate(t, scenario, "step.max="+advice[2]))
	}
}

func TestNoStepIsAdvisedWhereNoneHelps(t *testing.T) {
	e := simulate(t, testkit.Tracking, "cost={kind: lms, dimension: 2}", "step.max=0.01").Experiments[0]
	if e.Status != record.Diverged || !strings.Contains(e.Reason, "draws a new sample") || strings.Contains(e.Reason, "smaller step") {
		t.Error(e.Status, e.Reason)
	}
}

func TestEstimatesThatAreNotNumbersAreTracedToTheirRoundAndOperation(t *testing.T) {
	for round, want := range map[string]string{
		"w = mix(w - mu / (t - 1) * grad(w))":  "from round 1 on, so look in mine for a division by zero",
		"w = mix(w - mu / (t - 40) * grad(w))": "from round 40 on",
		"w = mix(solve(w, -1)) + 0 * mu":       "a solve whose step is negative",
		"w = mix(w - mu * sqrt(grad(w)))":      "the root of a negative number",
	} {
		e := simulate(t, "topology: {kind: ring, nodes: 5}\nstep: {max: 0.005}\nstrategy: mine\n"+
			fmt.Sprintf("strategies: {mine: {round: %q}}", round)).Experiments[0]
		if e.Verdict != analysis.Inconclusive || e.PathVerdict != analysis.Inconclusive || !strings.Contains(e.Reason, want) {
			t.Errorf("%s: %s; %s", round, e.Reason, e.PathReason)
		}
	}
}

func TestTheStepOfABudgetIsStableInTheMeanSquareAndComesWithItsMSD(t *testing.T) {
	slow(t)
	const ring = "topology: {kind: ring, nodes: 8}\nstep: {max: 1e-3}\ntrials: 64\n"
	for scenario, words := range map[string]string{
		ring + "strategy: gradient-tracking\nfaults: [{kind: loss, probability: 0.2}]\nbias_budget: -30": "goes from -15.65 dB to",
		ring + "faults: [{kind: noise, sigma: 0.01}]\nbias_budget: -50":                                  "goes from -27.14 dB to -17.40 dB",
		extraUnderGossip + "bias_budget: -50":                                                            "is then zero",
		ring + "cost: {kind: lms, dimension: 10}\nbias_budget: -50":                                      "goes from",
	} {
		advice := testkit.Predict(t, scenario).Advice
		p := testkit.Predict(t, scenario, fmt.Sprint("step.max=", advice.Budget.Step))
		if sentences := fmt.Sprint(advice.Sentences()); !strings.Contains(sentences, words) || !*p.MeanSquareStable || *advice.Budget.MSDDB != p.MSDDB {
			t.Errorf("%s\nAt that step the MSD is %g dB", sentences, p.MSDDB)
		}
	}
	leaking := testkit.Predict(t, ring+"strategy: gradient-tracking\nfaults: [{kind: noise, sigma: 0.01}]\nbias_budget: -30").Advice
	if leaking.Budget.Step.Finite() {
		t.Error(leaking.Sentences())
	}
}

func TestTheWorstSeriesGetTheAdviceAndTheRestAreCounted(t *testing.T) {
	r := analysis.Predict(parse(t, "topology: {kind: star, nodes: 4}\nweights: {a: averaging}\nsweep: {seed: "+testkit.SeedList(15)+"}"))
	leastAdvised, worstOther := math.Inf(1), math.Inf(-1)
	for _, e := range r.Experiments {
		if bias := float64(e.Prediction.BiasDB); e.Prediction.Advice != nil {
			leastAdvised = min(leastAdvised, bias)
		} else {
			worstOther = max(worstOther, bias)
		}
	}
	if !(worstOther <= leastAdvised) || len(r.Warnings) != 1 || !strings.Contains(r.Warnings[0], "12 series with the largest bias, of 15") {
		t.Errorf("%g dB gets advice and %g dB none; %q", leastAdvised, worstOther, r.Warnings)
	}
}
