package scenarios

import (
	"strings"
	"testing"

	"github.com/diffnet/diffnet/model/fault"
)

const ringOfFour = "topology: {kind: ring, nodes: 4}\n"

func TestBadSchedulesAndTimesAreRefusedWithTheirCause(t *testing.T) {
	for keys, want := range map[string]string{
		"schedule: gossip":                                            "a mapping such as {kind: gossip}",
		"schedule: {kind: gosip}":                                     "gossip",
		"schedule: {kind: cycle}":                                     "each round's links",
		"schedule: {kind: cycle, links: []}":                          "each round's links",
		"schedule: {kind: cycle, links: [[0, 1], [1, 2]]}":            "a pair of nodes",
		"schedule: {kind: cycle, links: [[[0, 2]]]}":                  `no link between "0" and "2"`,
		"schedule: {kind: cycle, links: [[[0, 9]]]}":                  `"9"`,
		"schedule: {kind: gossip, links: [[[0, 1]]]}":                 "applies only to kind: cycle",
		"schedule: {kind: one-peer}":                                  "needs topology.kind: exponential",
		"schedule: {kind: gossip}\nclock: free":                       "clock: free",
		"schedule: {kind: cycle, links: [[[0, 1]]]}\nstrategy: extra": "connect all nodes",
		"schedule: {kind: cycle, links: [[[0, 1], [1, 2]], [[2, 3]]]}\nstrategy: extra\nweights: {a: averaging}": "every round of the schedule",
		"faults: [{kind: sleep, nodes: [0], probability: 1}]":                                                    "use kind: crash",
		"faults: [{kind: sleep, nodes: 1, probability: 0.5}]":                                                    "a list of nodes",
		"faults: [{kind: slow, nodes: [0], time: 5}]":                                                            "with its unit",
		"faults: [{kind: slow, nodes: [0], time: 5ms}]\nclock: free":                                             "longer period",
		"faults: [{kind: bandwidth, rate: 0}]":                                                                   "bytes a second",
		"faults: [{kind: bandwidth, rate: 5k}]":                                                                  "5kB/s",
		"faults: [{kind: bandwidth, rate: .nan}]":                                                                "5kB/s",
		"deadline: 15":                                            "with its unit",
		"deadline: 15ms\nclock: free":                             "no wait to bound",
		"late: {links: []}":                                       "a run with a deadline",
		"deadline: 1s\nlate: {links: [[0, 1, nonsense]]}":         "not a pattern",
		"deadline: 1s\nlate: {links: [[0, 2, YoACFkAAAAD//w==]]}": "no link between",
	} {
		if _, err := Parse("s.yaml", []byte(ringOfFour+keys)); err == nil || !strings.Contains(err.Error(), want) || !strings.HasPrefix(err.Error(), "s.yaml:") {
			t.Errorf("%s: %v; want %q", keys, err, want)
		}
	}
}

func TestARateIsReadInBytesWhateverItsUnit(t *testing.T) {
	for written, want := range map[string]float64{
		"5000": 5000, "1e6": 1e6, "5kB/s": 5000, "5 KB/s": 5000, "250kbit/s": 31250, "250kbps": 31250, "1Mb/s": 125000, "2MiB/s": 2 << 20, "80 bytes/s": 80, "1.5GBps": 1.5e9,
	} {
		plan, err := Parse("s.yaml", []byte(ringOfFour+"faults: [{kind: bandwidth, rate: "+written+"}]"))
		if err != nil {
			t.Fatal(err)
		}
		kind := fault.Bandwidth.Declaration()
		if got := kind.Get(plan.Experiments[0].Faults[0], kind.Keys[0]); got != want {
			t.Errorf("%s is %g bytes a second, want %g", written, got, want)
		}
	}
}

func TestMatchingsUseEachLinkOnceAndNoNodeTwiceInARound(t *testing.T) {
	plan, err := Parse("s.yaml", []byte("topology: {kind: random, nodes: 30, degree: 5}\nschedule: {kind: matchings}"))
	if err != nil {
		t.Fatal(err)
	}
	e, uses := plan.Experiments[0], map[[2]int]int{}
	for _, turn := range e.Setup.Rota.Turns {
		for i, u := range turn {
			uses[[2]int{u.From, u.To}]++
			if u.A2 != 0.5 || i > 0 && turn[i-1].To == u.To {
				t.Fatalf("%+v", turn)
			}
		}
	}
	for _, edge := range e.Graph.Edges() {
		if uses[edge] != 1 || uses[[2]int{edge[1], edge[0]}] != 1 {
			t.Errorf("link %v is used %d times", edge, uses[edge])
		}
	}
}
