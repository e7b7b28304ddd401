package coordinator

import (
	"context"

	"github.com/diffnet/diffnet/msg"
)

// network carries out a cohort's legs, in a simulation or on real processes.
type network interface {
	// run returns the outcome of a leg. After a *supervisor.Failure the leg can be run again.
	run(ctx context.Context, leg msg.Leg) (*msg.Outcome, error)
	// awaitCommand returns the next command, or supervisor.ErrClosed. It supervises the
	// nodes meanwhile, so it too can return a *supervisor.Failure.
	awaitCommand(ctx context.Context, commands <-chan Command) (Command, error)
	// reseed makes the next leg begin by seeding every node anew.
	reseed()
	// maxRounds returns how many rounds a leg may have if the run is to stay responsive.
	maxRounds(leg msg.Leg) int
	// close ends the network of a cohort that has ended with an error, or with nil. It returns the error to report.
	close(ctx context.Context, ending error) error
}

func openNetwork(ctx context.Context, tracks []*track, journal *journal, options Options) (network, error) {
	if tracks[0].plan.Setup.Guest != nil {
		return openGuestNetwork(ctx, tracks[0], journal, options)
	}
	return openPlainNetwork(ctx, tracks, journal, options)
}

func openPlainNetwork(ctx context.Context, tracks []*track, journal *journal, options Options) (network, error) {
	if options.Simulate {
		return &simulation{tracks: tracks}, nil
	}
	return startProcessNetwork(ctx, tracks, journal, options)
}
