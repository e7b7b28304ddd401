package analysis_test

import (
	"flag"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/testkit"
)

const ringOfFive = "topology: {kind: ring, nodes: 5}\ntrials: 8\n"

func lossyLinks(third string) string {
	return "faults=[{kind: loss, each: [[0, 1, 0.3], [1, 2, 0.2], [3, 4, " + third + "]]}]"
}

func TestALinkThatIsAlmostSureDoesNotSetTheLengthOfARun(t *testing.T) {
	for _, setting := range []string{"trials=8", "trials=1", "accelerate=true", "schedule.kind=gossip"} {
		for rare, sure := range map[string]string{"0.00003": "0", "0.003": "0", "0.99997": "1"} {
			e := simulate(t, ringOfFive, setting, lossyLinks(rare)).Experiments[0]
			usual := simulate(t, ringOfFive, setting, lossyLinks(sure)).Experiments[0]
			expect(t, e, record.Converged, analysis.Agrees)
			needed := e.Prediction.RoundsNeeded / usual.Prediction.RoundsNeeded
			if !near(float64(e.Rounds)/float64(usual.Rounds), 1, 0.2) || !near(needed, 1, 0.2) {
				t.Errorf("%s, loss %s: %d rounds, and %d with %s", setting, rare, e.Rounds, usual.Rounds, sure)
			}
		}
	}
}

func TestLongBurstsThatHardlyEverComeDoNotSetTheLengthOfARun(t *testing.T) {
	const faults = "faults: [{kind: noise, sigma: 0.01}, {kind: loss, probability: 1e-5, burst: 500, links: [[0, 1]]}]"
	if e := simulate(t, ringOfFive+faults).Experiments[0]; e.Verdict != analysis.Agrees || e.Rounds > 3000 {
		t.Errorf("%d rounds: %s", e.Rounds, e.Reason)
	}
}

func TestAWrongMeanDisagreesBesideALinkThatIsAlmostSure(t *testing.T) {
	wrong := strings.Replace(lossyLinks("0.00003"), "0.3", "0.5", 1)
	e := testkit.JudgedAs(t, ringOfFive, []string{lossyLinks("0.00003")}, []string{wrong})
	if expect(t, e, record.Converged, analysis.Disagrees); !strings.Contains(e.Reason, "standard errors") {
		t.Error(e.Reason)
	}
}

func TestARunOfAnEarlierReleaseStillWaitsForRareEvents(t *testing.T) {
	plan := parse(t, ringOfFive, lossyLinks("0.005"))
	state := coordinator.NewState(plan)
	state.Memories[0].Averager = coordinator.Averager{}
	must(t, coordinator.Run(t.Context(), plan, state, inMemory))
	if rounds := state.Record.Experiments[0].Rounds; rounds < 400*200/8 {
		t.Errorf("%d rounds", rounds)
	}
}

var rareSeeds = flag.Int("rare-seeds", 0, "how many seeds to draw for each setting with rare faults")

// With no other chance, a mean that has met no rare event has no standard error either.
func TestRareFaultsRaiseFalseAlarmsNoMoreOftenThanStated(t *testing.T) {
	seeds := testkit.SeedList(testkit.Samples(*rareSeeds, 2, 50))
	var runs, alarms, open float64
	for _, settings := range [][]string{
		{"faults=[{kind: loss, probability: 1e-5}]"},
		{"faults=[{kind: loss, probability: 3e-4}]", "trials=1", "topology.kind=star"},
		{"faults=[{kind: loss, each: [[0, 1, 1e-4], [1, 0, 1e-2]]}]", "trials=2"},
		{"faults=[{kind: loss, probability: 0.9999, links: [[0, 1]]}]"},
		{"faults=[{kind: loss, probability: 1e-3, burst: 5, links: [[0, 1]]}]"},
		{"faults=[{kind: sleep, probability: 1e-4, nodes: [2]}]"},
		{"faults=[{kind: loss, probability: 1e-4}]", "accelerate=true", "step.max=1e-5", "trials=4"},
		{"faults=[{kind: loss, probability: 1e-3}]", "strategy=extra"},
		{"faults=[{kind: loss, probability: 1e-4}]", "strategy=gradient-tracking"},
	} {
		for _, e := range simulate(t, ringOfFive, append(settings, "sweep.seed="+seeds)...).Experiments {
			runs++
			if e.Verdict == analysis.Disagrees {
				alarms++
			} else if e.Verdict != analysis.Agrees {
				open++
			}
			if e.Verdict != analysis.Agrees {
				t.Logf("%v: %s: %s", settings, e.Verdict, e.Reason)
			}
			if e.Rounds > 50_000 {
				t.Errorf("%v: %d rounds", settings, e.Rounds)
			}
		}
	}
	t.Logf("of %g runs, %g disagree and %g are inconclusive", runs, alarms, open)
	if alarms > 0.003*runs || open > 0.1*runs {
		t.Fail()
	}
}
