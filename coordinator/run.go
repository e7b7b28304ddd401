package coordinator

import (
	"context"
	"errors"
	"io"
	"time"

	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/msg"
	"github.com/diffnet/diffnet/scenarios"
)

// Options says how a plan is run. The zero value runs one process per node on an embedded broker.
type Options struct {
	// Simulate runs the nodes in memory.
	Simulate bool
	// Processes packs the nodes into that many processes.
	Processes int
	// Server is an existing NATS server to use.
	Server msg.Server
	// Agents is how many other hosts to run the processes on. They must answer
	// on Server within AgentWait, by default a minute.
	Agents    int
	AgentWait time.Duration
	// Patience is how long a process may be silent while others answer. The default is 5 s.
	Patience time.Duration

	// Commands carries changes to the live run. With Stay, nothing counts as
	// converged until a Finish command. Closing the channel counts as one.
	Commands <-chan Command
	Stay     bool

	// The hooks are called from the goroutine that called Run. Each may be nil.
	Checkpoint func(*State) error
	Progress   func(Progress)
	Event      func(record.Event)
	Notice     func(string)
	Launched   func([]Placement)
	// Keep stores a file that a user's program has given rise to, under a name with forward slashes.
	Keep func(name string, write func(io.Writer) error) error
}

var errMisfit = errors.New("the state does not fit the plan")

// Run carries a state forward until every experiment has ended. Whatever it
// returns, the state holds all that was measured and can be given to Run again.
func Run(ctx context.Context, plan *scenarios.Plan, state *State, options Options) error {
	if !state.Fits(plan) {
		return errMisfit
	}
	if err := prepareGuests(ctx, plan, state, options); err != nil {
		return err
	}
	journal := newJournal(state, options.Event, options.Checkpoint)
	state.Record.Simulated = options.Simulate
	tracks := state.reopenUnfinished(plan)
	if state.Record.Seconds > 0 && len(tracks) > 0 {
		journal.round = tracks[0].measured.Rounds + 1
		journal.event(record.Resumed, "the run goes on from its checkpoint")
	}
	err := runCohorts(ctx, splitIntoCohorts(tracks), journal, options)
	for _, t := range tracks {
		t.completeMeasurement()
	}
	saveErr := journal.checkpoint()
	if saveErr != nil && !errors.Is(err, errCheckpoint) {
		return errors.Join(err, saveErr)
	}
	return err
}

// runCohorts runs one cohort after another, each on a network of its own.
func runCohorts(ctx context.Context, cohorts [][]*track, journal *journal, options Options) error {
	steering := &steering{commands: options.Commands, stay: options.Stay}
	for i, tracks := range cohorts {
		network, err := openNetwork(ctx, tracks, journal, options)
		if err != nil {
			return err
		}
		c := &cohort{
			graph:      tracks[0].plan.Graph,
			tracks:     tracks,
			network:    network,
			journal:    journal,
			steering:   steering,
			progress:   Progress{Batch: i + 1, Batches: len(cohorts)},
			onProgress: options.Progress,
		}
		if err := network.close(ctx, c.run(ctx)); err != nil {
			return err
		}
	}
	return nil
}
