package fault

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/diffnet/diffnet/model/topology"
)

func link(t *testing.T, trial int, arc Arc, faults ...Fault) *Link {
	t.Helper()
	l, err := NewLink(Schedule(faults).On(arc), 1, trial, arc)
	if err != nil {
		t.Fatal(err)
	}
	return l
}

const rounds = 100_000

// losses holds 1 for each round whose message is lost, and otherwise 0.
func losses(l *Link, exchange int) []float64 {
	lost := make([]float64, rounds)
	for i := range lost {
		if l.Pass(i+1, exchange, nil).Lost {
			lost[i] = 1
		}
	}
	return lost
}

func TestLossIsIndependentAcrossDirectionsTrialsExchangesAndFaults(t *testing.T) {
	f := Fault{Kind: Loss, From: 1, Probability: 0.3}
	base := losses(link(t, 0, Arc{0, 1}, f), 0)
	for name, other := range map[string][]float64{
		"direction": losses(link(t, 0, Arc{1, 0}, f), 0), "trial": losses(link(t, 1, Arc{0, 1}, f), 0),
		"exchange": losses(link(t, 0, Arc{0, 1}, f), 3), "round": append(slices.Clone(base[1:]), 0),
	} {
		if r := stat.Correlation(base, other, nil); math.Abs(r) > 0.015 || math.Abs(stat.Mean(other, nil)-0.3) > 0.006 {
			t.Errorf("%s: correlation %.3f, rate %.3f", name, r, stat.Mean(other, nil))
		}
	}
	if rate := stat.Mean(losses(link(t, 0, Arc{0, 1}, f, f), 0), nil); math.Abs(rate-0.51) > 0.006 {
		t.Errorf("two overlapping losses of 0.3 lose %.3f", rate)
	}
}

func TestBurstsHaveTheirRateAndLengthAndAreAPureFunction(t *testing.T) {
	for _, burst := range []float64{1, 1.2, 8} {
		f := Fault{Kind: Loss, From: 1, Probability: 0.25, Burst: burst}
		lost, spells := losses(link(t, 0, Arc{0, 1}, f), 0), 0.0
		for i := 1; i < rounds; i++ {
			spells += lost[i] * (1 - lost[i-1])
		}
		if rate := stat.Mean(lost, nil); math.Abs(rate-0.25) > 0.02 || math.Abs(rate*rounds/spells/burst-1) > 0.06 {
			t.Errorf("burst %g: rate %.3f, spells of %.2f", burst, rate, rate*rounds/spells)
		}
		jumping, source := link(t, 0, Arc{0, 1}, f), rand.New(rand.NewPCG(1, 2))
		for range 1000 {
			if i := source.IntN(2000); jumping.Pass(i+1, 0, nil).Lost != (lost[i] == 1) {
				t.Fatalf("burst %g: round %d depends on the order of asking", burst, i+1)
			}
		}
	}
}

func TestFaultsChainInsideTheirWindows(t *testing.T) {
	l := link(t, 0, Arc{0, 1},
		Fault{Kind: Noise, From: 1, Until: 3, Sigma: 0.01}, Fault{Kind: Quantize, From: 2, Until: 3, Resolution: 0.5},
		Fault{Kind: Delay, From: 3, Rounds: 2}, Fault{Kind: Delay, From: 4, Rounds: 1},
		Fault{Kind: Latency, From: 4, Time: time.Second}, Fault{Kind: Cut, From: 5, Until: 6}, Fault{Kind: Cut, From: 1, Arcs: []Arc{{1, 0}}})
	for i, want := range []Fate{{}, {}, {Lag: 2}, {Lag: 3, Wait: time.Second}, {true, 3, time.Second}, {Lag: 3, Wait: time.Second}} {
		x := []float64{1.4}
		got := l.Pass(i+1, 0, x)
		if valued := []bool{x[0] != 1.4 && math.Abs(x[0]-1.4) < 0.05, x[0] == 1.5, x[0] == 1.4}[min(i, 2)]; got != want || !valued {
			t.Errorf("round %d: %+v and %g, want %+v", i+1, got, x[0], want)
		}
	}
}

func TestLiftingAFaultChangesOnlyThoseLinksFromThatRound(t *testing.T) {
	g := topology.Path(3)
	before := Schedule{{Kind: Loss, From: 1, Probability: 0.5}, {Kind: Partition, From: 40, Nodes: []int{1}}}
	after, changed := before.Lift(g, []Arc{{0, 1}, {1, 0}}, 50, Loss, Partition)
	for arc, rate := range map[Arc]float64{{0, 1}: 0, {1, 0}: 0, {1, 2}: 1, {2, 1}: 1} {
		was, is := losses(link(t, 0, arc, before...), 0), losses(link(t, 0, arc, after...), 0)
		if !changed || !slices.Equal(was[:49], is[:49]) || stat.Mean(is[49:], nil) != rate {
			t.Errorf("arc %v loses %g afterwards", arc, stat.Mean(is[49:], nil))
		}
	}
	if _, changed := after.Lift(g, []Arc{{0, 1}}, 60, Loss, Cut); changed {
		t.Error("a healed link was healed again")
	}
}
