package cli

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/diffnet/diffnet/cli/internal/rundir"
	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/scenarios"
)

func (a *app) analyzeCommand() *cobra.Command {
	var o output
	command := &cobra.Command{
		Use:   "analyze DIR",
		Short: "Compare a stored run with the theory again, and redraw its report",
		Args:  exactly("a run directory"),
		RunE: func(command *cobra.Command, args []string) error {
			if err := o.check(); err != nil {
				return err
			}
			a.begin(loading)
			dir, err := rundir.Open(args[0])
			if err != nil {
				return err
			}
			defer dir.Close()
			return a.analyze(command.Context(), dir, o)
		},
	}
	o.addWithDrawTo(command)
	return command
}

func (a *app) analyze(ctx context.Context, dir *rundir.Dir, o output) error {
	a.offer("analyze", dir)
	run, err := dir.Measurements()
	if err != nil {
		return err
	}
	j := job{dir: dir}
	if j.plan, err = dir.Plan(); err != nil {
		return err
	}
	keepToTheRecord(j.plan, run)
	if err := a.predictStored(ctx, &j); err != nil {
		return err
	}
	return a.conclude(j, run, o)
}

func (a *app) resumeCommand() *cobra.Command {
	f := &runFlags{}
	command := &cobra.Command{
		Use:   "resume DIR",
		Short: "Go on with a run that was stopped, or extend one that hit its cap",
		Long: `Go on from the last checkpoint, to the same final bits as an unbroken run.

A run that hit its cap gets twice the rounds, or those of --set stop.rounds=N.`,
		Args: exactly("a run directory"),
		RunE: func(command *cobra.Command, args []string) error {
			if err := f.check(command); err != nil {
				return err
			}
			a.begin(loading)
			open := rundir.Open
			if rundir.IsShard(args[0]) {
				open = rundir.OpenShard
			}
			dir, err := open(args[0])
			if err != nil {
				return err
			}
			defer dir.Close()
			return a.resume(command.Context(), dir, f)
		},
	}
	f.addTo(command)
	command.Flags().StringArrayVar(&f.settings, "set", nil, "give a new number of rounds, as `stop.rounds=N`")
	return command
}

func (a *app) resume(ctx context.Context, dir *rundir.Dir, f *runFlags) (err error) {
	a.offer("resume", dir)
	switch {
	case dir.HasCheckpoint():
	case dir.Manifest != nil:
		return a.resumeUnmeasuredShard(ctx, dir, f)
	case f.settings != nil:
		return input.Place{Source: dir.Path}.Errorf("it has no checkpoint.cbor, so the run cannot be given more rounds; " +
			"if it was merged, resume each shard with the same --set, and merge again")
	default:
		a.warn("the folder has no checkpoint.cbor, so no round is run")
		return a.analyze(ctx, dir, f.output)
	}
	j := job{dir: dir}
	if j.state, err = dir.Checkpoint(); err != nil {
		return err
	}
	if j.plan, err = a.extend(dir, j.state, f.settings); err != nil {
		return err
	}
	if withEditedFaults(j.plan, &j.state.Record) != nil {
		j.plan.Warnings = append(j.plan.Warnings, faultsWereEdited)
	}
	f.Simulate = j.state.Record.Simulated
	if err := f.checkPlan(withRoundsLeft(j.plan, &j.state.Record)); err != nil {
		return err
	}
	if err := a.predictStored(ctx, &j); err != nil {
		return err
	}
	return a.measure(ctx, j, f)
}

// withRoundsLeft returns the part of a plan that a resumed run must hold. A merged one may be far too large as a whole.
func withRoundsLeft(plan *scenarios.Plan, run *record.Run) *scenarios.Plan {
	left := &scenarios.Plan{Name: plan.Name}
	for i, e := range plan.Experiments {
		if m := run.Experiments[i]; m.Rounds < e.Stop.Rounds && m.Status != record.Converged && m.Status != record.Diverged {
			left.Experiments = append(left.Experiments, e)
		}
	}
	return left
}

// extend returns the stored plan, with a new number of rounds if one is given or needed.
func (a *app) extend(dir *rundir.Dir, state *coordinator.State, settings []string) (*scenarios.Plan, error) {
	for _, setting := range settings {
		if !strings.HasPrefix(setting, "stop.rounds=") {
			return nil, input.Place{Source: "--set " + setting}.Errorf("a resumed run can change only stop.rounds; for anything else start a new one")
		}
	}
	plan, err := dir.Plan()
	if err != nil {
		return nil, err
	}
	if !state.Fits(plan) {
		return nil, input.Place{Source: dir.Path}.Errorf("the checkpoint does not fit the scenario; was scenario.yaml edited?")
	}
	reached, capped, unfinished := 0, false, false
	for _, m := range state.Record.Experiments {
		reached = max(reached, m.Rounds)
		capped = capped || m.Status == record.RoundLimit && !m.Stalled
		unfinished = unfinished || m.Status == record.Interrupted
	}
	if settings == nil {
		if unfinished || !capped {
			return plan, nil
		}
		settings = []string{fmt.Sprintf("stop.rounds=%d", 2*reached)}
		a.say("raising the cap: %s", settings[0])
	}
	// With the default tolerance left unsaid, stop.rounds alone would mean exactly that many.
	if stop := plan.Experiments[0].Stop; !stop.Chosen && !slices.ContainsFunc(plan.Experiments, func(e *scenarios.Experiment) bool { return e.Stop.Tolerance != stop.Tolerance }) {
		settings = append(settings, fmt.Sprintf("stop.tolerance=%g", stop.Tolerance))
	}
	if plan, err = dir.Plan(settings...); err != nil {
		return nil, err
	}
	if !state.Fits(plan) {
		return nil, input.Place{Source: dir.Path}.Errorf("the run sweeps stop.rounds, so it cannot be given one number of rounds")
	}
	if rounds := plan.Experiments[0].Stop.Rounds; rounds < reached {
		return nil, input.Place{Source: "--set " + settings[0]}.Errorf("the run has already reached round %d", reached)
	}
	return plan, dir.SavePlan(plan)
}
