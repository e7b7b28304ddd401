package coordinator

import (
	"errors"
	"fmt"
	"slices"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/model/topology"
	"github.com/diffnet/diffnet/scenarios"
)

var errNothingToDo = errors.New("nothing to do")

// inject amends the schedule of every running experiment, or after an error of none.
// That a command changes nothing is an error only if it is so for all experiments.
func (c *cohort) inject(command Command, running []*track) error {
	wait, err := roundsBeforeEffect(command, running)
	if err != nil {
		return err
	}
	amended := make([]*scenarios.Experiment, len(running))
	var nothingToDo error
	changed := false
	for i, t := range running {
		amended[i] = new(*t.plan)
		amended[i].Faults, err = amendedSchedule(t.plan, t.measured.Faults, command, t.measured.Rounds+1+wait)
		switch {
		case err == nil:
			changed = true
		case errors.Is(err, errNothingToDo):
			nothingToDo = err
		default:
			return err
		}
		if command.takesTime() && !takeTheSameTime(amended[0], amended[i]) {
			return errors.New("the experiments share their messages, but would not take the same time; script the fault, or run one experiment")
		}
	}
	if !changed {
		return nothingToDo
	}
	for i, t := range running {
		c.makeRoomForDelays(t, amended[i].Faults)
		t.amend(amended[i].Faults)
	}
	if command.kind() != fault.Crash && command.Verb != Revive { // nodes learn of all other faults from their seeds
		c.network.reseed()
	}
	c.journal.round += wait
	c.journal.event(record.Injected, command.String(), command.Nodes...)
	c.journal.makeCheckpointDue() // so that the change survives if the coordinator is killed
	return nil
}

// amendedSchedule returns a copy of a schedule, as a command changes it from a round on.
// With errNothingToDo it still returns the copy.
func amendedSchedule(e *scenarios.Experiment, s fault.Schedule, command Command, round int) (fault.Schedule, error) {
	s, kind := slices.Clone(s), command.kind()
	if kind == "" && !slices.Contains([]Verb{Heal, Revive, Lift}, command.Verb) {
		return nil, fmt.Errorf("unknown command %q", input.Shorten(string(command.Verb)))
	}
	if command.Kind != "" && !slices.Contains(fault.Kinds(), command.Kind) {
		return nil, fmt.Errorf("unknown kind of fault %q", input.Shorten(string(command.Kind)))
	}
	place, err := placeOf(e.Graph, command)
	if err != nil {
		return nil, err
	}
	place.From = round
	s, changed := lift(e.Graph, s, place, command.liftedKinds(e.Faults))
	if kind != "" && command.Verb != Lift {
		if len(append(slices.Clip(s), place).Down(forever)) == e.Graph.Len() {
			return nil, errors.New("that would leave no node running")
		}
		added, err := e.Completed(place, command.settings())
		if err != nil {
			return nil, err
		}
		s = append(s, added...)
		changed = changed || len(added) > 0
	}
	if !changed {
		return s, fmt.Errorf("%w: no fault that %s would lift is in force", errNothingToDo, command)
	}
	return s, nil
}

// lift ends the faults of some kinds at a place, from its first round on, and reports whether there were any.
func lift(g *topology.Graph, s fault.Schedule, place fault.Fault, kinds []fault.Kind) (_ fault.Schedule, changed bool) {
	for _, kind := range kinds {
		var found bool
		switch {
		case kind.Declaration().Nodes == "" || kind == fault.Partition && place.Nodes == nil:
			s, found = s.Lift(g, place.Arcs, place.From, kind)
		case place.Arcs == nil:
			s, found = s.LiftFromNodes(place.Nodes, place.From, kind)
		}
		changed = changed || found
	}
	return s, changed
}

// placeOf returns a fault that has the command's kind, and the links or nodes that it names.
func placeOf(g *topology.Graph, command Command) (place fault.Fault, err error) {
	place.Kind = command.kind()
	nodes, err := nodesNamed(g, command.Nodes)
	if err != nil {
		return place, err
	}
	declared := place.Kind.Declaration()
	switch {
	case command.Verb == Lift && place.Kind == "" && nodes != nil:
		return place, errors.New("name the kind of fault to lift there")
	case declared.Nodes == "" && command.Verb != Revive:
		place.Arcs, err = arcsBetween(g, nodes, command.Oneway)
		return place, err
	case command.Oneway:
		return place, errors.New("only a fault on links can be one-way")
	case nodes == nil && !declared.AllNodes && command.Verb != Revive && command.Verb != Lift:
		return place, fmt.Errorf("name the nodes, as in: %s %s", command, g.Names()[0])
	}
	place.Nodes = slices.Compact(slices.Sorted(slices.Values(nodes)))
	return place, nil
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
