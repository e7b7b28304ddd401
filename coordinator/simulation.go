package coordinator

import (
	"context"
	"errors"
	"runtime"

	"github.com/diffnet/diffnet/internal/parallel"
	"github.com/diffnet/diffnet/msg"
	"github.com/diffnet/diffnet/node"
)

// simulation runs a cohort inside this process. Each core gets a copy of the network, and
// experiment i runs in copy i mod the number of copies.
type simulation struct {
	tracks []*track
	// copies is nil until the nodes are seeded.
	copies []node.Memory
}

func (s *simulation) reseed() { s.copies = nil }

func (s *simulation) close() {}

func (s *simulation) awaitCommand(ctx context.Context, commands <-chan Command) (Command, error) {
	select {
	case c, open := <-commands:
		if !open {
			return c, errCommandsClosed
		}
		return c, nil
	case <-ctx.Done():
		return Command{}, ctx.Err()
	}
}

// maxRounds goes by work and not by time. So legs are cut at the same rounds in
// every run, and even a simulation with a free clock can be repeated.
func (s *simulation) maxRounds(leg msg.Leg) int {
	const operationsPerLeg = 1e7
	var operations float64
	for _, i := range leg.Experiments {
		t := s.tracks[i]
		operations += float64(t.plan.Trials * len(t.Estimates))
	}
	return max(1, int(operationsPerLeg/operations))
}

func (s *simulation) run(_ context.Context, leg msg.Leg) (*msg.Outcome, error) {
	fresh := s.copies == nil
	if fresh {
		s.copies = make([]node.Memory, min(runtime.GOMAXPROCS(0), len(s.tracks)))
	}
	n := len(s.copies)
	snapshots := make([][]msg.Snapshot, n)
	errs := make([]error, n)
	parallel.For(n, func(c int) {
		snapshots[c], errs[c] = s.copies[c].Run(s.order(c, leg, fresh))
	})
	outcome := &msg.Outcome{}
	for c, list := range snapshots {
		for i := range list {
			list[i].Experiment = list[i].Experiment*n + c
		}
		outcome.Snapshots = append(outcome.Snapshots, list...)
	}
	return outcome, errors.Join(errs...)
}

// order returns copy c's part of a leg, in its own numbering of experiments.
func (s *simulation) order(c int, whole msg.Leg, fresh bool) msg.Order {
	n := len(s.copies)
	var own []*track
	for i := c; i < len(s.tracks); i += n {
		own = append(own, s.tracks[i])
	}
	order := msg.Order{Leg: whole}
	order.Leg.Experiments = nil
	var experiments []int // in the cohort's numbering
	for _, i := range whole.Experiments {
		if i%n == c {
			experiments = append(experiments, i)
			order.Leg.Experiments = append(order.Leg.Experiments, i/n)
		}
	}
	if len(experiments) == 0 {
		order.Leg.Through = whole.After
	}
	for k := range s.tracks[0].plan.Graph.Len() {
		if fresh {
			order.Seeds = append(order.Seeds, seed(k, own))
		}
		for _, start := range startingStates(k, s.tracks, experiments, fresh) {
			start.Experiment /= n
			order.Starts = append(order.Starts, start)
		}
	}
	return order
}
