package theory_test

import (
	"flag"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/diffnet/diffnet/internal/testkit"
)

var scheduleCount = flag.Int("schedules", 0, "how many scenarios with schedules and sleep to draw")

func TestTheExtendedLimitIsThatOfTheBias(t *testing.T) {
	testkit.EachSeed(t, testkit.Samples(*scheduleCount, 60, 120), 43, func(t *testing.T, source *rand.Rand) string {
		scenario, plain := testkit.DrawScheduled(t, source, "kind: least-squares", testkit.AllSchedules...)
		if !slices.Contains([]string{"atc", "cta", "general", "dgd"}, plain.Strategy) {
			return ""
		}
		scenario += "step: {max: 1e-8, spread: 0.5}\nfaults: [" + pick(source, testkit.SomeSleep, "", "{kind: loss, probability: 0.4}") + "]\n"
		if p := predict(t, scenario); p.BiasLimitDB.Finite() && !(p.DistanceFromLimit < 1e-3) || !p.BiasLimitDB.Finite() && !(p.BiasDB < -100) {
			t.Errorf("(8) is %g from (24): %v", p.DistanceFromLimit, p.Notes)
		}
		return scenario
	})
}

func TestASleeperCountsInProportionToTheTimeThatItIsAwake(t *testing.T) {
	const ring = "topology: {kind: ring, nodes: 4}\n"
	q := predict(t, ring+"faults: [{kind: sleep, nodes: [1], probability: 0.25}]").Q.Values
	if !near(q[1]/q[0], 0.75, 1e-12) || !near(q[3]/q[0], 1, 1e-12) {
		t.Error(q)
	}
	for _, nodes := range []string{"", ", nodes: all"} {
		if f := parse(t, ring+"faults: [{kind: sleep, probability: 0.25"+nodes+"}]").Experiments[0].Faults[0]; len(f.Nodes) != 4 {
			t.Errorf("%q lets %v sleep", nodes, f.Nodes)
		}
	}
}
