package cli

import (
	"context"
	"time"

	"github.com/diffnet/diffnet/internal/system/interrupt"
)

// This file keeps a command from being silent for long, and from outlasting a signal.

// The phases of a command, as its progress names them.
const (
	loading     = "loading the scenario"
	predicting  = "working out the theory"
	storing     = "writing the run directory"
	firstRounds = "starting the nodes and their first rounds"
	merging     = "joining the shards"
	comparing   = "comparing the run with the theory"
	drawing     = "drawing the report"
	exporting   = "exporting"
	idle        = ""
)

func (a *app) begin(phase string) { a.status.begin(phase, time.Now()) }

// supervise runs a command, and reminds the user of its phases. After a signal it waits only for the grace, and then
// leaves the work behind. That loses nothing that was stored, since each file is replaced whole.
func (a *app) supervise(ctx context.Context, command func() int) int {
	ended := make(chan int, 1)
	go func() { ended <- command() }()
	ticker := time.NewTicker(terminalInterval * 2)
	defer ticker.Stop()
	signalled := ctx.Done()
	var overdue <-chan time.Time
	for {
		select {
		case now := <-ticker.C:
			a.status.remind(now)
		case <-signalled:
			signalled = nil
			if a.status.endsAtASignal() {
				overdue = time.After(interrupt.Grace)
			}
		case <-overdue:
			return a.interrupted()
		case code := <-ended:
			concluded := code <= exitFailed || code == exitMissed
			if code == exitInterrupted || concluded && ctx.Err() != nil && a.status.endsAtASignal() {
				return a.interrupted()
			}
			return code
		}
	}
}

func (a *app) interrupted() int {
	a.begin(idle)
	if advice := a.howToGoOn.Load(); advice != nil {
		a.say("interrupted; %s", *advice)
	}
	return exitInterrupted
}

// interruptible returns what work does, or gives up on it at once at a signal. It is for
// work that writes nothing, and so can be left behind.
func interruptible[T any](ctx context.Context, work func() (T, error)) (T, error) {
	var value T
	var err error
	done := make(chan struct{})
	go func() {
		defer close(done)
		value, err = work()
	}()
	select {
	case <-done:
		return value, err
	case <-ctx.Done():
		return *new(T), ctx.Err()
	}
}
