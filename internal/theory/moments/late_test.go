package moments_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/network/late"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/testkit"
)

// drawBits returns the text of a set that has each of some numbers with a chance.
func drawBits(t *testing.T, source *rand.Rand, numbers int, chance float64) string {
	var bits late.Bits
	for i := range numbers {
		if source.Float64() < chance {
			bits.Add(i)
		}
	}
	text, err := bits.MarshalText()
	must(t, err)
	return string(text)
}

func TestThePathIsExactAgainstAnyPatternOfLateMessages(t *testing.T) {
	testkit.EachSeed(t, schedules(), 45, func(t *testing.T, source *rand.Rand) string {
		scenario, plain := testkit.DrawScheduled(t, source, "kind: least-squares", "none", "none", "cycle", "one-peer")
		var links []string
		for _, edge := range plain.Graph.Edges() {
			for _, arc := range [][2]int{edge, {edge[1], edge[0]}} {
				links = append(links, fmt.Sprintf("[%d, %d, %q]", arc[0], arc[1], drawBits(t, source, 300, pick(source, 0, 0.2, 0.9))))
			}
		}
		scenario += fmt.Sprintf("deadline: 5ms\nlate: {links: [%s], skipped: {1: %q}}\n", strings.Join(links, ", "), drawBits(t, source, 60, 0.3))
		scenario += testkit.DrawSureFaults(source, plain.Graph.Edges()) + "initial: {random: 1}\nstop: {rounds: 60}\nstep: {max: 4e-3}\n"
		e := simulate(t, scenario).Experiments[0]
		expectExactPath(t, e)
		if e.Verdict == analysis.Disagrees {
			t.Error(e.Reason)
		}
		return scenario
	})
}

func TestTheLateSharesPredictTheBiasAndAnotherPatternDisagrees(t *testing.T) {
	slow(t)
	const rounds = 20_000
	pattern := func(seed uint64) string {
		bits := drawBits(t, rand.New(rand.NewPCG(seed, 46)), rounds, 0.7)
		stray := drawBits(t, rand.New(rand.NewPCG(seed, 47)), rounds, 2e-4) // as on any busy machine
		return fmt.Sprintf("late={links: [[0, 1, %q], [0, 3, %q], [2, 3, %q]]}", bits, bits, stray)
	}
	scenario := fmt.Sprintf("topology: {kind: ring, nodes: 4}\nstep: {max: 4e-3}\ndeadline: 5ms\nstop: {rounds: %d}", rounds)
	r := simulate(t, scenario, pattern(1))
	e, onTime := r.Experiments[0], predict(t, scenario)
	expect(t, e, record.Completed, analysis.Agrees)
	if share := testkit.CountsByLink(r)["01"].LateShare; !between(0.69, share, 0.71) || testkit.CountsByLink(r)["10"].Late != 0 {
		t.Errorf("%+v", r.Links)
	}
	if !strings.Contains(e.Prediction.Approximate, "late") || !*e.Comparison.Test.TellsFaultFromNone || onTime.BiasLimitDB.Finite() || !e.Prediction.BiasLimitDB.Finite() {
		t.Errorf("%+v, with %+v", e.Prediction, e.Comparison.Test)
	}

	plan := parse(t, scenario, pattern(1))
	measured := measure(t, plan, inMemory)
	measured.Experiments[0].Late = parse(t, scenario, pattern(2)).Experiments[0].Setup.Late
	expectPath(t, compare(t, plan, measured).Experiments[0], analysis.Disagrees, "")
}
