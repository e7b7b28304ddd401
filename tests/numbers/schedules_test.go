package numbers

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/internal/testkit"
	"github.com/diffnet/diffnet/tests/internal/shell"
)

func TestSchedulesAndSleepGiveTheSameBitsOnProcesses(t *testing.T) {
	shell.Slow(t)
	t.Parallel()
	testkit.EachSeed(t, testkit.Samples(0, 12, 24), 44, func(t *testing.T, source *rand.Rand) string {
		scenario, plain := testkit.DrawScheduled(t, source, "kind: least-squares", testkit.AllSchedules...)
		scenario += "step: {max: 4e-3}\nstop: {rounds: 420}\n" + testkit.DrawFaultsWithSleep(source, plain)
		plan := testkit.Parse(t, scenario)
		got, want := testkit.Compare(t, plan, testkit.Measure(t, plan, coordinator.Options{Processes: 2})), testkit.Simulate(t, scenario)
		testkit.Identical(t, "on processes", got.Experiments[0], want.Experiments[0])
		if !slices.Equal(got.Links, want.Links) {
			t.Errorf("on processes the links have %+v, and in memory %+v", got.Links, want.Links)
		}
		return scenario
	})
}
