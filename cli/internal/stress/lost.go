package stress

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/record/require"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/scenarios"
)

// This file asks whether one lost message changes the end for good.

// lostMessage returns the fault that loses what an arc carries in a round.
func lostMessage(arc fault.Arc, round int) fault.Fault {
	return fault.Fault{Kind: fault.Loss, Arcs: []fault.Arc{arc}, From: round, Until: round + 1, Probability: 1}
}

func isLostMessage(f fault.Fault) bool {
	return len(f.Arcs) == 1 && fault.Schedule{f}.Equal(fault.Schedule{lostMessage(f.Arcs[0], f.From)})
}

// loss is what one lost message did.
type loss struct {
	fault.Fault
	// bias is that in the end, and moved how far the end is from that without the loss, beyond what can be resolved.
	bias, moved float64
	// settled says that both ends are for good.
	settled bool
}

func compareLosses(a, b loss) int {
	return cmp.Or(cmp.Compare(math.Ceil(min(b.moved, 1)), math.Ceil(min(a.moved, 1))), cmp.Compare(b.bias, a.bias),
		a.From-b.From, slices.Compare(a.Arcs[0][:], b.Arcs[0][:]))
}

// lossSearch holds the messages that have been tried, with the worst first.
type lossSearch struct {
	*inquiry
	// unlimited is the experiment without its requirements, and end its appraisal.
	unlimited *scenarios.Experiment
	end       appraisal
	losses    []loss
	tell      func(done, total int)
}

func (s *inquiry) loseMessages(ctx context.Context) error {
	search := &lossSearch{inquiry: s, unlimited: new(*s.Experiment), tell: s.reporter("losing single messages")}
	search.unlimited.Require = nil
	var err error
	if search.end, err = one(ctx, func() (appraisal, error) { return appraise(ctx, search.unlimited, require.Bias) }); err != nil {
		return err
	}
	found := &LostMessage{BiasDB: search.end.BiasDB, Proven: s.provenToSurvive()}
	if require.Fails(s.baseline.Stable) { // its fixed point is no end
		found.BiasDB = s.baseline.BiasDB
	} else if !found.Proven && search.end.harm < math.Inf(1) {
		err = search.explore(ctx)
	}
	found.Tried = len(search.losses)
	switch {
	case found.Proven:
		found.Lasting = new(false)
	case found.Tried == 0:
	case search.losses[0].moved > 0 && search.losses[0].settled:
		worst := search.losses[0]
		found.Lasting = new(true)
		found.worst = &worst.Fault
		found.Link = &namedLinks(s.Graph, [][2]int{worst.Arcs[0]})[0]
		found.Round = &worst.From
		found.BiasDB = record.Float(worst.bias)
	case err == nil && !slices.ContainsFunc(search.losses, func(l loss) bool { return l.moved != 0 }):
		found.Lasting = new(false)
	}
	s.LostMessage = found
	return err
}

// provenToSurvive reports whether a theorem gives the same end after any message has been lost.
func (s *inquiry) provenToSurvive() bool {
	links, setting := s.Graph.Edges(), s.Dynamics(s.Faults)
	if links == nil {
		return true
	}
	if s.baseline.Basis != ByTheory || !require.Holds(s.baseline.Stable) || setting.EndsInLies() || s.Faults.Only(fault.Quantize) != nil {
		return false
	}
	survives := setting.Exact() && setting.Survives(lostMessage(links[0], 1)) && math.IsInf(float64(s.baseline.BiasDB), -1)
	return setting.Algorithm.Theorem.Biased || survives
}

// explore tries every direction in the first rounds, in which the nodes differ most. It follows the worst directions
// through later rounds, and tries all again in the worst of those.
func (l *lossSearch) explore(ctx context.Context) error {
	const work, followed = 1e10, 3
	var arcs []fault.Arc
	for _, p := range newRanking(&l.design, cutsOf(l.Graph), 1).byHarm() {
		arcs = append(arcs, fault.Arc(p), fault.Arc{p[1], p[0]})
	}
	for _, row := range slices.Backward(l.singleCuts) { // the links whose cut is worst come first
		p := row.set[0]
		arcs = slices.DeleteFunc(arcs, func(arc fault.Arc) bool { return min(arc[0], arc[1]) == p[0] && max(arc[0], arc[1]) == p[1] })
		arcs = slices.Insert(arcs, 0, fault.Arc(p), fault.Arc{p[1], p[0]})
	}
	arcs = slices.DeleteFunc(arcs, func(arc fault.Arc) bool { return !l.Graph.Carries(arc[0], arc[1]) })
	first := []int{1, 2, 3}
	for round := 4; round <= min(l.Dynamics(nil).Period()+1, 24); round++ { // a link may be used only once in a period
		first = append(first, round)
	}
	most := int(max(12, work/l.end.work))
	arcs = arcs[:max(2, min(len(arcs), most/(len(first)+2)))]
	if err := l.try(ctx, arcs, first); err != nil {
		return err
	}
	var worst []fault.Arc
	for i := 0; i < len(l.losses) && len(worst) < min(followed, 1+most/50); i++ {
		if arc := l.losses[i].Arcs[0]; !slices.Contains(worst, arc) {
			worst = append(worst, arc)
		}
	}
	later := []int{4, 5, 6, 7, 8, 9, 10, 12, 15, 20, 30, 50, 100, 300}
	if err := l.try(ctx, worst, later[:min(len(later), most/2)]); err != nil {
		return err
	}
	return l.try(ctx, arcs, []int{l.losses[0].From})
}

func (l *lossSearch) try(ctx context.Context, arcs []fault.Arc, rounds []int) error {
	var faults fault.Schedule
	for _, arc := range arcs {
		for _, round := range rounds {
			known := slices.ContainsFunc(l.losses, func(old loss) bool { return old.From == round && old.Arcs[0] == arc })
			// The end of a fixed length must come long after.
			if !known && (round == 1 || !l.Stop.Exact || l.end.Basis == ByTheory && round < l.Stop.Rounds || 10*round < l.Stop.Rounds) {
				faults = append(faults, lostMessage(arc, round))
			}
		}
	}
	total := len(l.losses) + len(faults)
	err := gather(ctx, len(faults), func(i int) (loss, error) { return l.lose(ctx, faults[i]) }, func(_ int, found loss) {
		l.losses = append(l.losses, found)
		l.tell(len(l.losses), total)
	})
	slices.SortFunc(l.losses, compareLosses)
	return err
}

func (l *lossSearch) lose(ctx context.Context, f fault.Fault) (loss, error) {
	a, err := appraise(ctx, l.unlimited.WithFaults(fault.Schedule{f}), require.Bias)
	if err != nil {
		return loss{}, err
	}
	found := loss{Fault: f, bias: a.harm, settled: a.settled && l.end.settled}
	var distance float64
	for i, x := range a.estimates {
		if y := l.end.estimates[i]; !math.IsNaN(x) && !math.IsNaN(y) { // a node may not count
			distance = math.Hypot(distance, x-y)
		}
	}
	found.moved = max(0, distance-a.resolution-l.end.resolution)
	if !(a.harm < math.Inf(1)) {
		found.moved = a.harm
	}
	return found, nil
}
