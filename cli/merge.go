package cli

import (
	"context"
	"errors"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/diffnet/diffnet/cli/internal/rundir"
	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/system/launch"
	"github.com/diffnet/diffnet/scenarios"
)

// merger joins the shards of one command.
type merger struct {
	*app
	shards rundir.Shards
	plan   *scenarios.Plan
	out    string
	output
}

func (a *app) mergeCommand() *cobra.Command {
	m := &merger{app: a}
	command := &cobra.Command{
		Use:   "merge DIR...",
		Short: "Join the shards of a command into the run directory that it would have written without --shard",
		Example: `  diffnet simulate paper --shard 1/2 --out shards/1
  diffnet simulate paper --shard 2/2 --out shards/2
  diffnet merge shards/* --out whole`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 {
				return errors.New("give the directories of all the shards")
			}
			return nil
		},
		RunE: func(command *cobra.Command, args []string) error {
			if err := m.check(); err != nil {
				return err
			}
			return m.merge(command.Context(), args)
		},
	}
	m.addWithDrawTo(command)
	command.Flags().StringVar(&m.out, "out", "", "write the merged run to `DIR` (default: a new folder under runs/)")
	return command
}

func (m *merger) merge(ctx context.Context, paths []string) (err error) {
	m.begin(loading)
	if m.out != "" { // a link before ".." must not lead to another folder than was checked
		m.out = filepath.Clean(m.out)
	}
	if m.shards, err = rundir.FindShards(paths); err != nil {
		return err
	}
	if err := m.shards.CheckTarget(m.out); err != nil {
		return err
	}
	if m.plan, err = interruptible(ctx, m.shards.Plan); err != nil {
		return err
	}
	switch m.shards[0].Manifest.Command {
	case "predict":
		return m.mergePredictions(ctx)
	case "stress":
		return m.mergeFindings(ctx)
	}
	return m.mergeRuns(ctx)
}

func (m *merger) mergePredictions(ctx context.Context) error {
	result, err := m.predictFrom(ctx, m.plan, m.shards.Drafts(m.plan))
	if err != nil {
		return err
	}
	m.begin(storing)
	if err := store(m.out, m.plan, result); err != nil {
		return err
	}
	return m.showPrediction(result, m.json)
}

func (m *merger) mergeFindings(ctx context.Context) error {
	f := &stressFlags{out: m.out, output: m.output}
	if err := f.takeSearchFlags(m.shards[0].Manifest.Flags); err != nil {
		return input.Place{Source: m.shards[0].Path}.Errorf("its manifest is damaged: %v", err)
	}
	f.Recall = func(position int) []byte { return m.shards[position%len(m.shards)].FindingsOn(m.plan, position) }
	return m.stressAnew(ctx, m.plan, f)
}

func (m *merger) mergeRuns(ctx context.Context) (err error) {
	j := job{plan: m.plan}
	m.begin(merging)
	if j.state, err = interruptible(ctx, func() (*coordinator.State, error) { return m.mergeStates(ctx) }); err != nil {
		return err
	}
	if j.result, err = m.predictFrom(ctx, m.plan, m.shards.Drafts(m.plan)); err != nil {
		return err
	}
	m.begin(storing)
	if j.dir, err = rundir.Create(m.out, m.plan); err != nil {
		return err
	}
	defer j.dir.Close()
	if err := m.storeMeasurements(j); err != nil {
		return err
	}
	m.offer("analyze", j.dir)
	return m.conclude(j, &j.state.Record, m.output)
}

func (m *merger) mergeStates(ctx context.Context) (*coordinator.State, error) {
	if m.shards[0].Manifest.Trials > 0 {
		return m.mergeTrials(ctx)
	}
	states, err := m.shards.States()
	if err != nil {
		return nil, err
	}
	state, err := coordinator.MergeExperiments(m.plan, states)
	if err != nil {
		return nil, input.Place{}.Errorf("the shards' checkpoints do not fit their scenario; was one of their files replaced?")
	}
	return state, nil
}

func (m *merger) mergeTrials(ctx context.Context) (*coordinator.State, error) {
	if err := launch.CheckMemory(m.plan.Footprint()-float64(heldMemory()), 0); err != nil {
		return nil, input.Place{Source: m.plan.Name}.Errorf("merging all the trials %v", err)
	}
	limitGarbage(m.plan)
	stores := make([]coordinator.LegStore, len(m.shards))
	for i, dir := range m.shards {
		stores[i] = dir
	}
	return coordinator.MergeTrials(ctx, m.plan, stores, (&display{app: m.app}).progress)
}

func (m *merger) storeMeasurements(j job) error {
	if j.state.Memories == nil {
		m.say("the nodes' states are too large to join, so they stay with the shards, and the merged run cannot be given more rounds")
	} else if err := j.dir.SaveCheckpoint(j.state); err != nil {
		return err
	}
	if err := m.shards.CopyProgramFiles(j.dir); err != nil {
		return err
	}
	return j.dir.SaveMeasurements(j.plan, &j.state.Record)
}
