package stress

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"sync/atomic"
	"testing"

	"github.com/diffnet/diffnet/internal/testkit"
)

var networks = flag.Int("networks", 0, "how many networks the search is tried on")

func TestTheSearchFindsTheWorstSetThatTryingAllFinds(t *testing.T) {
	const shareTried = 10
	count := testkit.Samples(*networks, 20, 200)
	var found, tried, all atomic.Int64
	testkit.EachSeed(t, count, 1, func(t *testing.T, source *rand.Rand) string {
		scenario := fmt.Sprintf("seed: %d\ntopology: {kind: %s, nodes: %d}\ncost: {dimension: 2}\nweights: {a: %s}\nstep: {max: %s}",
			source.IntN(1e6), testkit.Pick(source, "random", "random, degree: 3", "small-world", "scale-free", "regular"), 10+source.IntN(5),
			testkit.Pick(source, "metropolis", "averaging"), testkit.Pick(source, "1e-2", "1e-3", "1e-4"))
		d := baselineOf(t.Context(), t, scenario)
		parts, size := cutsOf(d.Graph), 3
		if source.IntN(4) == 0 {
			parts = crashesOf(d.Graph)
			size = 5
		}
		whole, search := newRanking(d, parts, size), newRanking(d, parts, size)
		sets := int(parts.count(size))
		testkit.Must(t, whole.explore(t.Context(), sets, nil))
		testkit.Must(t, search.explore(t.Context(), max(sets/shareTried, 120), nil))
		if !whole.search().Exhaustive || search.search().Exhaustive {
			t.Errorf("trying all gives %+v, and the search %+v", whole.search(), search.search())
		}
		if got, want := search.rows(size)[0], whole.rows(size)[0]; testkit.Near(got.harm, want.harm, 1e-9) {
			found.Add(1)
		} else {
			t.Logf("the worst is %v at %.2f dB, and it found %v at %.2f dB, in %q", want.set, want.harm, got.set, got.harm, scenario)
		}
		tried.Add(int64(len(search.seen)))
		all.Add(int64(sets))
		return scenario
	})
	t.Logf("it found the worst on %d of %d networks, with %d tries for %d sets", found.Load(), count, tried.Load(), all.Load())
	if 100*found.Load() < 95*int64(count) {
		t.Error("that is under 95%")
	}
}
