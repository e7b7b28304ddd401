package coordinator

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/diffnet/diffnet/coordinator/internal/supervisor"
	"github.com/diffnet/diffnet/msg"
)

// processNetwork runs a cohort on real processes. It supplies the seeds and
// states, and leaves the processes themselves to a supervisor.
type processNetwork struct {
	tracks     []*track
	supervisor *supervisor.Supervisor
	// roundTime is how long a round took in the last leg. It is 0 only before the first.
	roundTime time.Duration
}

func startProcessNetwork(ctx context.Context, tracks []*track, journal *journal, options Options) (network, error) {
	settings := supervisor.Settings{
		Graph:     tracks[0].plan.Graph,
		Load:      loadOf(tracks),
		Processes: options.Processes,
		Server:    options.Server,
		Agents:    options.Agents,
		AgentWait: options.AgentWait,
		Patience:  options.Patience,
	}
	observer := &processObserver{journal: journal, onNotice: options.Notice, onLaunched: options.Launched}
	s, err := supervisor.Start(ctx, settings, observer)
	if err != nil {
		return nil, err
	}
	run := &journal.state.Record
	run.Processes = max(run.Processes, s.Processes())
	return &processNetwork{tracks: tracks, supervisor: s}, nil
}

func (p *processNetwork) close(_ context.Context, ending error) error {
	p.supervisor.Close()
	return ending
}

func (p *processNetwork) reseed() {
	p.supervisor.Reseed()
	p.supervisor.AllowWait(longestWait(p.tracks[0]))
}

func (p *processNetwork) awaitCommand(ctx context.Context, commands <-chan Command) (Command, error) {
	return supervisor.Receive(ctx, p.supervisor, commands)
}

// maxRounds aims at legs of a second. It allows at least 25 rounds, unless the scenario makes rounds wait.
func (p *processNetwork) maxRounds(msg.Leg) int {
	least := 25
	if first := p.tracks[0]; first.plan.Periods != nil || first.timed() {
		least = 1
	}
	if p.roundTime == 0 {
		return least
	}
	return max(least, int(time.Second/p.roundTime))
}

func (p *processNetwork) run(ctx context.Context, leg msg.Leg) (*msg.Outcome, error) {
	seeded, err := p.supervisor.Prepare(ctx, leg.Down, func(k int) msg.Seed { return seed(k, p.tracks) })
	if err != nil {
		return nil, err
	}
	// After any seeding, all nodes check their links and load their states anew.
	leg.Confirm = seeded
	began := time.Now()
	outcome, err := p.supervisor.Run(ctx, leg, func(k int) []msg.Snapshot { return p.startingStates(k, leg.Experiments, seeded) })
	if err != nil {
		return nil, err
	}
	outcome.Took = max(time.Since(began), 1)
	p.roundTime = max(outcome.Took/time.Duration(max(leg.Through-leg.After, 1)), 1)
	if !outcomeFits(p.tracks, leg, outcome) {
		return nil, fmt.Errorf("the nodes' reports for rounds %d to %d do not match their orders", leg.After+1, leg.Through)
	}
	return outcome, nil
}

// startingStates returns the states that node k must load before it runs some of
// the experiments: all of them, or only those that it does not hold already.
func (p *processNetwork) startingStates(k int, experiments []int, all bool) []msg.Snapshot {
	var starts []msg.Snapshot
	for _, i := range experiments {
		if t := p.tracks[i]; all || t.states.stale {
			starts = append(starts, msg.Snapshot{Node: k, Experiment: i, Trials: t.states.byNode[k]})
		}
	}
	return starts
}

// outcomeFits reports whether an outcome has the shape that was ordered.
func outcomeFits(tracks []*track, leg msg.Leg, outcome *msg.Outcome) bool {
	nodes := tracks[0].plan.Graph.Len()
	if len(outcome.Snapshots) != (nodes-len(leg.Down))*len(leg.Experiments) || !outcome.Late.Fits(nodes) {
		return false
	}
	for _, s := range outcome.Snapshots {
		_, ordered := slices.BinarySearch(leg.Experiments, s.Experiment)
		if !ordered || s.Node < 0 || s.Node >= nodes {
			return false
		}
		plan := tracks[s.Experiment].plan
		if len(s.Trials) != plan.Trials {
			return false
		}
		m := plan.Costs.Dimension()
		for trial, state := range s.Trials {
			if state.Round != leg.Through || len(state.Values) < m || !samplesFit(state, trial, plan, leg) {
				return false
			}
		}
	}
	return true
}
