package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/cli/internal/rundir"
	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/system/version"
	"github.com/diffnet/diffnet/scenarios"
)

// This file carries out one shard of a command. docs/cluster.md describes shards.

// shardFlag is the value of --shard.
type shardFlag struct{ record.Shard }

func (f *shardFlag) addTo(command *cobra.Command) {
	command.Flags().Var(f, "shard", "do only part `I/N` of the work, with I from 1; merge joins the N parts")
}

func (f *shardFlag) Type() string { return "shard" }

func (f *shardFlag) String() string {
	if f.IsWhole() {
		return ""
	}
	return f.Shard.String()
}

func (f *shardFlag) Set(text string) error {
	first, second, _ := strings.Cut(text, "/")
	index, badIndex := strconv.Atoi(strings.TrimSpace(first))
	count, badCount := strconv.Atoi(strings.TrimSpace(second))
	switch {
	case badIndex != nil || badCount != nil:
		return errors.New("expected I/N, such as 2/8 for the second of eight shards")
	case count < 1 || count > rundir.MostShards:
		return fmt.Errorf("the number of shards must be between 1 and %d", rundir.MostShards)
	case index < 1 || index > count:
		return fmt.Errorf("the shards count from 1 to %d", count)
	}
	f.Shard = record.Shard{Index: index, Count: count}
	return nil
}

// shardWork does what is left of a shard that has experiments or trials.
type shardWork func(dir *rundir.Dir, plan *scenarios.Plan) error

// inShard does some work in a shard's directory, which it makes unless an earlier call has.
func (a *app) inShard(out string, task rundir.Task, plan *scenarios.Plan, asJSON bool, work shardWork) error {
	a.begin(storing)
	dir, plan, err := rundir.Claim(out, task, plan)
	if err != nil {
		return err
	}
	defer dir.Close()
	a.howToGoOn.Store(new("to go on, run the same command with --out " + dir.Path))
	return a.goOnWithShard(dir, plan, asJSON, work)
}

func (a *app) goOnWithShard(dir *rundir.Dir, plan *scenarios.Plan, asJSON bool, work shardWork) error {
	m := dir.Manifest
	if m.Finished(plan) {
		return a.repeatEnding(dir, asJSON)
	}
	a.say("shard %s has %s", m.Shard, shareOf(plan))
	if m.Experiments+m.Trials == 0 {
		a.introduce(plan)
		return a.finishWithoutResult(dir, plan, asJSON)
	}
	return work(dir, plan)
}

// shareOf says what a shard's plan holds.
func shareOf(plan *scenarios.Plan) string {
	if !plan.SharesTrials() {
		return fmt.Sprintf("%d of %s", len(plan.Experiments), input.Count(plan.SweepSize(), "experiment"))
	}
	all := plan.Experiments[0].Trials
	_, own := plan.Shard().Trials(all)
	return fmt.Sprintf("%d of %s", own, input.Count(all, "trial"))
}

// shardLine ends a summary, so that nobody takes a shard's verdict for the whole sweep's.
func shardLine(plan *scenarios.Plan) string {
	if plan.Shard().IsWhole() {
		return ""
	}
	return fmt.Sprintf("That is shard %s alone, with %s.\n", plan.Shard(), shareOf(plan))
}

// repeatEnding changes nothing, and ends as the shard did.
func (a *app) repeatEnding(dir *rundir.Dir, asJSON bool) error {
	text := fmt.Sprintf("Shard %s in %s has finished already, so there is nothing to do.\n", dir.Manifest.Shard, dir.Path)
	if asJSON {
		document, err := dir.ResultAsStored()
		if err != nil {
			return err
		}
		text = string(document)
	}
	return cmp.Or(a.print(text), outcomes[dir.Manifest.Ending.ExitCode])
}

// finishWithoutResult ends a shard that has no whole experiment, and so no verdict.
func (a *app) finishWithoutResult(dir *rundir.Dir, plan *scenarios.Plan, asJSON bool) error {
	result := emptyResult(plan)
	if err := dir.SaveResult(result); err != nil {
		return err
	}
	if err := dir.Finish(plan, exitDone); err != nil {
		return err
	}
	return a.show(result, asJSON, func() string {
		return fmt.Sprintf("Shard %s has finished. It has no result of its own; join all shards with: diffnet merge DIR... --out DIR\n", plan.Shard())
	})
}

func emptyResult(plan *scenarios.Plan) *analysis.Result {
	return &analysis.Result{
		Format: record.Format, Version: version.String(), Scenario: plan.Name, Shard: plan.Shard(), Experiments: []*analysis.Experiment{},
	}
}

// predictFrom is predictPlan with drafts, which it completes. It also gives the theory's warnings.
func (a *app) predictFrom(ctx context.Context, plan *scenarios.Plan, drafts []analysis.Draft) (*analysis.Result, error) {
	a.introduce(plan)
	a.begin(predicting)
	result, err := interruptible(ctx, func() (*analysis.Result, error) { return analysis.PredictFrom(plan, drafts), plan.Err() })
	if err == nil {
		a.warnOfTheory(plan, result)
	}
	return result, err
}

// predictStored gives a job that has its directory and its plan the theory. A shard works that out only once.
func (a *app) predictStored(ctx context.Context, j *job) (err error) {
	if j.dir.Manifest == nil {
		j.result, err = a.predictPlan(ctx, j.plan)
		return err
	}
	j.drafts = j.dir.Drafts(j.plan)
	if j.result, err = a.predictFrom(ctx, j.plan, j.drafts); err != nil {
		return err
	}
	return j.dir.SaveDrafts(j.plan, j.drafts)
}

// finishShard marks a job whose result is stored, if it is a shard's and all its experiments have ended.
func (j job) finishShard() error {
	interrupted := func(e *analysis.Experiment) bool { return e.Outcome != nil && e.Status == record.Interrupted }
	if j.dir.Manifest == nil || slices.ContainsFunc(j.result.Experiments, interrupted) {
		return nil
	}
	j.result.AddPaths(j.drafts)
	if err := j.dir.SaveDrafts(j.plan, j.drafts); err != nil {
		return err
	}
	return j.dir.Finish(j.plan, exitCodeOf(outcomeOf(j.result)))
}

func (a *app) predictShard(ctx context.Context, from source, out string, asJSON bool) error {
	plan, err := a.load(ctx, from, acceptAny)
	if err != nil {
		return err
	}
	if out == "" { // as without --shard, nothing is stored
		return a.showShardPrediction(ctx, plan, asJSON)
	}
	task := rundir.Task{Command: "predict", Shard: plan.Shard()}
	return a.inShard(out, task, plan, asJSON, func(dir *rundir.Dir, plan *scenarios.Plan) error {
		j := job{dir: dir, plan: plan}
		if err := a.predictStored(ctx, &j); err != nil {
			return err
		}
		a.begin(storing)
		if err := dir.SaveResult(j.result); err != nil {
			return err
		}
		if err := j.finishShard(); err != nil {
			return err
		}
		return a.showPrediction(j.result, asJSON)
	})
}

func (a *app) showShardPrediction(ctx context.Context, plan *scenarios.Plan, asJSON bool) error {
	a.say("shard %s has %s; without --out it stores nothing to merge", plan.Shard(), shareOf(plan))
	if len(plan.Experiments) == 0 {
		return a.show(emptyResult(plan), asJSON, func() string { return "" })
	}
	result, err := a.predictFrom(ctx, plan, make([]analysis.Draft, len(plan.Experiments)))
	if err != nil {
		return err
	}
	return a.showPrediction(result, asJSON)
}

// runShard returns the work of run and simulate.
func (a *app) runShard(ctx context.Context, f *runFlags) shardWork {
	return func(dir *rundir.Dir, plan *scenarios.Plan) (err error) {
		if plan.SharesTrials() {
			return a.runTrials(ctx, dir, plan, f)
		}
		j := job{dir: dir, plan: plan, state: coordinator.NewState(plan)}
		if dir.HasCheckpoint() {
			if j.state, err = dir.Checkpoint(); err != nil {
				return err
			}
		}
		if err := a.predictStored(ctx, &j); err != nil {
			return err
		}
		a.warnOfLength(j.result, f.Options)
		return a.measure(ctx, j, f)
	}
}

func (a *app) runTrials(ctx context.Context, dir *rundir.Dir, plan *scenarios.Plan, f *runFlags) error {
	a.introduce(plan)
	limitGarbage(plan)
	options := a.displayedOptions(dir, f)
	options.Launched = dir.NoteProcesses
	defer dir.NoteProcesses(nil)
	a.begin(firstRounds)
	if err := coordinator.RunTrials(ctx, plan, dir, options); err != nil {
		return err
	}
	return a.finishWithoutResult(dir, plan, f.json)
}

// resumeUnmeasuredShard goes on with one that has no checkpoint, since it has no whole experiment or has not come so far.
func (a *app) resumeUnmeasuredShard(ctx context.Context, dir *rundir.Dir, f *runFlags) error {
	place := input.Place{Source: dir.Path}
	if !dir.Manifest.Runs() {
		return place.Errorf("it is a shard of %s, which goes on when its command is run again with the same --out", dir.Manifest.Command)
	}
	if f.settings != nil {
		return place.Errorf("this shard cannot be given other rounds; merge the shards, and resume the merged run")
	}
	plan, err := dir.Plan()
	if err != nil {
		return err
	}
	f.Simulate = dir.Manifest.Command == "simulate"
	if err := f.checkPlan(plan); err != nil {
		return err
	}
	return a.goOnWithShard(dir, plan, f.json, a.runShard(ctx, f))
}
