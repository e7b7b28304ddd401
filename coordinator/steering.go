package coordinator

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/diffnet/diffnet/coordinator/internal/supervisor"
	"github.com/diffnet/diffnet/internal/record"
)

// steering is where commands come from, and what they have set. It lasts from one cohort to the next.
type steering struct {
	// commands is nil if there is no channel, and once it has been closed.
	commands <-chan Command
	// stay keeps experiments from counting as converged, until a Finish command.
	stay   bool
	paused bool
	// speed is the most rounds a second, or 0 for no limit.
	speed float64
}

// maxPendingCommands is how many are obeyed between two legs, so that a flood of them cannot stop the run.
const maxPendingCommands = 1000

// obeyPending obeys the commands that have come already.
func (c *cohort) obeyPending() {
	for range maxPendingCommands {
		select {
		case command, open := <-c.steering.commands:
			if open {
				c.obey(command)
			} else {
				c.endCommands()
			}
		default:
			return
		}
	}
}

// idle reports whether the run only stays up for commands: all its running experiments have settled.
func (c *cohort) idle() bool {
	if !c.steering.stay {
		return false
	}
	running := c.runningTracks()
	return len(running) > 0 && !slices.ContainsFunc(running, func(t *track) bool { return !t.settledForGood() })
}

// waitForCommand writes a checkpoint, and then waits for one command and obeys it.
func (c *cohort) waitForCommand(ctx context.Context) error {
	if err := c.journal.checkpoint(); err != nil {
		return err
	}
	c.progress.Waiting = true
	c.reportSteering()
	command, err := c.network.awaitCommand(ctx, c.steering.commands)
	c.progress.Waiting = false
	c.reportSteering()
	return c.obeyAwaited(command, err)
}

// waitForSpeedLimit waits until the next leg may start. A command ends the wait early.
func (c *cohort) waitForSpeedLimit(ctx context.Context) error {
	limited, cancel := context.WithDeadline(ctx, c.notBefore)
	defer cancel()
	command, err := c.network.awaitCommand(limited, c.steering.commands)
	if errors.Is(err, context.DeadlineExceeded) {
		return nil
	}
	return c.obeyAwaited(command, err)
}

// obeyAwaited acts on what awaitCommand returned.
func (c *cohort) obeyAwaited(command Command, err error) error {
	switch {
	case err == nil:
		c.obey(command)
	case errors.Is(err, supervisor.ErrClosed):
		c.endCommands()
	default:
		return err
	}
	return nil
}

// endCommands lets the run go on to its end, since nobody is left to say Play or Finish.
func (c *cohort) endCommands() {
	c.steering.commands = nil
	c.finish(c.runningTracks())
}

func (c *cohort) obey(command Command) {
	err := c.carryOut(command)
	if command.Reply != nil {
		command.Reply(c.journal.round, err)
	}
}

func (c *cohort) carryOut(command Command) error {
	running := c.runningTracks()
	if len(running) == 0 {
		return errors.New("the experiments have just ended")
	}
	c.journal.round = running[0].measured.Rounds + 1
	switch command.Verb {
	case Finish:
		c.finish(running)
		return nil
	case Pause, Play:
		c.steering.paused = command.Verb == Pause
		c.reportSteering()
		return nil
	case Inspect:
		if command.Tell != nil {
			command.Tell(c.status(running))
		}
		return nil
	case Speed:
		return c.setSpeed(command.Amount)
	default:
		return c.inject(command, running)
	}
}

func (c *cohort) setSpeed(speed float64) error {
	valid := speed == 0 || speed >= 0.1 && speed <= 1e9
	if !valid {
		return fmt.Errorf("the speed must be 0, for no limit, or between 0.1 and 1e9 rounds a second, found %g", speed)
	}
	c.steering.speed = speed
	c.notBefore = time.Time{}
	c.progress.RoundsPerSecond = 0 // the average starts afresh
	c.reportSteering()
	return nil
}

// finish lifts any pause and speed limit, and lets experiments end when they have converged.
func (c *cohort) finish(running []*track) {
	c.steering.paused = false
	c.steering.speed = 0
	c.notBefore = time.Time{}
	if !c.steering.stay {
		return
	}
	c.steering.stay = false
	c.journal.event(record.Injected, string(Finish))
	for _, t := range running {
		t.measured.HeldUntil = t.measured.Rounds
		t.conclude(c.steering.stay)
	}
}
