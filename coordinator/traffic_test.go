package coordinator_test

import (
	"maps"
	"testing"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/testkit"
	"github.com/diffnet/diffnet/scenarios"
)

// In forward, b listens to a, c to b and a to c. In backward it is the other way round.
const (
	triangle = "topology: {edges: [[a, b], [b, c], [c, a]]}\ncost: {dimension: 2}\nstep: {max: 1e-3}\nstop: {rounds: 20}\n"
	forward  = "[[0.5, 0.5, 0], [0, 0.5, 0.5], [0.5, 0, 0.5]]"
	backward = "[[0.5, 0, 0.5], [0.5, 0.5, 0], [0, 0.5, 0.5]]"
)

func TestALinkCountsOnlyTheMessagesThatItsWeightsNeed(t *testing.T) {
	for _, c := range []struct {
		settings string
		// along and against are the messages in a round, and values their length.
		along, against, values int64
	}{
		{"weights: {a: " + forward + "}", 1, 0, 2},
		{"strategy: cta\nweights: {a: " + backward + "}", 0, 1, 2},
		{"strategy: general\nweights: {a1: " + forward + ", a2: metropolis}", 2, 1, 2},
		{"weights: {a: " + forward + ", c: " + backward + "}", 1, 0, 2},
		// A gradient travels along its weight, and the request for it against.
		{"gradients: remote\nweights: {a: " + forward + ", c: " + forward + "}", 2, 1, 2},
		{"gradients: remote\nweights: {a: " + forward + ", c: metropolis}", 3, 2, 2},
		{"strategy: push-diging\nweights: {a: " + forward + "}", 1, 0, 5},
		{"strategy: dgd\nweights: {a: identity}", 0, 0, 2},
	} {
		r := simulate(t, triangle+c.settings)
		counts := func(each int64) analysis.Counts {
			return analysis.Counts{Sent: 20 * each, Bytes: 8 * c.values * 20 * each}
		}
		along, against := counts(c.along), counts(c.against)
		want := map[string]analysis.Counts{"ab": along, "bc": along, "ca": along, "ba": against, "cb": against, "ac": against}
		if got := testkit.CountsByLink(r); !maps.Equal(got, want) || r.Experiments[0].Messages != counts(3*(c.along+c.against)) {
			t.Errorf("%s:\n%+v in all, and by link %+v", c.settings, r.Experiments[0].Messages, got)
		}
	}
}

func TestALinkOfWeightZeroDropsNothing(t *testing.T) {
	got := testkit.CountsByLink(simulate(t, triangle+"weights: {a: "+forward+"}\nfaults: [{kind: cut, from: 3, until: 8}]"))
	if got["ab"].Dropped != 5 || got["ba"] != (analysis.Counts{}) {
		t.Errorf("%+v", got)
	}
}

func TestALinkDropsOnlyTheMessagesThatItNeeds(t *testing.T) {
	got := testkit.CountsByLink(simulate(t, triangle+"strategy: general\ngradients: remote\nweights: {a1: "+forward+", a2: "+forward+", c: "+forward+"}\n"+
		"faults: [{kind: cut, links: [[a, b]], from: 3, until: 8}, {kind: crash, nodes: [c], from: 10, until: 12}]"))
	for link, want := range map[string]int64{"ab": 3 * 5, "ba": 1 * 5, "bc": 3 * 2, "ac": 1 * 2} {
		if got[link].Dropped != want {
			t.Errorf("%s dropped %d, want %d", link, got[link].Dropped, want)
		}
	}
}

func TestLocalAndRemoteGradientsGiveTheSameBits(t *testing.T) {
	r := simulate(t, small+"sweep: {strategy: [atc, cta, general], gradients: [local, remote]}")
	for i := 0; i < len(r.Experiments); i += 2 {
		identical(t, "remote", r.Experiments[i+1], r.Experiments[i])
	}
	// One exchange a round, and two more for gradients that travel.
	for i, exchanges := range []int64{1, 3, 1, 3, 2, 4} {
		if e := r.Experiments[i]; e.Messages.Sent != exchanges*int64(2*len(r.Edges)*e.Rounds) {
			t.Errorf("%s: %d messages in %d rounds", scenarios.Label(e.Parameters), e.Messages.Sent, e.Rounds)
		}
	}
}
