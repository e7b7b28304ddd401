package coordinator

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/diffnet/diffnet/internal/converge"
	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/model/fault"
)

// forever is a round after every scripted one.
const forever = math.MaxInt32

// Verb says what a command does.
type Verb string

// The verbs.
const (
	Cut    Verb = "cut"
	Heal   Verb = "heal"
	Loss   Verb = "loss"
	Kill   Verb = "kill"
	Revive Verb = "revive"
	// Finish lets a run that was told to stay up end when it has converged.
	Finish Verb = "finish"
)

// Command changes a live run, between two legs.
type Command struct {
	Verb Verb `json:"verb"`
	// Nodes names nodes, or for a command on links their ends in pairs. None means all.
	Nodes       []string `json:"nodes,omitempty"`
	Oneway      bool     `json:"oneway,omitempty"`
	Probability float64  `json:"probability,omitempty"`
	// Reply is called with the round in which the command took effect, or with why it did not.
	Reply func(round int, err error) `json:"-"`
}

func (c Command) String() string {
	words := []string{string(c.Verb)}
	if c.Verb == Loss {
		words = append(words, fmt.Sprint(c.Probability))
	}
	if words = append(words, c.Nodes...); c.Oneway {
		words = append(words, "--oneway")
	}
	return strings.Join(words, " ")
}

func (b *batch) obeyPending() {
	for {
		select {
		case c := <-b.Commands:
			b.obey(c)
		default:
			return
		}
	}
}

// rest waits for a command, when the run stays up with nothing left to do.
func (b *batch) rest(ctx context.Context) error {
	if err := b.checkpoint(); err != nil {
		return err
	}
	b.announce(true)
	c, err := b.network.wait(ctx)
	if b.announce(false); err == nil {
		b.obey(c)
	}
	return err
}

func (b *batch) obey(c Command) {
	if err := b.carryOut(c); c.Reply != nil {
		c.Reply(b.round, err)
	}
}

func (b *batch) idle() bool {
	return b.Stay && slices.ContainsFunc(b.tracks, (*track).running) &&
		!slices.ContainsFunc(b.tracks, func(t *track) bool { return t.running() && !t.calm() })
}

func (b *batch) announce(waiting bool) {
	if b.progress.Waiting = waiting; b.Progress != nil {
		b.Progress(b.progress)
	}
}

// carryOut changes the schedule of every running experiment, or of none.
func (b *batch) carryOut(c Command) error {
	running := slices.DeleteFunc(slices.Clone(b.tracks), func(t *track) bool { return !t.running() })
	if len(running) == 0 {
		return errors.New("the experiments have just ended")
	}
	b.round = running[0].Rounds + 1
	if c.Verb == Finish {
		b.finish(running)
		return nil
	}
	schedules := make([]fault.Schedule, len(running))
	var idle error
	changed := false
	for i, t := range running {
		var err error
		if schedules[i], err = b.apply(c, t.Faults, t.Rounds+1); errors.Is(err, errNothing) {
			idle = err
		} else if err != nil {
			return err
		} else {
			changed = true
		}
	}
	if !changed {
		return idle
	}
	for i, t := range running {
		t.amend(schedules[i])
	}
	if c.Verb != Kill && c.Verb != Revive {
		b.network.reseed()
	}
	b.event(record.Injected, c.String(), c.Nodes...)
	b.nextCheckpoint = b.began // so that the change survives a kill
	return nil
}

func (b *batch) finish(running []*track) {
	if !b.Stay {
		return
	}
	b.Stay = false
	b.event(record.Injected, string(Finish))
	for _, t := range running {
		t.HeldUntil = t.Rounds
		t.conclude(false)
	}
}

var errNothing = errors.New("nothing to do")

// apply returns a schedule as a command changes it from a round on.
func (b *batch) apply(c Command, s fault.Schedule, round int) (fault.Schedule, error) {
	nodes, err := b.resolve(c.Nodes)
	if err != nil {
		return nil, err
	}
	var arcs []fault.Arc
	if c.Verb != Kill && c.Verb != Revive {
		if arcs, err = b.arcs(nodes, c.Oneway); err != nil {
			return nil, err
		}
	}
	s, changed := slices.Clone(s), true
	switch c.Verb {
	case Cut:
		s = append(s, fault.Fault{Kind: fault.Cut, Arcs: arcs, From: round})
	case Heal:
		s, changed = s.Lift(b.graph, arcs, round, fault.Cut, fault.Partition, fault.Loss)
	case Loss:
		if !(c.Probability >= 0 && c.Probability <= 1) {
			return nil, fmt.Errorf("the probability must be between 0 and 1, found %g", c.Probability)
		}
		if s, changed = s.Lift(b.graph, arcs, round, fault.Loss); c.Probability > 0 {
			s, changed = append(s, fault.Fault{Kind: fault.Loss, Arcs: arcs, From: round, Probability: c.Probability}), true
		}
	case Kill:
		if len(nodes) == 0 {
			return nil, errors.New("name the nodes to kill")
		}
		slices.Sort(nodes)
		if s = append(s, fault.Fault{Kind: fault.Crash, Nodes: slices.Compact(nodes), From: round}); len(s.Down(forever)) == b.graph.Len() {
			return nil, errors.New("that would leave no node running")
		}
	case Revive:
		s, changed = s.Revive(nodes, round)
	default:
		return nil, fmt.Errorf("unknown command %q", c.Verb)
	}
	if !changed {
		return s, fmt.Errorf("%w: no fault that %s would lift is in force", errNothing, c)
	}
	return s, nil
}

func (b *batch) resolve(names []string) (nodes []int, err error) {
	for _, name := range names {
		k, ok := b.graph.Index(name)
		if !ok {
			return nil, fmt.Errorf("unknown node %q; %s", input.Shorten(name), input.Suggest(name, b.graph.Names()))
		}
		nodes = append(nodes, k)
	}
	return nodes, nil
}

func (b *batch) arcs(ends []int, oneway bool) (arcs []fault.Arc, err error) {
	if len(ends)%2 != 0 || oneway && len(ends) == 0 {
		return nil, errors.New("a link is a pair of nodes, such as: a b")
	}
	for pair := range slices.Chunk(ends, 2) {
		if arcs, err = fault.AppendLink(arcs, b.graph, pair[0], pair[1], oneway); err != nil {
			return nil, err
		}
	}
	return fault.SortArcs(arcs), nil
}

// amend replaces the schedule for the rounds to come.
func (t *track) amend(schedule fault.Schedule) {
	t.Faults, t.stale, t.pace = schedule, true, converge.Pace{}
}
