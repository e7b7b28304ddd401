package analysis_test

import (
	"testing"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/testkit"
)

func TestADelayedGradientComesOnlyIfItsLinkWasInUseWhenItWasAskedFor(t *testing.T) {
	slow(t)
	const scenario = `
topology: {kind: star, nodes: 4}
weights: {a: relative-degree, c: averaging}
gradients: remote
schedule: {kind: cycle, links: [[[0, 1]], [[0, 1], [0, 2]], [[0, 3]], [[0, 2]]]}
step: {max: 0.01}
faults: [{kind: delay, rounds: 1, from: 20}]
`
	for _, e := range simulate(t, scenario+"sweep: {faults.0.rounds: [1, 2, 3, 4], on_missing: [self, hold], hold_rounds: [1, 1000]}").Experiments {
		expect(t, e, record.Converged, analysis.Agrees)
	}
	// The last replies from before the delay are still held.
	e := simulate(t, scenario, "on_missing=hold", "stop.rounds=900").Experiments[0]
	if expect(t, e, record.Completed, analysis.Agrees); e.Prediction.Exact != nil {
		t.Error("an end is predicted:", e.Reason)
	}
}

func TestTheWeightsOfAnotherScheduleDisagree(t *testing.T) {
	const ring = "topology: {kind: ring, nodes: 4}\nweights: {a: averaging}\nstep: {max: 4e-3}\ntrials: 16\n"
	const there, back = "schedule={kind: cycle, links: [[[0, 1], [1, 2]], [[2, 3]], [[3, 0]]]}", "schedule={kind: cycle, links: [[[0, 1], [1, 2]], [[3, 0]], [[2, 3]]]}"
	for name, pair := range map[string][2][]string{
		"a cycle in another order": {{there}, {back}},
		"gossip as a fixed graph":  {{"schedule.kind=gossip"}, {"faults=[{kind: noise, sigma: 1e-9}]"}},
		"another chance of sleep":  {{"faults=[" + testkit.SomeSleep + "]"}, {"faults=[{kind: sleep, nodes: [0, 2], probability: 0.5}]"}},
	} {
		t.Run(name, func(t *testing.T) {
			expect(t, testkit.JudgedAs(t, ring, pair[0], pair[1]), record.Converged, analysis.Disagrees)
			expect(t, testkit.JudgedAs(t, ring, pair[0], pair[0]), record.Converged, analysis.Agrees)
		})
	}
}

func TestANodeThatSleepsOutOfStepWithItsSharedGradientsIsJudgedByItsMean(t *testing.T) {
	e := simulate(t, `
topology: {kind: ring, nodes: 4}
weights: {c: averaging}
schedule: {kind: matchings}
faults: [{kind: cut}, {kind: sleep, probability: 0.3}]
stop: {tolerance: 1e-8, rounds: 50000}
trials: 16`).Experiments[0]
	expect(t, e, record.Converged, analysis.Agrees)
}
