package node

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/internal/language/algorithm"
	"github.com/diffnet/diffnet/model/cost"
	"github.com/diffnet/diffnet/msg"
)

// relay has as many exchanges as a round may. Each link keeps a count, which is always 1 more than
// that which it has just heard from its other end. The estimate is the sum of the counts.
const relay = "for _ in range(16):\n  count = hear(count, 0) + 1\nw = 0 * w + total(count)"

// star returns a hub with two leaves, all of which run a round.
func star(round string) (seeds []msg.Seed) {
	for k, neighbours := range [][]int{{1, 2}, {0}, {0}} {
		recipe := msg.Recipe{Trials: 1, Options: algorithm.Options{Text: &language.Source{Round: round}}}
		seeds = append(seeds, msg.Seed{
			Node: k, Neighbours: neighbours, Experiments: []msg.Recipe{recipe},
			Costs: []cost.Spec{{Kind: cost.LeastSquares, Dimension: 1, Features: []float64{1}, Targets: []float64{1}}},
		})
	}
	return seeds
}

func TestARoundMayHaveSixteenExchangesAndStateForEachLink(t *testing.T) {
	const rounds, count = 2, 2 * language.MaxExchanges
	network := newChaos(t, rand.New(rand.NewPCG(1, 1)), star(relay))
	hub := network.run(t, msg.Leg{ID: 1, Through: rounds, Experiments: []int{0}}).Snapshots[0].Trials[0]
	if want := []float64{2 * count, count, count}; !slices.Equal(hub.Values, want) || hub.Sent != count {
		t.Errorf("the hub has %v after %d messages, want %v", hub.Values, hub.Sent, want)
	}
}

func TestASeventeenthExchangeIsRefused(t *testing.T) {
	seeds := star(strings.Replace(relay, "16", "17", 1))
	_, err := new(Memory).Run(msg.Order{Seeds: seeds, Leg: msg.Leg{Through: 1, Experiments: []int{0}}})
	if err == nil || !strings.Contains(err.Error(), "the limit is 16") {
		t.Error(err)
	}
}

func TestAFrameOfTheWrongLengthIsIgnored(t *testing.T) {
	h := &host{send: func(string, []byte) {}}
	leg := msg.Leg{ID: 1, Through: 9, Experiments: []int{0}}
	if _, err := h.replaceMachines(star(relay)[:1]); err != nil || h.start(msg.Order{Leg: leg}) != nil {
		t.Fatal("the node did not start", err)
	}
	header := msg.Header{Kind: msg.Data, Leg: 1, Round: 1, From: 1}
	wrong := [][]float64{{}, {2, 1}, {1, 1, 1}}
	for _, values := range append(wrong, []float64{1}) {
		h.receive(header.Append(nil, values))
	}
	if h.ignored != len(wrong) {
		t.Errorf("%d of %d ignored", h.ignored, len(wrong))
	}
}
