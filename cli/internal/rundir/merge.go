package rundir

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/system/launch"
	"github.com/diffnet/diffnet/scenarios"
)

// This file reads the directories that a merge joins. It takes no lock on them, and writes nothing into them.

// Shards holds all those of one task, in order. Each has finished.
type Shards []*Dir

// FindShards returns the shards in some directories. Its error names all that are missing, doubled or unfinished.
func FindShards(paths []string) (Shards, error) {
	var found []*Dir
	var problems []string
	for _, path := range paths {
		if !IsShard(path) {
			problems = append(problems, path+": "+whyNoShard(path))
			continue
		}
		manifest, err := readManifest(path)
		if err != nil {
			return nil, err
		}
		found = append(found, &Dir{Path: path, Manifest: manifest})
		if first := found[0]; !manifest.belongsWith(first.Manifest.Task) {
			return nil, input.Place{Source: path}.Errorf("it is a shard of another run than %s: `%s` does not go with `%s`", first.Path, manifest.Task, first.Manifest.Task)
		}
	}
	shards, disorder := putInOrder(found)
	problems = slices.Concat(disorder, problems)
	if len(problems) > 0 {
		return nil, refuseMerge(problems)
	}
	return shards, nil
}

func (t Task) belongsWith(other Task) bool {
	t.Index = other.Index
	return t == other
}

func whyNoShard(path string) string {
	switch info, err := os.Stat(path); {
	case err != nil:
		return errors.Unwrap(err).Error()
	case info.IsDir() && checkEmpty(path) == nil:
		return "it is unfinished, and has stored nothing yet; run its command again"
	}
	return "it is no folder that a command with --shard has written, since it has no " + manifestFile
}

// putInOrder also says what keeps the shards from being complete.
func putInOrder(found []*Dir) (shards Shards, problems []string) {
	if found == nil {
		return nil, nil
	}
	shards = make(Shards, found[0].Manifest.Count)
	for _, d := range found {
		m := d.Manifest
		if earlier := shards[m.Index-1]; earlier != nil {
			problems = append(problems, fmt.Sprintf("shard %s is given twice, as %s and as %s", m.Shard, earlier.Path, d.Path))
		}
		if m.Ending == nil {
			problems = append(problems, d.unfinished())
		}
		shards[m.Index-1] = d
	}
	var missing []string
	for i, d := range shards {
		if d == nil {
			missing = append(missing, record.Shard{Index: i + 1, Count: len(shards)}.String())
		}
	}
	switch {
	case len(missing) == 1:
		problems = append([]string{"shard " + missing[0] + " is missing"}, problems...)
	case len(missing) > 1:
		problems = append([]string{"shards " + input.List(missing, mostNamed) + " are missing"}, problems...)
	}
	return shards, problems
}

func (d *Dir) unfinished() string {
	return fmt.Sprintf("shard %s in %s is unfinished; wait for it, or run its command again with the same --out", d.Manifest.Shard, d.Path)
}

const mostNamed = 50

func refuseMerge(problems []string) error {
	if hidden := len(problems) - mostNamed; hidden > 0 {
		problems = append(problems[:mostNamed], "and "+strconv.Itoa(hidden)+" more")
	}
	if len(problems) == 1 {
		return input.Place{}.Errorf("%s", problems[0])
	}
	return input.Place{}.Errorf("the shards cannot be merged:\n  %s", strings.Join(problems, "\n  "))
}

// CheckTarget refuses a folder for the merged run that is taken, or that is or lies in a shard's.
func (s Shards) CheckTarget(path string) error {
	path = cmp.Or(path, defaultFolder)
	folder, err := nearestExisting(path)
	if err != nil {
		return input.Place{Source: path}.Errorf("%v", err)
	}
	for _, d := range s {
		if liesIn(folder, d.Path) {
			return input.Place{Source: path}.Errorf("a merge never writes into a shard's folder, which %s is; choose another with --out", d.Path)
		}
	}
	if _, err := os.Stat(path); err == nil && path != defaultFolder {
		return checkEmpty(path)
	}
	return nil
}

// nearestExisting returns the real path of a folder, or else of the nearest above it that exists.
func nearestExisting(path string) (string, error) {
	for {
		resolved, err := filepath.EvalSymlinks(path)
		if err == nil && !filepath.IsAbs(resolved) {
			here, _ := os.Getwd()
			return filepath.EvalSymlinks(here + string(filepath.Separator) + resolved)
		}
		if err == nil || path == filepath.Dir(path) {
			return resolved, err
		}
		path = filepath.Dir(path)
	}
}

// liesIn reports whether a real path is a folder, or lies within it.
func liesIn(path, folder string) bool {
	return sameFile(path, folder) || path != filepath.Dir(path) && liesIn(filepath.Dir(path), folder)
}

func sameFile(a, b string) bool {
	first, err := os.Stat(a)
	second, otherErr := os.Stat(b)
	return err == nil && otherErr == nil && os.SameFile(first, second)
}

// Plan returns that of the whole scenario. It refuses shards of different scenarios.
func (s Shards) Plan() (*scenarios.Plan, error) {
	var stored []scenarios.Stored
	for _, d := range s {
		resolved, err := d.unseal(resolvedFile, "the file is damaged; remove the shard's folder, and run the shard again")
		if err != nil {
			return nil, err
		}
		stored = append(stored, scenarios.Stored{Path: filepath.Join(d.Path, scenarioFile), Resolved: resolved})
	}
	plan, err := scenarios.LoadMerged(stored)
	if err != nil {
		return nil, err
	}
	plan.Name = s[0].Manifest.Scenario
	for _, d := range s {
		if !d.Manifest.Finished(plan) {
			return nil, input.Place{Source: d.Path}.Errorf("shard %s is unfinished, since its %s has changed after it ended; go on with `diffnet resume`",
				d.Manifest.Shard, scenarioFile)
		}
	}
	return plan, nil
}

// Drafts returns one for each experiment of the whole plan.
func (s Shards) Drafts(plan *scenarios.Plan) []analysis.Draft {
	byShard := make([][]analysis.Draft, len(s))
	for i, d := range s {
		byShard[i] = d.Drafts(plan)
	}
	return record.Interleave(byShard)
}

// States returns those of shards that have whole experiments. Where they are too large together, it leaves out their Memories.
func (s Shards) States() ([]*coordinator.State, error) {
	const mostBytes, bytesInMemoryPerByte = 1 << 30, 5
	var size float64
	for _, d := range s {
		if info, err := os.Stat(filepath.Join(d.Path, checkpointFile)); err == nil {
			size += float64(info.Size())
		}
	}
	read := (*Dir).Checkpoint
	if size > mostBytes || launch.CheckMemory(bytesInMemoryPerByte*size, 0) != nil {
		read = (*Dir).checkpointWithoutMemories
	}
	var states []*coordinator.State
	for _, d := range s {
		if d.Manifest.Experiments == 0 { // those are the last
			break
		}
		state, err := read(d)
		if err != nil {
			return nil, err
		}
		if slices.ContainsFunc(state.Record.Experiments, isInterrupted) {
			return nil, input.Place{}.Errorf("%s", d.unfinished())
		}
		states = append(states, state)
	}
	return states, nil
}

func isInterrupted(m record.Measurement) bool { return m.Status == record.Interrupted }

// CopyProgramFiles gives a merged run those that users' programs have left in the shards.
func (s Shards) CopyProgramFiles(to *Dir) error {
	for _, d := range s {
		if d.lacks("programs") {
			continue
		}
		files := os.DirFS(d.Path)
		err := fs.WalkDir(files, "programs", func(name string, entry fs.DirEntry, err error) error {
			if err != nil || !entry.Type().IsRegular() {
				return err
			}
			return to.Stream(name, func(w io.Writer) error { return copyFile(w, files, name) })
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func copyFile(to io.Writer, files fs.FS, name string) error {
	file, err := files.Open(name)
	if err != nil {
		return err
	}
	_, err = io.Copy(to, file)
	return errors.Join(err, file.Close())
}
