package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/cli/internal/rundir"
	"github.com/diffnet/diffnet/cli/internal/watch"
	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/system/program"
	"github.com/diffnet/diffnet/scenarios"
)

// job is a run that is ready to go.
type job struct {
	dir    *rundir.Dir
	plan   *scenarios.Plan
	state  *coordinator.State
	result *analysis.Result
	// drafts is nil unless the job is a shard's.
	drafts []analysis.Draft
}

// measure runs a job. However that ends, what was measured is stored and shown.
func (a *app) measure(ctx context.Context, j job, f *runFlags) error {
	limitGarbage(j.plan)
	run := &j.state.Record
	run.Simulated = f.Simulate
	commands := make(chan coordinator.Command)
	options := a.displayedOptions(j.dir, f)
	options.Commands = commands
	ending := "The run failed. The terminal says why."
	if f.watch {
		view, err := watch.Start(j.result, run, commands)
		if err != nil {
			return err
		}
		defer func() { view.Close(ending) }()
		display := options.Progress
		options.Progress = func(p coordinator.Progress) {
			view.Update(run, p)
			display(p)
		}
		a.say("watch and steer the run at %s", view.URL)
	} else if f.Stay {
		a.say("the run stays up; steer it with: diffnet inject %s cut|heal|loss|kill|revive|status|finish", j.dir.Path)
	}
	if err := j.dir.SaveCheckpoint(j.state); err != nil {
		return err
	}
	resume := a.offer("resume", j.dir)
	a.begin(firstRounds)
	err := j.carryOut(ctx, options, commands)

	a.begin(storing)
	failed := err != nil && !errors.Is(err, context.Canceled)
	if failed && !slices.ContainsFunc(run.Experiments, func(m record.Measurement) bool { return m.Rounds > 0 }) {
		return err
	}
	concluded := j.dir.SaveMeasurements(j.plan, run)
	if concluded == nil {
		concluded = a.conclude(j, run, f.output)
	}
	if unconcluded := concluded != nil && !isOutcome(concluded); unconcluded && !failed {
		err, failed = concluded, true
	}
	if failed {
		return fmt.Errorf("%w\nOnce that is mended, %s", err, resume)
	}
	ending = j.result.Headline()
	return cmp.Or(err, concluded)
}

// displayedOptions returns those of the flags, with hooks that put the run into words.
func (a *app) displayedOptions(dir *rundir.Dir, f *runFlags) coordinator.Options {
	display := &display{app: a, dir: dir.Path}
	options := f.Options
	options.Progress = display.progress
	options.Event = display.event
	options.Notice = func(text string) { a.say("%s", text) }
	if !f.Simulate && f.Server.URL != "" {
		a.say("using the NATS server at %s", f.Server.Address())
	}
	return options
}

// offer sets and returns the advice on how to go on with a run directory.
func (a *app) offer(command string, dir *rundir.Dir) string {
	advice := "go on with: diffnet " + command + " " + dir.Path
	if program.Allowed() {
		advice += " --allow-commands"
	}
	a.howToGoOn.Store(&advice)
	return advice
}

// carryOut runs the coordinator, with the run directory as its store and mailbox.
func (j job) carryOut(ctx context.Context, options coordinator.Options, commands chan<- coordinator.Command) error {
	serving, stopServing := context.WithCancel(ctx)
	served := j.dir.Serve(serving, commands)
	defer served()
	defer stopServing()
	defer j.dir.NoteProcesses(nil)
	options.Launched = j.dir.NoteProcesses
	options.Checkpoint = j.dir.SaveCheckpoint
	options.Keep = j.dir.Stream
	return coordinator.Run(ctx, j.plan, j.state, options)
}
