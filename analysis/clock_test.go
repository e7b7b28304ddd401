package analysis_test

import (
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/record"
)

// storedText returns a scenario from the test data.
func storedText(t *testing.T, name string) string {
	t.Helper()
	text, err := os.ReadFile("testdata/texts/" + name + ".yaml")
	must(t, err)
	return string(text)
}

// onARing returns a scenario for a text, whose lines are parted by semicolons. Its start may be empty.
func onARing(start, round string) string {
	keys := fmt.Sprintf("round: %q", strings.ReplaceAll(round, "; ", "\n"))
	if start != "" {
		keys += fmt.Sprintf(", start: %q", strings.ReplaceAll(start, "; ", "\n"))
	}
	return "topology: {kind: ring, nodes: 5}\ncost: {dimension: 3}\nstep: {max: 0.005}\n" +
		"strategy: own\nstrategies: {own: {" + keys + "}}\n"
}

func simulateOne(t *testing.T, scenario string, settings ...string) *analysis.Experiment {
	t.Helper()
	return simulate(t, scenario, settings...).Experiments[0]
}

func knownStable(p *analysis.Prediction) bool   { return p.Stable != nil && *p.Stable }
func knownUnstable(p *analysis.Prediction) bool { return p.Stable != nil && !*p.Stable }

// saysNothing reports whether a prediction has no end, and nothing on stability.
func saysNothing(p *analysis.Prediction) bool {
	figures := p.LargestStableStep.Finite() || math.IsInf(float64(p.MSDDB), 1)
	return p.Exact == nil && p.Stable == nil && p.StableNote != "" && p.Conserves == nil && !figures
}

const (
	mixWhenDue = "x = w - mu * grad(w); w = x + due * (mix(x) - x)"
	everyFifth = "k = k + 1; due = max(sign(k - 4.5), 0); k = k * (1 - due); " + mixWhenDue
)

func TestTwoStepsInTurnDecayAtTheRateOfTheirProduct(t *testing.T) {
	e := simulateOne(t, storedText(t, "alternating-steps"))
	expect(t, e, record.Converged, analysis.Agrees)
	if p := e.Prediction; !near(math.Exp(-2/float64(p.RoundsPerEFold)), 0.688, 1e-9) || !*p.Exact {
		t.Error(p.RoundsPerEFold, p.BiasDB)
	}
}

func TestATextWithAClockEndsWhereItsPeriodDoes(t *testing.T) {
	texts := map[string]string{
		"a toggle":      strings.Replace(storedText(t, "every-other-round"), "claims: exact", "", 1),
		"a rotation":    onARing("due = 1", "due, b, c = b, c, due; "+mixWhenDue),
		"a counter":     onARing("", everyFifth),
		"a lead-in":     onARing("", "n = min(n + 1, 700); due = (1 - due) * max(sign(n - 699.5), 0); "+mixWhenDue),
		"steps in turn": onARing("p = 1.4 * mu; q = 0.5 * mu", "w = mix(w - p * grad(w)); p, q = q, p"),
	}
	for name, text := range texts {
		for _, setting := range []string{
			"seed=1", "accelerate=true", "stop.rounds=2003", "schedule={kind: matchings}",
			"faults=[{kind: crash, nodes: [1], from: 801, until: 831}]",
		} {
			e := simulateOne(t, text, setting)
			if p := e.Prediction; e.Verdict != analysis.Agrees || !knownStable(p) || !(e.Comparison.Error < 1e-8) {
				t.Errorf("%s, %s: %s: %s", name, setting, e.Verdict, e.Reason)
			}
		}
		limit := predict(t, text).LargestStableStep
		if e := simulateOne(t, text, fmt.Sprint("step.max=", 1.02*limit)); e.Status != record.Diverged {
			t.Errorf("%s is %s just over %g", name, e.Status, limit)
		}
		if e := simulateOne(t, text, fmt.Sprint("step.max=", 0.9*limit)); name != "a lead-in" {
			expect(t, e, record.Converged, analysis.Agrees)
		}
	}
}

func TestTheMeanUnderAClockIsTakenAtTheEndsOfItsPeriods(t *testing.T) {
	for _, policy := range []string{"self", "hold"} {
		loss := "faults=[{kind: loss, probability: 0.2}]"
		e := simulateOne(t, onARing("", everyFifth), loss, "on_missing="+policy, "stop.rounds=2003", "trials=16")
		if expect(t, e, record.Completed, analysis.Agrees); e.Comparison.Test == nil {
			t.Error(policy, e.Reason)
		}
	}
}

func TestNothingIsSaidOfClocksThatDoNotRepeatTogether(t *testing.T) {
	for _, c := range [][2]string{
		{everyFifth, "faults=[{kind: sleep, probability: 0.2}]"},
		{everyFifth, "faults=[{kind: crash, nodes: [1], from: 10, until: 13}]"},
		{everyFifth, "clock=free"},
		{"k = k + 1; w = mix(w - mu / k * grad(w))", "seed=1"},
	} {
		if p := predict(t, onARing("", c[0]), c[1]); !saysNothing(p) {
			t.Errorf("%s: %v, %v, %s", c, p.BiasDB, p.Stable, p.StableNote)
		}
	}
}

func TestAClockThatPassesThroughTheNetworkIsNotCalledUnstable(t *testing.T) {
	round := "c = 1 - mix(c); x = w - mu * (grad(w) - h); w = x + c * (mix(x) - x) / 2; h = h + 0.5 / mu * (w - x)"
	e := simulateOne(t, onARing("", round))
	if expect(t, e, record.Converged, analysis.Agrees); knownUnstable(e.Prediction) {
		t.Error(e.Reason)
	}
}
