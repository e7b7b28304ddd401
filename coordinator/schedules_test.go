package coordinator_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/testkit"
)

func TestOnePeerAveragesExactlyInLogarithmicallyManyRounds(t *testing.T) {
	const averaging = "strategy: average\nstrategies: {average: {round: 'w = mix(w)'}}\ninitial: {random: 1}\nschedule: {kind: one-peer}\n"
	for rounds := 1; rounds <= 6; rounds++ {
		nodes := 1 << rounds
		e := simulate(t, averaging, fmt.Sprintf("topology={kind: exponential, nodes: %d}", nodes), fmt.Sprint("stop.rounds=", rounds)).Experiments[0]
		mean := make([]float64, 4)
		for i, x := range e.Plan.Setup.Initial {
			mean[i%4] += x / float64(nodes)
		}
		for i, x := range e.Estimates.Values {
			if !near(x, mean[i%4], 1e-15) {
				t.Fatalf("after %d rounds, node %d of %d has %g, and the mean is %g", e.Rounds, i/4, nodes, x, mean[i%4])
			}
		}
		if before := e.Points[rounds-1].Disagreement.Mean; e.Rounds != rounds || !(before > 1e-3) || e.Messages.Sent != int64(nodes*rounds) {
			t.Errorf("%d nodes: %d rounds, %d messages, and a disagreement of %g one round earlier", nodes, e.Rounds, e.Messages.Sent, before)
		}
	}
}

func TestALinkThatIsNotInUseCountsNothing(t *testing.T) {
	const path = "topology: {kind: path, nodes: 4}\nstop: {rounds: 3000}\n"
	links := testkit.CountsByLink(simulate(t, path+"schedule: {kind: cycle, links: [[[0, 1]], [[0, 1], [1, 2]], []]}\nfaults: [{kind: crash, nodes: [1], from: 1501}]"))
	for link, want := range map[string]analysis.Counts{
		"01": {Sent: 2000, Dropped: 1000, Bytes: 64000}, "10": {Sent: 1000, Bytes: 32000}, "12": {Sent: 500, Bytes: 16000}, "23": {},
	} {
		if got, listed := links[link]; got != want || !listed {
			t.Errorf("%s: %+v, want %+v", link, got, want)
		}
	}
	gossip := simulate(t, path+"schedule: {kind: gossip}\ntrials: 3")
	if sent := gossip.Experiments[0].Messages.Sent; sent != 2*3*3000 || !between(2800, float64(testkit.CountsByLink(gossip)["12"].Sent), 3200) {
		t.Errorf("gossip sent %d messages: %+v", sent, gossip.Links)
	}
	asleep := testkit.CountsByLink(simulate(t, path+"faults: [{kind: sleep, nodes: [1], probability: 0.25}]"))
	if awake := asleep["10"].Sent; !between(2150, float64(awake), 2350) || asleep["12"].Sent != awake || asleep["10"].Dropped != 0 || asleep["01"].Dropped != 3000-awake {
		t.Errorf("with a sleeper: %+v", asleep)
	}
}

func TestARunOfFixedLengthEndsWithAWholePeriod(t *testing.T) {
	r := simulate(t, "topology: {kind: star, nodes: 4}\nschedule: {kind: matchings}\nstop: {rounds: 3001}")
	expect(t, r.Experiments[0], record.Completed, analysis.Agrees)
	if r.Experiments[0].Rounds != 3003 || !strings.Contains(strings.Join(r.Warnings, "\n"), "the run takes 3003") {
		t.Errorf("%d rounds, with the warnings %q", r.Experiments[0].Rounds, r.Warnings)
	}
}
