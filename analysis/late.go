package analysis

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/network/meanmatrix"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/scenarios"
)

// This file says what a deadline did to a run.

// lateAsLoss returns a loss for each direction of a link on which messages were late, at their share.
func lateAsLoss(e *scenarios.Experiment, m *record.Measurement) (losses fault.Schedule) {
	if len(m.Overdue) == 0 {
		return nil
	}
	eachLink(e, m, func(arc fault.Arc, counts Counts) {
		if counts.Late > 0 {
			losses = append(losses, fault.Fault{Kind: fault.Loss, Arcs: []fault.Arc{arc}, From: 1, Probability: counts.LateShare})
		}
	})
	return losses
}

// qualifyForLateness marks a prediction that was made from the late shares of a measurement.
func (p *Prediction) qualifyForLateness(m *record.Measurement) {
	p.Approximate = "late messages are taken to be lost at random, at the share that each link had"
	p.end.failedCheck = false // it only ever stands beside the run that it comes from
	p.network.regime.Fluctuating = p.network.regime.Fluctuating || m.Average != nil
	p.network.fromLateShares = true
	if p.network.regime.Fluctuating { // it would be the wait for the rarest late message to come hundreds of times
		p.RoundsNeeded = notKnown
	}
}

// scriptedRegime returns that of the end, leaving out late messages.
// Their shares were counted in the run itself, so it has met them exactly as often as the prediction assumes.
func (j *judgement) scriptedRegime() meanmatrix.Regime {
	if len(j.m.Overdue) == 0 {
		return j.p.network.regime
	}
	return j.plan.Dynamics(j.m.Faults).At(j.plan.Stop.Horizon()).Regime
}

// skippedRounds returns how many rounds each node skipped, or nothing if none did.
func skippedRounds(m *record.Measurement, names []string) (counts PerNode) {
	if m.Late.Empty() || len(m.Late.Nodes) == 0 {
		return counts
	}
	counts = scalars(names, nil)
	for _, node := range m.Late.Nodes {
		counts.Values[node.Node] = float64(node.Rounds.CountBelow(m.Rounds))
	}
	return counts
}

// RealTime returns sentences on what the deadline did, or on why wall-clock time had no part in a result.
func (e *Experiment) RealTime() []string {
	setting := e.Plan.Setup
	waits, bounded := len(e.Plan.Faults.Timed()) > 0, setting.Deadline > 0 && setting.Late == nil
	switch {
	case e.Outcome == nil && bounded:
		return []string{"What will miss the deadline is not known beforehand, so this predicts a run in which nothing does."}
	case e.Outcome == nil:
	case e.Messages.Late > 0:
		return []string{e.labelled(e.lateLinks() + e.skippers())}
	case e.simulated && bounded:
		return []string{"simulate has no real time: nothing waits, and nothing misses the deadline. Use run to see what does."}
	case e.simulated && waits && setting.Deadline == 0:
		return []string{"simulate has no real time, so latency, bandwidth and slow nodes change nothing here. Use run to see the seconds."}
	case bounded:
		return []string{e.labelled("No message missed the deadline.")}
	}
	return nil
}

const mostNamedLate = 4

func (e *Experiment) lateLinks() string {
	links := slices.DeleteFunc(slices.Clone(e.Links), func(l Link) bool { return l.Late == 0 })
	slices.SortStableFunc(links, func(a, b Link) int { return cmp.Compare(b.LateShare, a.LateShare) })
	var worst []string
	for _, l := range links[:min(len(links), mostNamedLate)] {
		worst = append(worst, fmt.Sprintf("%s -> %s (%.3g%%)", input.Shorten(l.From), input.Shorten(l.To), 100*l.LateShare))
	}
	return fmt.Sprintf("%.3g%% of the messages missed the deadline, most of all on %s.", 100*e.Messages.LateShare, strings.Join(worst, ", "))
}

func (e *Experiment) skippers() string {
	counts, order := slices.Clone(e.SkippedRounds.Values), make([]int, len(e.SkippedRounds.Values))
	floats.Scale(-1, counts)
	floats.ArgsortStable(counts, order)
	var most []string
	for i, k := range order[:min(len(order), mostNamedLate)] {
		if counts[i] < 0 {
			most = append(most, fmt.Sprintf("node %s skipped %.0f", input.Shorten(e.SkippedRounds.Names[k]), -counts[i]))
		}
	}
	if most == nil {
		return ""
	}
	return fmt.Sprintf(" To catch up, %s of the %d rounds.", strings.Join(most, ", "), e.Rounds)
}
