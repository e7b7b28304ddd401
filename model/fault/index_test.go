package fault

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/diffnet/diffnet/internal/numeric/lanes"
	"github.com/diffnet/diffnet/model/topology"
)

const lastDrawnRound = 45

var ringArcs = func() (arcs []Arc) {
	for _, edge := range topology.Ring(5).Edges() {
		arcs = append(arcs, edge, Arc{edge[1], edge[0]})
	}
	return arcs
}()

func drawSchedule(source *rand.Rand) Schedule {
	s := make(Schedule, source.IntN(25))
	for i := range s {
		f := []Fault{
			{Kind: Delay, Rounds: 1 + source.IntN(9)}, {Kind: Loss, Probability: 0.2}, {Kind: Noise, Sigma: 1}, {Kind: Quantize, Resolution: 0.3},
			{Kind: Delay, Rounds: 1}, {Kind: Partition, Nodes: []int{1, 2}}, {Kind: Crash, Nodes: []int{source.IntN(5)}},
		}[source.IntN(7)]
		for range source.IntN(4) {
			if f.Nodes == nil {
				f.Arcs = SortArcs(append(f.Arcs, ringArcs[source.IntN(len(ringArcs))]))
			}
		}
		f.From = 1 + source.IntN(30)
		if source.IntN(4) > 0 {
			f.Until = f.From + 1 + source.IntN(10)
		}
		s[i] = f
	}
	return s
}

func TestOnlyDelaysOnOneLinkAtOneTimeAddUp(t *testing.T) {
	delay := func(rounds, from, until int, arcs ...Arc) Fault {
		return Fault{Kind: Delay, Rounds: rounds, From: from, Until: until, Arcs: arcs}
	}
	for want, s := range map[int]Schedule{
		0: {{Kind: Cut, From: 1}},
		4: {delay(3, 1, 0, Arc{0, 1}), delay(4, 1, 0, Arc{1, 0})},
		5: {delay(5, 1, 10), delay(4, 10, 0)},
		9: {delay(5, 1, 11), delay(4, 10, 0, Arc{0, 1}), delay(3, 1, 0, Arc{1, 2})},
	} {
		if s.Lag() != want {
			t.Errorf("%+v has a lag of %d, want %d", s, s.Lag(), want)
		}
	}
	source := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		s, want := drawSchedule(source), 0
		for round := range lastDrawnRound {
			for _, arc := range ringArcs {
				want = max(want, s.Profile(arc, round).Lag)
			}
		}
		if s.Lag() != want {
			t.Fatalf("%+v has a lag of %d, want %d", s, s.Lag(), want)
		}
	}
}

func TestAnIndexAnswersAsAPassOverAllFaultsDoes(t *testing.T) {
	source := rand.New(rand.NewPCG(1, 3))
	for range 100 {
		s := drawSchedule(source)
		index := s.Index()
		for round := range lastDrawnRound {
			arc := ringArcs[source.IntN(len(ringArcs))]
			holding := slices.DeleteFunc(slices.Clone(s), func(f Fault) bool { return !f.Holds(round) })
			covering := slices.DeleteFunc(slices.Clone(s), func(f Fault) bool { return !f.Covers(arc) })
			if !index.During(round).Schedule().Equal(holding) || !index.Covering(arc).Equal(covering) || index.Profile(arc, round) != s.Profile(arc, round) {
				t.Fatalf("round %d and arc %v of %+v", round, arc, s)
			}
		}
	}
}

func TestALinkAppliesWhatHoldsInOrderWhicheverRoundIsAsked(t *testing.T) {
	source := rand.New(rand.NewPCG(1, 4))
	for range 100 {
		l := link(t, 0, Arc{0, 1}, drawSchedule(source)...)
		for range 100 {
			round, values := 1+source.IntN(lastDrawnRound), []float64{1}
			m, distorted := message{round: round, arrives: lanes.Mask{lanes.On}}, lanes.Block{1}
			for i, f := range l.bundle.faults {
				effect := l.bundle.effects[i]
				if f.Holds(round) && effect.decide != nil {
					effect.decide(&m)
				}
				if f.Holds(round) && effect.distort != nil {
					effect.distort(0, round, 0, distorted.Span(0, 1, 1))
				}
			}
			want := Fate{Lost: m.arrives[0] == 0, Lag: m.lag, Wait: m.wait}
			if got := l.Pass(round, 0, values); got != want || values[0] != distorted[0] {
				t.Fatalf("round %d of %+v: %+v and %v, want %+v and %v", round, l.bundle.faults, got, values, want, distorted)
			}
		}
	}
}
