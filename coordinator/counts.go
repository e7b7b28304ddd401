package coordinator

import (
	"slices"

	"github.com/diffnet/diffnet/internal/network/down"
	"github.com/diffnet/diffnet/internal/record"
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
		unheard, _ := trafficOf(n.plan).Needed(sent(snapshot.Trials)-sent(n.byNode[k]), unsent(snapshot.Trials)-unsent(n.byNode[k]), k, l)
		receiver.Dropped[j] += unheard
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

// countMessages fills in the counts of all links.
func (n *nodeStates) countMessages(m *record.Measurement) {
	m.Dropped = nil
	m.Overdue = nil
	m.Unsent = nil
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
