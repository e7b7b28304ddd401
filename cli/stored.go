package cli

import (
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
			a.offer("analyze", dir)
			run, err := dir.Measurements()
			if err != nil {
				return err
			}
			plan, err := dir.Plan()
			if err != nil {
				return err
			}
			keepToTheRecord(plan, run)
			result, err := a.predictPlan(command.Context(), plan)
			if err != nil {
				return err
			}
			return a.conclude(dir, result, run, o)
		},
	}
	o.addTo(command)
	return command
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
			dir, err := rundir.Open(args[0])
			if err != nil {
				return err
			}
			defer dir.Close()
			a.offer("resume", dir)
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
			if err := f.checkPlan(j.plan); err != nil {
				return err
			}
			if j.result, err = a.predictPlan(command.Context(), j.plan); err != nil {
				return err
			}
			return a.measure(command.Context(), j, f)
		},
	}
	f.addTo(command)
	command.Flags().StringArrayVar(&f.settings, "set", nil, "give a new number of rounds, as `stop.rounds=N`")
	return command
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
