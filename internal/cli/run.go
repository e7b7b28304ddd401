package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/rundir"
	"github.com/diffnet/diffnet/scenarios"
)

// runFlags holds the flags of run, simulate and resume.
type runFlags struct {
	coordinator.Options
	settings []string
	out      string
	json     bool
}

func (f *runFlags) addTo(command *cobra.Command) {
	flags := command.Flags()
	addJSONFlag(command, &f.json)
	flags.BoolVar(&f.Stay, "stay", false, "stay up for inject commands, until \"inject DIR finish\"")
	flags.IntVar(&f.Processes, "processes", 0, "pack the nodes into `P` processes (default: one per node)")
	flags.StringVar(&f.Server.URL, "nats", "", "use the NATS server at `URL` (default: an embedded one)")
	flags.DurationVar(&f.Patience, "patience", 5*time.Second, "how long a process may be silent before it counts as frozen")
	if f.Simulate { // accepted, so that a script can swap run for simulate
		for _, name := range []string{"processes", "nats", "patience"} {
			flags.Lookup(name).Hidden = true
		}
	}
}

func (f *runFlags) check(command *cobra.Command) error {
	if command.Flags().Changed("processes") && f.Processes < 1 {
		return input.Place{Source: "--processes"}.Errorf("must be at least 1, found %d", f.Processes)
	}
	if f.Patience < 100*time.Millisecond || f.Patience > time.Hour {
		return input.Place{Source: "--patience"}.Errorf("must be between 100ms and 1h, found %v", f.Patience)
	}
	return nil
}

func addJSONFlag(command *cobra.Command, json *bool) {
	command.Flags().BoolVar(json, "json", false, "print the result as JSON, alone, on standard output")
}

func addSetFlag(command *cobra.Command, settings *[]string) {
	command.Flags().StringArrayVar(settings, "set", nil, "override a scenario key, as `key=value`; may be repeated")
}

func (a *app) runCommand(simulate bool) *cobra.Command {
	f := &runFlags{Options: coordinator.Options{Simulate: simulate}}
	command := &cobra.Command{
		Use:               "run SCENARIO",
		Short:             "Run a scenario on real processes over NATS, and compare it with the theory",
		Example:           "  diffnet run paper\n  diffnet run my.yaml --set step.max=1e-5 --set accelerate=true",
		Args:              exactly("a scenario: a file, or a built-in such as quickstart"),
		ValidArgsFunction: completeScenario,
		RunE: func(command *cobra.Command, args []string) error {
			if err := f.check(command); err != nil {
				return err
			}
			plan, result, err := a.predict(command.Context(), args[0], f.settings)
			if err != nil {
				return err
			}
			if warning := lengthWarning(result, f.Options); warning != "" {
				a.say("warning: %s", warning)
			}
			dir, err := rundir.Create(f.out, plan)
			if err != nil {
				return err
			}
			defer dir.Close()
			return a.measure(command.Context(), job{dir, plan, coordinator.NewState(plan), result}, f)
		},
	}
	if simulate {
		command.Use, command.Short = "simulate SCENARIO", "Run a scenario in memory, with the same numbers to the bit"
		command.Example = "  diffnet simulate paper"
	}
	f.addTo(command)
	addSetFlag(command, &f.settings)
	command.Flags().StringVar(&f.out, "out", "", "write the run to `DIR` (default: a new folder under runs/)")
	return command
}

// job is a run that is ready to go.
type job struct {
	dir    *rundir.Dir
	plan   *scenarios.Plan
	state  *coordinator.State
	result *analysis.Result
}

// measure runs a job. However that ends, what was measured is stored and shown.
func (a *app) measure(ctx context.Context, j job, f *runFlags) error {
	j.state.Record.Simulated = f.Simulate
	commands := make(chan coordinator.Command)
	serving, stopServing := context.WithCancel(ctx)
	served := j.dir.Serve(serving, commands)
	display := newDisplay(a, j.dir.Path)
	options := f.Options
	options.Commands, options.Checkpoint, options.Progress, options.Event = commands, j.dir.SaveCheckpoint, display.progress, display.event
	options.Launched = func(placements []coordinator.Placement) {
		_ = j.dir.SaveProcesses(placements) // a convenience; a full disk shows at the next checkpoint
	}
	err := j.dir.SaveCheckpoint(j.state)
	if err == nil {
		if f.Stay {
			a.say("the run stays up; steer it with: diffnet inject %s cut|heal|loss|kill|revive|finish", j.dir.Path)
		}
		err = coordinator.Run(ctx, j.plan, j.state, options)
	}
	display.clear()
	stopServing()
	served()
	_ = j.dir.SaveProcesses(nil)

	run := &j.state.Record
	if err != nil && !errors.Is(err, context.Canceled) {
		if !slices.ContainsFunc(run.Experiments, func(m record.Measurement) bool { return m.Rounds > 0 }) {
			return err
		}
		err = fmt.Errorf("%w\nOnce that is mended, go on with: diffnet resume %s", err, j.dir.Path)
	}
	concluded := j.dir.SaveMeasurements(j.plan, run)
	if concluded == nil {
		concluded = a.conclude(j.dir, j.result, run, f.json)
	} else {
		concluded = fmt.Errorf("%w\nOnce that is mended, go on with: diffnet resume %s", concluded, j.dir.Path)
	}
	if errors.Is(err, context.Canceled) {
		a.say("interrupted; go on with: diffnet resume %s", j.dir.Path)
	}
	return cmp.Or(err, concluded)
}

// conclude compares, stores the result, and shows it.
func (a *app) conclude(dir *rundir.Dir, result *analysis.Result, run *record.Run, asJSON bool) error {
	if err := result.Compare(run); err != nil {
		return input.Place{Source: dir.Path}.Errorf("%v; was scenario.yaml edited?", err)
	}
	if err := dir.SaveResult(result); err != nil {
		return err
	}
	if err := a.show(result, asJSON, func() string { return summary(result) + "Results: " + dir.Path + "\n" }); err != nil {
		return err
	}
	if slices.ContainsFunc(result.Experiments, func(e *analysis.Experiment) bool { return e.Failed() }) {
		return errExperiment
	}
	return nil
}

func (a *app) show(result *analysis.Result, asJSON bool, text func() string) error {
	if !asJSON {
		return a.print(printable(text()))
	}
	document, err := rundir.JSON(result)
	if err != nil {
		return err
	}
	return a.print(string(document))
}

// exactly requires one argument for each description.
func exactly(descriptions ...string) cobra.PositionalArgs {
	return func(_ *cobra.Command, args []string) error {
		if len(args) < len(descriptions) {
			return fmt.Errorf("give %s", descriptions[len(args)])
		} else if len(args) > len(descriptions) {
			return fmt.Errorf("unexpected argument %q", args[len(descriptions)])
		}
		return nil
	}
}
