package coordinator

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/diffnet/diffnet/coordinator/internal/supervisor"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/system/guest"
	"github.com/diffnet/diffnet/msg"
)

// guestNetwork runs one experiment whose nodes are a user's program, on another network.
//
// It adds the twin to every leg, and takes it out of every outcome. And since a guest's state cannot be
// saved or loaded, it goes back to round 1 wherever another experiment would go back to the start of a leg.
type guestNetwork struct {
	network
	// track is the experiment. running holds what the inner network runs: the track or a stand-in, and then any twin.
	track   *track
	running []*track
	journal *journal
	options Options

	// inStep says that the copies have run exactly the rounds that the track has.
	inStep bool
	// innerFailed says that the inner network has failed for good.
	innerFailed bool
	// findings is that of the last leg.
	findings record.Findings
	// kills counts the copies and processes that have died since the track last got further.
	kills int
	// roundTime is how long a round took in the last leg, or 0.
	roundTime time.Duration
}

// mostKills is how often an experiment is begun again without getting further.
const mostKills = 3

func openGuestNetwork(ctx context.Context, t *track, journal *journal, options Options) (network, error) {
	g := &guestNetwork{track: t, running: []*track{t}, journal: journal, options: options, inStep: t.measured.Rounds == 0}
	if t.plan.Setup.Guest.Like != "" {
		g.running = append(g.running, t.twin())
	}
	var err error
	g.network, err = openPlainNetwork(ctx, g.running, journal, options)
	return g, err
}

// standIn returns a track that has this one's faults, another plan, and the states before round 1.
func (t *track) standIn() *track {
	other, plan := *t, *t.plan
	other.plan = &plan
	other.states = &nodeStates{plan: &plan, byNode: make([][]msg.State, plan.Graph.Len()), stale: true}
	return &other
}

// twin returns a stand-in that runs the guest's like at every node.
func (t *track) twin() *track {
	twin := t.standIn()
	twin.plan.Strategy = t.plan.Setup.Guest.Like
	twin.plan.Setup.Guest = nil
	return twin
}

// maxRounds aims at legs of a second, since nothing tells how long a guest takes.
func (g *guestNetwork) maxRounds(leg msg.Leg) int {
	if g.roundTime == 0 {
		return 1
	}
	return min(g.network.maxRounds(leg), max(1, int(time.Second/g.roundTime)))
}

// awaitCommand leaves a dead process to be replaced by the next leg.
func (g *guestNetwork) awaitCommand(ctx context.Context, commands <-chan Command) (Command, error) {
	for {
		command, err := g.network.awaitCommand(ctx, commands)
		if _, died := errors.AsType[*supervisor.Failure](err); !died {
			return command, err
		}
		g.inStep = false
	}
}

func (g *guestNetwork) run(ctx context.Context, leg msg.Leg) (*msg.Outcome, error) {
	for {
		outcome, err := g.runInStep(ctx, leg)
		if g.mayTryAgain(err) {
			g.inStep = false
			continue
		}
		if _, died := errors.AsType[*supervisor.Failure](err); died { // the cohort must not go on without the node
			err = fmt.Errorf("a node process failed %d times, and the run got no further", mostKills+1)
		}
		return outcome, err
	}
}

func (g *guestNetwork) runInStep(ctx context.Context, leg msg.Leg) (*msg.Outcome, error) {
	if !g.inStep {
		if err := g.catchUp(ctx); err != nil {
			return nil, err
		}
	}
	g.inStep = false
	outcome, err := g.runWithTwin(ctx, leg)
	if outcome != nil {
		g.recordConformance()
	}
	if err != nil {
		return nil, err
	}
	g.inStep, g.kills = true, 0
	return outcome, nil
}

// breach is the error of a guest that has broken the protocol.
type breach struct {
	*guest.Breach
	trials int
}

func (b *breach) Error() string { return b.Describe(b.trials) }

// runWithTwin runs a leg of whatever is running. After a *breach there is an outcome, but its states mean nothing.
func (g *guestNetwork) runWithTwin(ctx context.Context, leg msg.Leg) (*msg.Outcome, error) {
	leg.Experiments = []int{0, 1}[:len(g.running)]
	for _, t := range g.running {
		t.states.forget(g.track.forgetting(leg.After + 1))
	}
	began := time.Now()
	outcome, err := g.network.run(ctx, leg)
	if err != nil {
		_, died := errors.AsType[*supervisor.Failure](err)
		g.innerFailed = !died && ctx.Err() == nil
		return nil, err
	}
	g.roundTime = max(time.Since(began)/time.Duration(leg.Through-leg.After), 1)
	g.findings = record.Join(outcome.Findings)
	if b := g.findings.Breach; b != nil {
		return outcome, &breach{b, g.track.plan.Trials}
	}
	if twins := g.running[1:]; len(twins) > 0 {
		twins[0].states.stale = false
		isTwin := func(s msg.Snapshot) bool { return s.Experiment == 1 }
		for _, snapshot := range outcome.Snapshots {
			if isTwin(snapshot) {
				twins[0].states.store(snapshot, nil)
			}
		}
		outcome.Snapshots = slices.DeleteFunc(outcome.Snapshots, isTwin)
	}
	return outcome, nil
}

// mayTryAgain reports whether an error is only that a process or a copy was killed, and not once too often.
func (g *guestNetwork) mayTryAgain(err error) bool {
	_, processDied := errors.AsType[*supervisor.Failure](err)
	b, broken := errors.AsType[*breach](err)
	copyDied := broken && b.Killed
	if !processDied && !copyDied || g.kills == mostKills {
		return false
	}
	g.kills++
	if copyDied {
		g.journal.event(record.ProcessDied, fmt.Sprintf("the program at node %s was killed in round %d", b.Name, b.Round), b.Name)
	}
	return true
}

// recordConformance brings the measurement up to date with the findings.
func (g *guestNetwork) recordConformance() {
	m := g.track.measured
	if len(g.running) == 1 || m.Conformance != nil && m.Conformance.Mismatch != nil {
		return
	}
	m.Conformance = g.findings.Conformance()
}

// close ends the copies, keeps what they have said, and shows any error again for the user's debugger.
func (g *guestNetwork) close(ctx context.Context, ending error) error {
	defer func() { _ = g.network.close(ctx, nil) }()
	saveErr := g.keepLogs(g.endCopies(ctx))
	if ctx.Err() == nil {
		ending = g.showAgain(ctx, ending)
	}
	return errors.Join(ending, saveErr)
}

// endCopies returns their standard error. It does its best in a bounded time, also after Ctrl-C.
func (g *guestNetwork) endCopies(ctx context.Context) []record.Log {
	if g.innerFailed {
		return nil
	}
	limit := time.Minute
	if ctx.Err() != nil {
		limit = time.Second
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), limit)
	defer cancel()
	outcome, err := g.network.run(ctx, msg.Leg{EndsGuests: true})
	if err != nil {
		return nil
	}
	return record.Join(outcome.Findings).Logs
}
