package rundir

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/scenarios"
)

// This file is about the directory of one shard. It is a run directory with a manifest, which is written once the plan is stored.

const manifestFile = "shard.json"

// MostShards bounds their number.
const MostShards = 100_000

// Task is what a shard was asked to do, apart from its scenario.
type Task struct {
	// Command is run, simulate, predict or stress, and Flags holds those of its flags that change what it finds.
	Command string `json:"command"`
	Flags   string `json:"flags,omitempty"`
	record.Shard
}

// Runs reports whether the task measures anything.
func (t Task) Runs() bool { return t.Command == "run" || t.Command == "simulate" }

func (t Task) String() string {
	return strings.TrimSpace(fmt.Sprintf("%s --shard %s %s", t.Command, t.Shard, t.Flags))
}

// Manifest is the document in shard.json.
type Manifest struct {
	Format int `json:"format"`
	Task
	Scenario string `json:"scenario"`
	// Experiments counts those that the shard has whole, and Trials its share of a lone experiment's.
	Experiments int `json:"experiments"`
	Trials      int `json:"trials,omitempty"`
	// Ending is nil until all its work is stored.
	Ending *Ending `json:"finished"`
}

// Ending says how a shard finished. It holds only for as long as the stored scenario has the digest.
type Ending struct {
	ExitCode int    `json:"exit_code"`
	Digest   string `json:"scenario_digest"`
}

// Finished reports whether the shard has done all that a plan asks of it.
func (m *Manifest) Finished(plan *scenarios.Plan) bool {
	return m.Ending != nil && m.Ending.Digest == plan.Digest()
}

func newManifest(task Task, plan *scenarios.Plan) *Manifest {
	m := &Manifest{Format: record.Format, Task: task, Scenario: plan.Name, Experiments: len(plan.Experiments)}
	if plan.SharesTrials() {
		m.Experiments = 0
		_, m.Trials = plan.Shard().Trials(plan.Experiments[0].Trials)
	}
	return m
}

// IsShard reports whether a shard has begun in a directory.
func IsShard(path string) bool {
	info, err := os.Stat(filepath.Join(path, manifestFile))
	return err == nil && info.Mode().IsRegular()
}

func readManifest(path string) (*Manifest, error) {
	const mostBytes = 1 << 16
	place := input.Place{Source: filepath.Join(path, manifestFile)}
	data, err := input.ReadFile(place.Source, mostBytes)
	if err != nil {
		return nil, err
	}
	text, err := input.Text(place.Source, data, mostBytes)
	if err != nil {
		return nil, err
	}
	var m Manifest
	if err := json.Unmarshal([]byte(text), &m); err != nil {
		return nil, place.Errorf("the file is damaged: %v", err)
	}
	if err := checkFormat(place, m.Format); err != nil {
		return nil, err
	}
	known := m.Runs() || m.Command == "predict" || m.Command == "stress"
	if numbered := m.Index >= 1 && m.Index <= m.Count && m.Count <= MostShards; !known || !numbered {
		return nil, place.Errorf("the file is damaged: there is no such shard as `%s`", m.Task)
	}
	return &m, nil
}

// Claim takes hold of a shard's directory. It makes one, or else takes over what the same task has left for the same
// scenario, and refuses any other. It returns the plan to go on with, which in the second case is the stored one.
func Claim(path string, task Task, plan *scenarios.Plan) (*Dir, *scenarios.Plan, error) {
	if path == "" || !IsShard(path) {
		d, err := Create(path, plan)
		if err != nil {
			return nil, nil, err
		}
		d.Manifest = newManifest(task, plan)
		if err := d.markWhole(save(d, manifestFile, d.Manifest)); err != nil {
			d.Close()
			return nil, nil, err
		}
		return d, plan, nil
	}
	d, err := OpenShard(path)
	if err != nil {
		return nil, nil, err
	}
	stored, err := d.planOfTheSame(task, plan)
	if err != nil {
		d.Close()
		return nil, nil, err
	}
	return d, stored, nil
}

func (d *Dir) planOfTheSame(task Task, plan *scenarios.Plan) (*scenarios.Plan, error) {
	const advice = "a run never overwrites anything, so choose another folder with --out"
	place := input.Place{Source: d.Path}
	if d.Manifest.Task != task {
		return nil, place.Errorf("the folder is that of `%s`, and not of `%s`; %s", d.Manifest.Task, task, advice)
	}
	stored, err := d.Plan()
	if err != nil {
		return nil, err
	}
	if difference := stored.DifferenceFrom(plan); difference != "" {
		return nil, place.Errorf("the folder holds a shard of another scenario: %s; %s", difference, advice)
	}
	return stored, nil
}

// OpenShard is Open for a shard, which need not have measured anything.
func OpenShard(path string) (*Dir, error) {
	d, err := takeOver(path)
	if err != nil {
		return nil, err
	}
	if d.Manifest, err = readManifest(path); err != nil {
		d.Close()
		return nil, err
	}
	return d, nil
}

// Finish records that all the work of a shard is stored.
func (d *Dir) Finish(plan *scenarios.Plan, exitCode int) error {
	d.Manifest.Ending = &Ending{exitCode, plan.Digest()}
	return save(d, manifestFile, d.Manifest)
}

// whyShardHasNoMeasurements returns the error for a shard that has no checkpoint.
func whyShardHasNoMeasurements(path string) error {
	m, err := readManifest(path)
	if err != nil {
		return err
	}
	place := input.Place{Source: path}
	switch {
	case m.Trials > 0:
		return place.Errorf("shard %s has only %s, and no result of its own; join the shards with `diffnet merge`", m.Shard, input.Count(m.Trials, "trial"))
	case m.Experiments == 0:
		return place.Errorf("shard %s has no experiment; join the shards with `diffnet merge`", m.Shard)
	case m.Ending == nil:
		return place.Errorf("shard %s has stored no measurements; to go on, run its command again with the same --out", m.Shard)
	}
	return place.Errorf("it is a shard of %s, which stores no measurements; join the shards with `diffnet merge`", m.Command)
}
