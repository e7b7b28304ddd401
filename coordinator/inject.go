package coordinator

import (
	"errors"
	"fmt"
	"slices"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/model/topology"
)

var errNothingToDo = errors.New("nothing to do")

// inject amends the schedule of every running experiment, or after an error of none.
// That a command changes nothing is an error only if it is so for all experiments.
func (c *cohort) inject(command Command, running []*track) error {
	schedules := make([]fault.Schedule, len(running))
	var nothingToDo error
	changed := false
	for i, t := range running {
		schedule, err := amendedSchedule(c.graph, t.measured.Faults, command, t.measured.Rounds+1)
		switch {
		case err == nil:
			changed = true
		case errors.Is(err, errNothingToDo):
			nothingToDo = err
		default:
			return err
		}
		schedules[i] = schedule
	}
	if !changed {
		return nothingToDo
	}
	for i, t := range running {
		t.amend(schedules[i])
	}
	if actsOnLinks(command.Verb) { // nodes learn of faults on links from their seeds
		c.network.reseed()
	}
	c.journal.event(record.Injected, command.String(), command.Nodes...)
	c.journal.makeCheckpointDue() // so that the change survives if the coordinator is killed
	return nil
}

func actsOnLinks(verb Verb) bool { return verb != Kill && verb != Revive }

// amendedSchedule returns a copy of a schedule, as a command changes it from a round on.
// With errNothingToDo it still returns the copy.
func amendedSchedule(graph *topology.Graph, s fault.Schedule, command Command, round int) (fault.Schedule, error) {
	nodes, err := nodesNamed(graph, command.Nodes)
	if err != nil {
		return nil, err
	}
	var arcs []fault.Arc
	if actsOnLinks(command.Verb) {
		if arcs, err = arcsBetween(graph, nodes, command.Oneway); err != nil {
			return nil, err
		}
	}
	s = slices.Clone(s)
	changed := true
	switch command.Verb {
	case Cut:
		s = append(s, fault.Fault{Kind: fault.Cut, Arcs: arcs, From: round})
	case Heal:
		s, changed = s.Lift(graph, arcs, round, fault.Cut, fault.Partition, fault.Loss)
	case Loss:
		if !(command.Amount >= 0 && command.Amount <= 1) {
			return nil, fmt.Errorf("the probability must be between 0 and 1, found %g", command.Amount)
		}
		s, changed = s.Lift(graph, arcs, round, fault.Loss)
		if command.Amount > 0 {
			s = append(s, fault.Fault{Kind: fault.Loss, Arcs: arcs, From: round, Probability: command.Amount})
			changed = true
		}
	case Kill:
		if len(nodes) == 0 {
			return nil, errors.New("name the nodes to kill")
		}
		slices.Sort(nodes)
		s = append(s, fault.Fault{Kind: fault.Crash, Nodes: slices.Compact(nodes), From: round})
		if len(s.Down(forever)) == graph.Len() {
			return nil, errors.New("that would leave no node running")
		}
	case Revive:
		s, changed = s.Revive(nodes, round)
	default:
		return nil, fmt.Errorf("unknown command %q", command.Verb)
	}
	if !changed {
		return s, fmt.Errorf("%w: no fault that %s would lift is in force", errNothingToDo, command)
	}
	return s, nil
}

func nodesNamed(graph *topology.Graph, names []string) (nodes []int, err error) {
	for _, name := range names {
		k, ok := graph.Index(name)
		if !ok {
			return nil, fmt.Errorf("unknown node %q; %s", input.Shorten(name), input.Suggest(name, graph.Names()))
		}
		nodes = append(nodes, k)
	}
	return nodes, nil
}

// arcsBetween returns the arcs of the links whose ends are listed in pairs.
func arcsBetween(graph *topology.Graph, ends []int, oneway bool) (arcs []fault.Arc, err error) {
	if len(ends)%2 != 0 || oneway && len(ends) == 0 {
		return nil, errors.New("a link is a pair of nodes, such as: a b")
	}
	for pair := range slices.Chunk(ends, 2) {
		if arcs, err = fault.AppendLink(arcs, graph, pair[0], pair[1], oneway); err != nil {
			return nil, err
		}
	}
	return fault.SortArcs(arcs), nil
}
