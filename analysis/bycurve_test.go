package analysis_test

import (
	"strings"
	"testing"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/record"
)

const smallRing = "topology: {kind: ring, nodes: 4}\ncost: {dimension: 1}\n"

func TestARunOfFixedLengthAgreesByItsWholeCurve(t *testing.T) {
	for _, rest := range []string{
		"strategy: dgd\nstep: {max: 0.02, decay: {power: 0.5}}",
		"strategy: extra\nstep: {max: 0.02, decay: {power: 1}}",
		"stop: {rounds: 20}",
		"stop: {rounds: 20}\ntrials: 32\nfaults: [{kind: loss, probability: 0.3}]",
		"stop: {rounds: 90}\non_missing: hold\nfaults: [{kind: cut, links: [[0, 1]], from: 5}]",
	} {
		r := simulate(t, smallRing+rest)
		expect(t, r.Experiments[0], record.Completed, analysis.Agrees)
		if !strings.HasPrefix(r.Headline(), "The learning curve agrees") || r.PathHeadline() != "" {
			t.Errorf("%s: %s %s", rest, r.PathHeadline(), r.Headline())
		}
	}
	sweep := simulate(t, smallRing+"sweep: {stop.rounds: [5, 10]}").Headline()
	if !strings.Contains(sweep, "In 2 of them it is the learning curve") || strings.Contains(sweep, "distance") {
		t.Error(sweep)
	}
}

func TestACurveThatAgreesHidesNothing(t *testing.T) {
	const falseClaim = "strategy: mine\nstrategies: {mine: {claims: exact, round: w = mix(w - mu * grad(w))}}\n"
	for rest, status := range map[string]record.Status{
		"stop: {rounds: 20, tolerance: 1e-8}": record.RoundLimit,
		"stop: {rounds: 3}\nstep: {max: 1}":   record.Completed,
		"step: {max: 1}":                      record.Diverged,
		falseClaim + "stop: {rounds: 20}":     record.Completed,
	} {
		e := simulate(t, smallRing+rest).Experiments[0]
		expectPath(t, e, analysis.Agrees, "")
		if e.Status != status || e.Verdict == analysis.Agrees {
			t.Errorf("%s: %s, %s: %s", rest, e.Status, e.Verdict, e.Reason)
		}
	}
	plan := parse(t, smallRing+"stop: {rounds: 20}")
	run := measure(t, plan, inMemory)
	run.Experiments[0].Status = record.Interrupted
	expect(t, compare(t, plan, run).Experiments[0], record.Interrupted, analysis.Inconclusive)
}
