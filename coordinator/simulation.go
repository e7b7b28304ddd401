package coordinator

import (
	"context"
	"errors"
	"runtime"
	"slices"

	"github.com/diffnet/diffnet/coordinator/internal/supervisor"
	"github.com/diffnet/diffnet/internal/network/down"
	"github.com/diffnet/diffnet/internal/numeric/parallel"
	"github.com/diffnet/diffnet/model/cost"
	"github.com/diffnet/diffnet/msg"
	"github.com/diffnet/diffnet/node"
)

// simulation runs a cohort inside this process. Its trials are shared out among
// copies of the network, which the cores run independently.
type simulation struct {
	tracks []*track
	// copies is nil before the first leg. seeded says that their nodes hold the current seeds.
	copies []networkCopy
	seeded bool
	// snapshots is that of the last outcome, which lasts only until the next leg.
	snapshots []msg.Snapshot
}

// networkCopy is all the nodes, with a share of the trials. It numbers its experiments by their place in shares.
type networkCopy struct {
	memory node.Memory
	shares []share
}

func (s *simulation) reseed() { s.seeded = false }

func (s *simulation) close(_ context.Context, ending error) error {
	for i := range s.copies {
		s.copies[i].memory.EndGuests()
	}
	return ending
}

func (s *simulation) awaitCommand(ctx context.Context, commands <-chan Command) (Command, error) {
	select {
	case c, open := <-commands:
		if !open {
			return c, supervisor.ErrClosed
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
	trials, vectorised := 0, true
	for _, i := range leg.Experiments {
		t := s.tracks[i]
		operations += float64(t.plan.Trials * len(t.measured.Estimates))
		trials += t.plan.Trials
		vectorised = vectorised && t.plan.Periods == nil && t.pacer.at(leg.After+1).Quadratic
	}
	if vectorised { // many trials are so cheap that short legs would go mostly on saving their states
		operations /= float64(min(max(trials/8, 1), 8))
	}
	return max(1, int(operationsPerLeg/operations))
}

// makeCopies shares the trials out. A guest's twin has the same shares as the guest.
func (s *simulation) makeCopies() {
	leading, twins := s.tracks, 0
	if s.tracks[0].plan.Setup.Guest != nil {
		leading = s.tracks[:1]
		twins = len(s.tracks) - 1
	}
	trials := make([]int, len(leading))
	for i, t := range leading {
		trials[i] = t.plan.Trials
	}
	for _, shares := range shareOut(trials, runtime.GOMAXPROCS(0)) {
		for range twins {
			shares = append(shares, share{1, shares[0].first, shares[0].trials})
		}
		s.copies = append(s.copies, networkCopy{shares: shares})
	}
}

func (s *simulation) run(ctx context.Context, leg msg.Leg) (*msg.Outcome, error) {
	if s.copies == nil {
		s.makeCopies()
	}
	fresh := !s.seeded && !leg.EndsGuests
	s.seeded = s.seeded || fresh
	snapshots, rooms := s.makeRoom(leg, fresh)
	errs := make([]error, len(s.copies))
	parallel.For(len(s.copies), func(i int) {
		c := &s.copies[i]
		defer context.AfterFunc(ctx, c.memory.Abort)()
		errs[i] = c.memory.RunInto(s.order(c.shares, leg, fresh), func(node, experiment int) []msg.State {
			own := c.shares[experiment]
			return own.of(rooms[own.experiment][node])
		})
	})
	outcome := &msg.Outcome{Snapshots: snapshots}
	for i := range s.copies {
		outcome.Findings = append(outcome.Findings, s.copies[i].memory.Findings()...)
	}
	if outcome.Findings != nil && ctx.Err() != nil { // the guests have been cut short
		return nil, ctx.Err()
	}
	return outcome, errors.Join(errs...)
}

// order returns a copy's part of a leg.
func (s *simulation) order(shares []share, whole msg.Leg, fresh bool) msg.Order {
	order := msg.Order{Leg: whole}
	order.Leg.Experiments = nil
	for i, own := range shares {
		if _, runs := slices.BinarySearch(whole.Experiments, own.experiment); !runs {
			continue
		}
		order.Leg.Experiments = append(order.Leg.Experiments, i)
		if t := s.tracks[own.experiment]; fresh || t.states.stale {
			for k, states := range t.states.byNode {
				order.Starts = append(order.Starts, msg.Snapshot{Node: k, Experiment: i, Trials: own.of(states)})
			}
		}
	}
	if len(order.Leg.Experiments) == 0 {
		order.Leg.Through = whole.After
	}
	if fresh {
		order.Seeds = s.seeds(shares)
	}
	return order
}

func (s *simulation) seeds(shares []share) []msg.Seed {
	tracks := make([]*track, len(shares))
	for i, own := range shares {
		tracks[i] = s.tracks[own.experiment]
	}
	seeds := make([]msg.Seed, tracks[0].plan.Graph.Len())
	for k := range seeds {
		seeds[k] = seed(k, tracks)
		for i, own := range shares {
			seeds[k].Experiments[i].FirstTrial += own.first
			seeds[k].Experiments[i].Trials = own.trials
		}
	}
	return seeds
}

// makeRoom returns the snapshots whose states a leg is to fill in, and the same states by experiment and node.
func (s *simulation) makeRoom(leg msg.Leg, fresh bool) ([]msg.Snapshot, [][][]msg.State) {
	s.snapshots = s.snapshots[:0]
	rooms := make([][][]msg.State, len(s.tracks))
	// The old states are needed after a leg that fails, and to count what was sent to a node that is down.
	overwrites := !fresh && len(leg.Down) == 0 && !slices.ContainsFunc(s.tracks, mayFailInALeg)
	for _, i := range leg.Experiments {
		t := s.tracks[i]
		rooms[i] = t.states.byNode
		reused := overwrites && !slices.ContainsFunc(rooms[i], func(trials []msg.State) bool { return len(trials) == 0 })
		if !reused {
			rooms[i] = make([][]msg.State, len(t.states.byNode))
		}
		for k := range rooms[i] {
			if down.Nodes(leg.Down).Has(k) {
				continue
			}
			if !reused {
				rooms[i][k] = make([]msg.State, t.plan.Trials)
			}
			s.snapshots = append(s.snapshots, msg.Snapshot{Node: k, Experiment: i, Trials: rooms[i][k]})
		}
	}
	return s.snapshots, rooms
}

// mayFailInALeg reports whether an experiment runs any of a user's code.
func mayFailInALeg(t *track) bool {
	return t.plan.Setup.Guest != nil || !cost.Builtin(t.plan.Costs.Specs[0].Kind)
}
