package node

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/internal/language/algorithm"
	"github.com/diffnet/diffnet/internal/numeric/lanes"
	"github.com/diffnet/diffnet/model/cost"
	"github.com/diffnet/diffnet/msg"
)

func init() {
	algorithm.Register("relay", relay{algorithm.MaxExchanges})
	algorithm.Register("overlong", relay{algorithm.MaxExchanges + 1})
}

// relay uses all that the interface allows. Each link keeps a count of the values that it has
// heard. Exchange i tells each neighbour its own link's count plus 1, in the first 1 + i%3 of 4 rows.
// The estimate is the sum of the counts.
type relay struct{ exchanges int }

func (relay) Weights() algorithm.Weights { return algorithm.Weights{} }

func (r relay) Round(n *algorithm.Node) {
	const rows = 4
	counts, messages := make([]lanes.Block, n.Degree), make([]lanes.Block, n.Degree)
	for j := range counts {
		counts[j], messages[j] = n.Remember(1), n.Rows(rows)
	}
	for number := range r.exchanges {
		n.Do(func() {
			for j, message := range messages {
				clear(message)
				for i := range (1 + number%3) * n.Lanes {
					message[i] = counts[j][i%n.Lanes] + 1
				}
			}
		})
		heard := n.SendEach(algorithm.Exchange{Number: number, Varies: true}, rows, messages)
		n.Do(func() {
			clear(n.W)
			for j, message := range heard {
				for i, x := range message.Values {
					if lane := i % n.Lanes; message.Has(lane) && x != 0 {
						counts[j][lane]++
					}
				}
				lanes.Add(n.W[:n.Lanes], n.W[:n.Lanes], counts[j])
			}
		})
	}
}

// star returns a hub with two leaves, all of which run an algorithm.
func star(name string) (seeds []msg.Seed) {
	for k, neighbours := range [][]int{{1, 2}, {0}, {0}} {
		seeds = append(seeds, msg.Seed{
			Node: k, Neighbours: neighbours, Experiments: []msg.Recipe{{Rival: name, Trials: 1}},
			Costs: []cost.Spec{{Kind: cost.LeastSquares, Dimension: 1, Features: []float64{1}, Targets: []float64{1}}},
		})
	}
	return seeds
}

func TestARoundMayHaveSixteenExchangesOfVaryingLengthAndStateForEachLink(t *testing.T) {
	const rounds, valuesInARound = 2, 5*(1+2+3) + 1
	network := newChaos(t, rand.New(rand.NewPCG(1, 1)), star("relay"))
	lengths := map[int]int{}
	for _, h := range network.hosts {
		h.send = func(subject string, data []byte) {
			frame, _ := msg.DecodeFrame(data)
			if frame.Kind == msg.Data {
				lengths[frame.Len()]++
			}
			network.send(subject, data)
		}
	}
	hub := network.run(t, msg.Leg{ID: 1, Through: rounds, Experiments: []int{0}}).Snapshots[0].Trials[0]
	const count = rounds * valuesInARound
	if want := [3]float64{2 * count, count, count}; [3]float64(hub.Values) != want || hub.Sent != rounds*algorithm.MaxExchanges {
		t.Errorf("the hub has %v after %d messages, want %v", hub.Values, hub.Sent, want)
	}
	// A frame holds its length and then its values, on each of 4 arcs.
	if lengths[1+1] != 4*rounds*6 || lengths[1+2] != 4*rounds*5 || lengths[1+3] != 4*rounds*5 {
		t.Errorf("frames by length: %v", lengths)
	}
}

func TestASeventeenthExchangeIsRefused(t *testing.T) {
	_, err := new(Memory).Run(msg.Order{Seeds: star("overlong"), Leg: msg.Leg{Through: 1, Experiments: []int{0}}})
	if err == nil || !strings.Contains(err.Error(), "below 16") {
		t.Error(err)
	}
}

func TestAFrameThatMisstatesItsLengthIsIgnored(t *testing.T) {
	h := &host{send: func(string, []byte) {}}
	if _, err := h.replaceMachines(star("relay")[:1]); err != nil || h.start(msg.Order{Leg: msg.Leg{ID: 1, Through: 9, Experiments: []int{0}}}) != nil {
		t.Fatal("the node did not start", err)
	}
	header := msg.Header{Kind: msg.Data, Leg: 1, Round: 1, From: 1}
	wrong := [][]float64{{}, {2, 1}, {1, 1, 1}, {-1}, {5, 1, 1, 1, 1, 1}}
	for _, values := range append(wrong, []float64{2, 1, 1}) {
		h.receive(header.Append(nil, values))
	}
	if h.ignored != len(wrong) {
		t.Errorf("%d of %d ignored", h.ignored, len(wrong))
	}
}
