package coordinator

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/network/late"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/system/guest"
	"github.com/diffnet/diffnet/msg"
)

// This file runs a guest again from round 1: to bring new copies to where the run is, or to show an error again.

// rerun takes new copies through some rounds, under the faults and the lateness that the run has had.
// It calls afterLeg after each leg, even one that ends in a breach, and returns the last states.
func (g *guestNetwork) rerun(ctx context.Context, through int, pass guest.Pass, afterLeg func() error) (*nodeStates, error) {
	t := g.track
	pass.Number = t.pass.Number + 1
	pass.Since = make([]int, len(pass.Nodes))
	for _, f := range t.plan.Dynamics(t.measured.Faults).Forgetful() {
		for i, k := range pass.Nodes {
			if f.Until <= pass.Round && slices.Contains(f.Nodes, k) {
				pass.Since[i] = max(pass.Since[i], f.Until)
			}
		}
	}
	t.pass = pass
	g.running[0] = t.standIn()
	if len(g.running) > 1 {
		g.running[1] = t.twin()
	}
	if deadlineOf(t.plan) > 0 {
		for _, again := range g.running {
			again.plan.Setup.Late = orNothingLate(t.measured.Late)
		}
	}
	g.reseed()
	defer g.endRerun()

	states := g.running[0].states
	for after := 0; after < through; {
		leg := msg.Leg{After: after, Experiments: []int{0}, Down: t.pacer.stretches().Down(after + 1)}
		leg.Through = min(through, after+g.maxRounds(leg))
		if _, change := t.pacer.stretches().Around(after + 1); change > 0 {
			leg.Through = min(leg.Through, change-1)
		}
		outcome, err := g.runWithTwin(ctx, leg)
		if outcome != nil {
			err = errors.Join(err, afterLeg())
		}
		if err != nil {
			return nil, err
		}
		states.stale = false
		for _, snapshot := range outcome.Snapshots {
			states.store(snapshot, leg.Down)
		}
		after = leg.Through
	}
	return states, nil
}

func orNothingLate(pattern *late.Pattern) *late.Pattern {
	if pattern == nil {
		return &late.Pattern{}
	}
	return pattern
}

// endRerun gives the network back to the track, and to any deadline. The copies and the twin stay as they are.
func (g *guestNetwork) endRerun() {
	g.running[0] = g.track
	for _, twin := range g.running[1:] {
		twin.plan.Setup.Late = g.track.plan.Setup.Late
	}
	g.reseed()
}

// catchUp brings new copies to the track's round, and checks that they come to its states.
func (g *guestNetwork) catchUp(ctx context.Context) error {
	t := g.track
	round := t.measured.Rounds
	if round > 0 {
		g.notice("running the program again from round 1, to bring it to round %s", input.Grouped(float64(round)))
	}
	again, err := g.rerun(ctx, round, guest.Pass{}, func() error { return nil })
	if b, broken := errors.AsType[*breach](err); broken && !b.Killed {
		return fmt.Errorf("the program does not repeat itself, or has been changed: it had come through round %d, but now %s", round, b.Error())
	} else if err != nil {
		return err
	}
	node, gap := largestDifference(t.states, again, t.plan.Setup.Guest.Natural)
	if gap > t.plan.Setup.Guest.Tolerance {
		return fmt.Errorf("the program does not repeat itself, or has been changed: run again through round %d, it gave other estimates at node %s, "+
			"so this run cannot go on; %s", round, input.Shorten(t.plan.Graph.Names()[node]), guest.HowToRepeat)
	}
	if gap > 0 {
		g.journal.event(record.Unrepeated, "the program does not repeat itself to the bit, but is within its tolerance, so the run goes on; "+guest.HowToRepeat)
	}
	copy(t.states.byNode, again.byNode)
	return nil
}

// largestDifference compares the estimates of two passes, and their means over all rounds. It is relative to their size.
func largestDifference(first, second *nodeStates, natural float64) (node int, largest float64) {
	m := first.plan.Costs.Dimension()
	for k, trials := range first.byNode {
		for trial, a := range trials {
			if a.Values == nil { // it has been down from the start
				continue
			}
			b := second.byNode[k][trial]
			gap := max(relativeGap(a.Values[:m], b.Values[:m], natural), relativeGap(a.Sum[:m], b.Sum[:m], natural*float64(a.Round)))
			if gap > largest {
				node, largest = k, gap
			}
		}
	}
	return node, largest
}

// relativeGap takes two NaNs for equal.
func relativeGap(a, b []float64, leastSize float64) float64 {
	if len(a) == len(b) && floats.Same(a, b) {
		return 0
	}
	if len(a) != len(b) || floats.HasNaN(a) || floats.HasNaN(b) {
		return math.Inf(1)
	}
	return floats.Distance(a, b, math.Inf(1)) / max(floats.Norm(a, math.Inf(1)), leastSize)
}

func (g *guestNetwork) notice(format string, args ...any) {
	if g.options.Notice != nil {
		g.options.Notice(fmt.Sprintf(format, args...))
	}
}

// showAgain repeats a mismatch or a breach, and keeps the lines that lead to it. It returns the run's error, with where those are.
func (g *guestNetwork) showAgain(ctx context.Context, ending error) error {
	b, broken := errors.AsType[*breach](ending)
	if c := g.track.measured.Conformance; c != nil && c.Mismatch != nil && c.Course == nil && !c.Unrepeatable && (ending == nil || broken) {
		if err := g.showMismatchAgain(ctx, c); err != nil {
			return errors.Join(ending, err)
		}
	}
	// The first round needs no debugger, and a silence would have to be waited out again.
	if !broken || b.Silent || b.Killed || b.Round <= 1 {
		return ending
	}
	inputs, err := g.rerunKeeping(ctx, b.Round, guest.Pass{Nodes: []int{b.Node}, Trial: b.Trial, Round: b.Round})
	again := g.findings.Breach
	switch {
	case err != nil:
		return errors.Join(ending, err)
	case again == nil || again.Before(b.Breach) || b.Before(again):
		return fmt.Errorf("%w\nThat did not happen when it ran again, so the program does not repeat itself; %s", ending, guest.HowToRepeat)
	case inputs != nil:
		return fmt.Errorf("%w\nThe lines that it was sent are in %s, in the run directory", ending, inputs[0].File)
	}
	return ending
}

func (g *guestNetwork) showMismatchAgain(ctx context.Context, c *record.Conformance) (err error) {
	first := c.Mismatch
	pass := guest.Pass{Nodes: []int{first.Node}, Trial: first.Trial, Round: first.Round, Coordinate: first.FurthestCoordinate()}
	if c.WrongSend != nil && c.WrongSend.Node != first.Node {
		pass.Nodes = append(pass.Nodes, c.WrongSend.Node)
	}
	through := max(first.Round, min(first.Round+record.CourseReach, g.track.measured.Rounds))
	if c.Inputs, err = g.rerunKeeping(ctx, through, pass); err != nil {
		return err
	}
	// The two passes may round differently, and a gap is relative to the size of the estimates.
	again, spec := g.findings.Conformance().Mismatch, g.track.plan.Setup.Guest
	c.Unrepeatable = again == nil || again.Before(first) || first.Before(again) ||
		relativeGap(first.Got, again.Got, spec.Natural) > spec.Tolerance
	if !c.Unrepeatable {
		c.Coordinate = pass.Coordinate
		c.Course = slices.DeleteFunc(g.findings.Course, func(p record.CoursePoint) bool { return !p.Gap.Finite() })
	}
	return nil
}

// rerunKeeping is rerun for a pass that keeps lines. A breach ends it early, and is left in the findings.
func (g *guestNetwork) rerunKeeping(ctx context.Context, through int, pass guest.Pass) (inputs []record.Input, err error) {
	defer g.endCopies(ctx)
	for {
		inputs, err = g.keepInputs(pass, func(afterLeg func() error) error {
			_, err := g.rerun(ctx, through, pass, afterLeg)
			if b, broken := errors.AsType[*breach](err); broken && !b.Killed {
				return nil
			}
			return err
		})
		if !g.mayTryAgain(err) {
			return inputs, err
		}
	}
}
