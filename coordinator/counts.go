package coordinator

import (
	"slices"

	"github.com/diffnet/diffnet/internal/network/down"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/theory"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/msg"
)

// This file counts the messages on each link.

// store takes a node's states at the end of a leg. What it sent to neighbours
// that were down counts as dropped, since they could not count it.
func (n *nodeStates) store(snapshot msg.Snapshot, crashed down.Nodes) {
	g := n.plan.Graph
	k := snapshot.Node
	for position, l := range g.Neighbours(k) {
		if !crashed.Has(l) {
			continue
		}
		if n.byNode[l] == nil {
			n.byNode[l] = make([]msg.State, n.plan.Trials)
		}
		receiver := &n.byNode[l][0]
		if receiver.Dropped == nil {
			receiver.Dropped = make([]int64, len(g.Neighbours(l)))
		}
		j, _ := g.Position(l, k)
		unsent := func(trials []msg.State) int64 {
			return total(trials, position, func(s *msg.State) []int64 { return s.Unsent })
		}
		traffic := trafficOf(n.plan)
		unheard, _ := traffic.Needed(sent(snapshot.Trials)-sent(n.byNode[k]), unsent(snapshot.Trials)-unsent(n.byNode[k]), k, l)
		arc := fault.Arc{k, l}
		silent := withheld(traffic, snapshot.Trials, arc, position).Messages - withheld(traffic, n.byNode[k], arc, position).Messages
		receiver.Dropped[j] += unheard - silent
		n.stale = true
	}
	n.byNode[k] = snapshot.Trials
}

func sent(trials []msg.State) (sum int64) {
	for _, s := range trials {
		sum += s.Sent
	}
	return sum
}

// total returns the sum over some trials of one neighbour's entry in a list of counts.
func total(trials []msg.State, j int, countsOf func(*msg.State) []int64) (sum int64) {
	for i := range trials {
		if counts := countsOf(&trials[i]); j < len(counts) {
			sum += counts[j]
		}
	}
	return sum
}

// withheld returns what a sender's gates have kept back on the arc to its neighbour at a position.
func withheld(traffic theory.Traffic, trials []msg.State, arc fault.Arc, position int) (w record.Withheld) {
	first := 2 * position * len(traffic.Messages)
	count := func(i int) int64 { return total(trials, first+i, func(s *msg.State) []int64 { return s.Withheld }) }
	w.Messages, w.Values = traffic.Withheld(count, arc[0], arc[1])
	return w
}

// withheldByArc leaves out the arcs on which that is nothing.
func (n *nodeStates) withheldByArc() (all []record.ArcWithheld) {
	traffic := trafficOf(n.plan)
	for k := 0; k < len(n.byNode) && traffic.Gated(); k++ {
		for j, l := range n.plan.Graph.Neighbours(k) {
			if w := withheld(traffic, n.byNode[k], fault.Arc{k, l}, j); w.Values > 0 {
				all = append(all, record.ArcWithheld{Arc: fault.Arc{k, l}, Withheld: w})
			}
		}
	}
	return all
}

// recordSavings notes what gates have kept back by the end of a leg, if that is a round of record.Savings.
func (t *track) recordSavings(leg msg.Leg) {
	if !t.gated || record.NextSaving(leg.Through-1) != leg.Through {
		return
	}
	saving := record.Saving{Round: leg.Through, Withheld: record.TotalWithheld(t.states.withheldByArc())}
	t.measured.Savings = append(t.measured.Savings, saving)
}

// countGradients keeps the count up to date. A run that began without one never has it, and nor has a user's program.
func (t *track) countGradients(leg msg.Leg) {
	if t.plan.Setup.Guest != nil || leg.After > 0 && t.measured.Gradients == nil {
		return
	}
	counts := &record.Gradients{}
	for state := range t.states.live(nil) {
		counts.Evaluations += state.Evaluated[0]
		counts.Rows += state.Evaluated[1]
	}
	t.measured.Gradients = counts
	last := 0
	if kept := t.measured.GradientsSoFar; len(kept) > 0 {
		last = kept[len(kept)-1].Round
	}
	if !t.scorer.cutShort && leg.Through >= record.NextSaving(last) {
		t.measured.GradientsSoFar = append(t.measured.GradientsSoFar, record.GradientsBy{Round: leg.Through, Gradients: *counts})
	}
}

// countMessages fills in the counts of all links.
func (n *nodeStates) countMessages(m *record.Measurement) {
	m.Dropped = nil
	m.Overdue = nil
	m.Unsent = nil
	m.Withheld = n.withheldByArc()
	for k, trials := range n.byNode {
		m.Sent[k] = sent(trials)
		for j, l := range n.plan.Graph.Neighbours(k) {
			add := func(list *[]record.ArcCount, arc fault.Arc, countsOf func(*msg.State) []int64) {
				if count := total(trials, j, countsOf); count > 0 {
					*list = append(*list, record.ArcCount{Arc: arc, Count: count})
				}
			}
			add(&m.Dropped, fault.Arc{l, k}, func(s *msg.State) []int64 { return s.Dropped })
			add(&m.Overdue, fault.Arc{l, k}, func(s *msg.State) []int64 { return s.Late })
			add(&m.Unsent, fault.Arc{k, l}, func(s *msg.State) []int64 { return s.Unsent })
		}
	}
}

// countLostFrame counts a frame that was really lost: one message for each trial.
func (t *track) countLostFrame(arc fault.Arc) {
	i := slices.IndexFunc(t.measured.Lost, func(c record.ArcCount) bool { return c.Arc == arc })
	if i < 0 {
		i = len(t.measured.Lost)
		t.measured.Lost = append(t.measured.Lost, record.ArcCount{Arc: arc})
	}
	t.measured.Lost[i].Count += int64(t.plan.Trials)
}
