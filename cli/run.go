package cli

import (
	"context"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/diffnet/diffnet/cli/internal/rundir"
	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/system/guest/crew"
	"github.com/diffnet/diffnet/internal/system/launch"
	"github.com/diffnet/diffnet/scenarios"
)

// runFlags holds the flags of run, simulate and resume.
type runFlags struct {
	coordinator.Options
	settings   []string
	out        string
	shard      shardFlag
	watch      bool
	connection *connectionFlags
	output
}

func (f *runFlags) addTo(command *cobra.Command) {
	flags := command.Flags()
	f.addWithDrawTo(command)
	flags.BoolVar(&f.watch, "watch", false, "serve a live view in the browser; implies --stay")
	flags.BoolVar(&f.Stay, "stay", false, "stay up for inject commands, until \"inject DIR finish\"")
	flags.IntVar(&f.Processes, "processes", 0, "pack the nodes into `P` processes (default: one per node)")
	f.connection = addServerFlags(command, &f.Server)
	flags.IntVar(&f.Agents, "agents", 0, "run the processes on `K` agents, which must be on the same NATS server")
	flags.DurationVar(&f.AgentWait, "wait", time.Minute, "how long to wait for the agents")
	flags.DurationVar(&f.Patience, "patience", 5*time.Second, "how long a process may be silent before it counts as frozen")
	if f.Simulate { // accepted, so that a script can swap run for simulate
		for _, name := range append([]string{"processes", "agents", "wait", "patience"}, connectionFlagNames...) {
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
	if !f.Simulate {
		if err := f.connection.resolve(command, f.Agents > 0); err != nil {
			return err
		}
	}
	if lacksServer := f.Agents > 0 && f.Server.URL == "" && !f.Simulate; f.Agents < 0 || lacksServer {
		return input.Place{Source: "--agents"}.Errorf("takes a number of agents, and needs --nats URL, the server on which they wait")
	}
	f.Stay = f.Stay || f.watch
	return f.output.check()
}

// checkPlan refuses, before anything is stored or predicted, a plan that this machine cannot hold or whose programs it cannot run.
func (f *runFlags) checkPlan(plan *scenarios.Plan) error {
	if f.Stay && plan.SharesTrials() {
		return input.Place{Source: "--shard"}.Errorf("a shard of one experiment's trials cannot be watched or steered, since the others would not follow")
	}
	footprint, inNodeProcesses := plan.Footprint(), 0.0
	if !f.Simulate && f.Agents == 0 { // with their frames and reports, they hold about as much again
		inNodeProcesses = footprint
	}
	if err := launch.CheckMemory(footprint-float64(heldMemory()), inNodeProcesses); err != nil {
		return input.Place{Source: plan.Name}.Errorf("the run %v, or use fewer trials, experiments, nodes or rows, or split the work with --shard I/N", err)
	}
	return checkGuests(plan, f.Simulate || f.Agents == 0)
}

// checkGuests refuses a plan whose programs cannot run. local says that they would run on this machine.
func checkGuests(plan *scenarios.Plan, local bool) error {
	for _, e := range plan.Experiments {
		if err := crew.Check(e.Setup.Guest, e.Trials, local); err != nil {
			return err
		}
	}
	return nil
}

func addJSONFlag(command *cobra.Command, json *bool) {
	command.Flags().BoolVar(json, "json", false, "print the result as JSON, alone, on standard output")
}

func addSetFlag(command *cobra.Command, settings *[]string) {
	command.Flags().StringArrayVar(settings, "set", nil, "override a scenario key, as `key=value`; may be repeated")
}

func (a *app) runCommand(options coordinator.Options) *cobra.Command {
	f := &runFlags{Options: options}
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
			return a.run(command.Context(), command.Name(), args[0], f)
		},
	}
	if options.Simulate {
		command.Use, command.Short = "simulate SCENARIO", "Run a scenario in memory, with the same numbers to the bit"
		command.Example = "  diffnet simulate paper"
	}
	f.addTo(command)
	addSetFlag(command, &f.settings)
	f.shard.addTo(command)
	command.Flags().StringVar(&f.out, "out", "", "write the run to `DIR` (default: a new folder under runs/)")
	return command
}

// run carries out the command run or simulate.
func (a *app) run(ctx context.Context, command, scenario string, f *runFlags) error {
	from := source{scenario, f.settings, scenarios.Scope{Shard: f.shard.Shard}}
	if !f.shard.IsWhole() {
		plan, err := a.load(ctx, from, f.checkPlan)
		if err != nil {
			return err
		}
		return a.inShard(f.out, rundir.Task{Command: command, Shard: f.shard.Shard}, plan, f.json, a.runShard(ctx, f))
	}
	plan, result, err := a.predict(ctx, from, f.checkPlan)
	if err != nil {
		return err
	}
	a.warnOfLength(result, f.Options)
	a.begin(storing)
	dir, err := rundir.Create(f.out, plan)
	if err != nil {
		return err
	}
	defer dir.Close()
	return a.measure(ctx, job{dir: dir, plan: plan, state: coordinator.NewState(plan), result: result}, f)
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
