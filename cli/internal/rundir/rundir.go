// Package rundir reads and writes run directories. docs/results.md lists their files.
// Each file is replaced whole, and a lock that ends with its process tells whether a run is live.
package rundir

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/gofrs/flock"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/scenarios"
)

// The files of a run directory.
const (
	scenarioFile     = "scenario.yaml"
	replayFile       = "replay.yaml"
	resolvedFile     = "resolved.cbor"
	checkpointFile   = "checkpoint.cbor"
	measurementsFile = "measurements.json"
	resultFile       = "result.json"
	processesFile    = "processes.json"
	lockFile         = ".lock"
	// unfinishedFile marks a directory whose making has not ended. Without a checkpoint or a result it holds nothing of worth.
	unfinishedFile = ".unfinished"
)

// defaultFolder holds the run directories that were given no name.
const defaultFolder = "runs"

// Dir is a run directory that this process holds. The system frees the lock
// however the process ends, so a held lock means a live run.
type Dir struct {
	Path string
	// Manifest is nil unless the directory is a shard's.
	Manifest *Manifest
	lock     *flock.Flock
}

// Create makes a directory for a new run and stores the plan in it. An empty
// path means a new folder under runs/. An earlier run is never overwritten.
func Create(path string, plan *scenarios.Plan) (*Dir, error) {
	if path == "" {
		name := regexp.MustCompile(`[^\pL\pN_-]+`).ReplaceAllString(input.Shorten(plan.Name), "-")
		path = filepath.Join(defaultFolder, fmt.Sprintf("%s-%s-%s", name, time.Now().Format("20060102-150405"), strings.ToLower(rand.Text()[:4])))
	}
	if err := os.MkdirAll(path, 0o777); err != nil {
		return nil, input.Place{Source: path}.Errorf("cannot make the run directory: %v; choose another with --out", errors.Unwrap(err))
	}
	// Checked before the lock so as to leave no trace, and after it because of races.
	if err := checkEmpty(path); err != nil {
		return nil, err
	}
	d, err := hold(path)
	if err != nil {
		return nil, err
	}
	if err := d.start(plan); err != nil {
		d.Close()
		return nil, err
	}
	return d, nil
}

// start stores the plan, in the place of what a start that was cut short has left.
func (d *Dir) start(plan *scenarios.Plan) error {
	if err := checkEmpty(d.Path); err != nil {
		return err
	}
	for _, name := range leftovers {
		if err := os.RemoveAll(filepath.Join(d.Path, name)); err != nil {
			return err
		}
	}
	if err := os.WriteFile(filepath.Join(d.Path, unfinishedFile), nil, 0o666); err != nil {
		return err
	}
	return d.SavePlan(plan)
}

// markWhole ends the making of a directory, if writing its first checkpoint or result has given no error.
func (d *Dir) markWhole(err error) error {
	if err == nil {
		_ = os.Remove(filepath.Join(d.Path, unfinishedFile)) // beside those files the mark means nothing
	}
	return err
}

// leftovers names all that is written before the first checkpoint or result. The Python package adds its labels.
var leftovers = []string{
	"inputs", scenarioFile, resolvedFile, "python-labels.json",
	temporaryName(scenarioFile), temporaryName(resolvedFile), temporaryName(checkpointFile), temporaryName(resultFile),
	temporaryName(manifestFile), temporaryName(measurementsFile),
}

func checkEmpty(path string) error {
	entries, err := os.ReadDir(path)
	if err != nil {
		return input.Place{Source: path}.Errorf("%v", errors.Unwrap(err))
	}
	unfinished := slices.ContainsFunc(entries, func(entry fs.DirEntry) bool { return entry.Name() == unfinishedFile })
	counts := func(entry fs.DirEntry) bool {
		name := entry.Name()
		return name != lockFile && name != unfinishedFile && (!unfinished || !slices.Contains(leftovers, name))
	}
	if slices.ContainsFunc(entries, counts) {
		return input.Place{Source: path}.Errorf("the folder is not empty, and a run never overwrites anything; choose another with --out, or go on with `diffnet resume`")
	}
	return nil
}

// Open takes hold of an existing run directory.
func Open(path string) (*Dir, error) {
	if err := checkExists(path); err != nil {
		return nil, err
	}
	if IsShard(path) {
		return OpenShard(path)
	}
	return takeOver(path)
}

func takeOver(path string) (*Dir, error) {
	d, err := hold(path)
	if err == nil {
		_ = os.RemoveAll(filepath.Join(path, mailbox)) // what is there was meant for an earlier process
	}
	return d, err
}

func checkExists(path string) error {
	for _, name := range []string{checkpointFile, measurementsFile} {
		if _, err := os.Stat(filepath.Join(path, name)); err == nil {
			return nil
		}
	}
	if IsShard(path) {
		return whyShardHasNoMeasurements(path)
	}
	return input.Place{Source: path}.Errorf("not a run directory: it has no %s, which predict and stress do not write", checkpointFile)
}

var errLive = input.Place{}.Errorf("a run is live in this folder; wait for it, or stop it with Ctrl-C")

func hold(path string) (*Dir, error) {
	d := &Dir{Path: path, lock: flock.New(filepath.Join(path, lockFile))}
	switch held, err := d.lock.TryLock(); {
	case errors.Is(err, fs.ErrPermission):
		return nil, input.Place{Source: path}.Errorf("cannot write to the folder: permission denied")
	case err != nil:
		return nil, fmt.Errorf("locking %s: %w", path, err)
	case !held:
		return nil, fmt.Errorf("%s: %w", path, errLive)
	}
	return d, nil
}

// Close lets go of the directory.
func (d *Dir) Close() { _ = d.lock.Unlock() }

// Plan loads the stored scenario, with further settings. The first release did not store what that resolved to.
func (d *Dir) Plan(settings ...string) (*scenarios.Plan, error) {
	path := filepath.Join(d.Path, scenarioFile)
	if d.lacks(resolvedFile) {
		return scenarios.Load(path, settings...)
	}
	resolved, err := d.unseal(resolvedFile, "the file is damaged; without it, the network and data are made again from "+scenarioFile)
	if err != nil {
		return nil, err
	}
	plan, err := scenarios.LoadResolved(path, resolved, settings...)
	if err == nil && d.Manifest != nil {
		plan.Name = d.Manifest.Scenario
	}
	return plan, err
}

func (d *Dir) lacks(name string) bool {
	_, err := os.Stat(filepath.Join(d.Path, name))
	return errors.Is(err, fs.ErrNotExist)
}

// SavePlan stores the scenario as it is run, what it resolved to, and copies of the files that it names.
func (d *Dir) SavePlan(plan *scenarios.Plan) error {
	for _, file := range plan.Files() {
		if err := d.Write(file.Name, file.Data); err != nil {
			return err
		}
	}
	resolved, err := plan.Resolved()
	if err != nil {
		return err
	}
	if err := d.seal(resolvedFile, writing(resolved)); err != nil {
		return err
	}
	source, err := plan.Source()
	if err != nil {
		return err
	}
	return d.Write(scenarioFile, source)
}

// Write replaces a file atomically: after a crash or on a full disk, it is
// either whole or as it was.
func (d *Dir) Write(name string, data []byte) error {
	return writeAtomically(filepath.Join(d.Path, name), data)
}

// Stream is Write for a file that is written bit by bit.
func (d *Dir) Stream(name string, write func(io.Writer) error) error {
	return StreamAtomically(filepath.Join(d.Path, name), write)
}

func writeAtomically(path string, data []byte) error { return StreamAtomically(path, writing(data)) }

// writing returns a function that writes data.
func writing(data []byte) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	}
}

// temporaryName is fixed, so that the next write removes what a crash left.
func temporaryName(name string) string { return "." + name + ".tmp" }

// StreamAtomically replaces a file by what write produces, or leaves it as it is.
func StreamAtomically(path string, write func(io.Writer) error) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	temporary := filepath.Join(filepath.Dir(path), temporaryName(filepath.Base(path)))
	file, err := os.Create(temporary)
	if err != nil {
		return err
	}
	err = errors.Join(write(file), file.Sync(), file.Close())
	if err == nil {
		err = os.Rename(temporary, path)
	}
	if err != nil {
		_ = os.Remove(temporary)
	}
	return err
}
