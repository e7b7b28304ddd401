package rundir

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/cli/internal/stress"
	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/record/presentation"
	"github.com/diffnet/diffnet/scenarios"
)

// SaveMeasurements stores what was measured, and a scenario that replays the
// run if anything unscripted happened in it.
func (d *Dir) SaveMeasurements(plan *scenarios.Plan, run *record.Run) error {
	if err := d.Stream(measurementsFile, func(w io.Writer) error { return writeMeasurements(w, *run) }); err != nil {
		return err
	}
	replay, err := plan.Replay(run)
	if err != nil || replay == nil {
		return err
	}
	return d.Write(replayFile, replay)
}

// writeMeasurements encodes one experiment at a time, since the text of a merged run may take gigabytes.
func writeMeasurements(w io.Writer, run record.Run) error {
	experiments := run.Experiments
	run.Experiments = []record.Measurement{}
	frame, err := json.Marshal(run)
	if err != nil {
		return err
	}
	frame = record.Indent(frame)
	listEnd := bytes.LastIndexByte(frame, ']') // the experiments come last
	if _, err := w.Write(frame[:listEnd]); err != nil {
		return err
	}
	before := "\n  "
	for _, m := range experiments {
		text, err := json.Marshal(m)
		if err != nil {
			return err
		}
		text = bytes.ReplaceAll(bytes.TrimSpace(record.Indent(text)), []byte("\n"), []byte("\n  "))
		if _, err := w.Write(append([]byte(before), text...)); err != nil {
			return err
		}
		before = ",\n  "
	}
	_, err = fmt.Fprintf(w, "\n %s", frame[listEnd:])
	return err
}

// Reproducer returns the name of the scenario that repeats the run.
func (d *Dir) Reproducer() string {
	if _, err := os.Stat(filepath.Join(d.Path, replayFile)); err == nil {
		return replayFile
	}
	return scenarioFile
}

// Measurements returns the latest of what was measured. A run that was killed has only its
// checkpoint, and one that was killed after it was resumed has a checkpoint that is further on.
func (d *Dir) Measurements() (*record.Run, error) {
	state, unusable := d.Checkpoint()
	if d.lacks(measurementsFile) {
		if unusable != nil {
			return nil, unusable
		}
		return &state.Record, nil
	}
	run, err := d.readMeasurements()
	if err == nil && unusable == nil && isFurtherOn(&state.Record, run) {
		return &state.Record, nil
	}
	return run, err
}

// isFurtherOn goes by the content, since copying a directory changes its files' times.
func isFurtherOn(run, other *record.Run) bool {
	if run.ID != other.ID || len(run.Experiments) != len(other.Experiments) {
		return false
	}
	for i, m := range run.Experiments {
		if m.Rounds > other.Experiments[i].Rounds {
			return true
		}
	}
	return false
}

func (d *Dir) readMeasurements() (*record.Run, error) {
	place := input.Place{Source: filepath.Join(d.Path, measurementsFile)}
	data, err := input.ReadFile(place.Source, maxStoredBytes)
	if err != nil {
		return nil, err
	}
	text, err := input.Text(place.Source, data, maxStoredBytes)
	if err != nil {
		return nil, err
	}
	var run record.Run
	if err := json.Unmarshal([]byte(text), &run); err != nil {
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			place.Line = 1 + strings.Count(text[:syntax.Offset], "\n")
		}
		return nil, place.Errorf("the measurements are damaged: %v", err)
	}
	return &run, checkFormat(place, run.Format)
}

// SaveResult stores result.json.
func (d *Dir) SaveResult(result *analysis.Result) error {
	return d.markWhole(save(d, resultFile, result))
}

// SaveFindings stores that of diffnet stress.
func (d *Dir) SaveFindings(result *stress.Result) error {
	return d.markWhole(save(d, resultFile, result))
}

// RemoveFiguresOtherThan removes the files that have the name of a figure and are not among some, which are given
// from the run directory. It leaves a user's other files alone, and returns the names of those that it removed.
func (d *Dir) RemoveFiguresOtherThan(kept []string) (removed []string, err error) {
	const folder = "figures"
	entries, err := os.ReadDir(filepath.Join(d.Path, folder))
	if err != nil {
		return nil, err
	}
	for _, entry := range entries {
		name := entry.Name()
		if entry.IsDir() || !presentation.IsFigureFile(name) || slices.Contains(kept, folder+"/"+name) {
			continue
		}
		if err := os.Remove(filepath.Join(d.Path, folder, name)); err != nil {
			return removed, err
		}
		removed = append(removed, name)
	}
	return removed, nil
}

// ResultAsStored returns the text of result.json.
func (d *Dir) ResultAsStored() ([]byte, error) {
	return input.ReadFile(filepath.Join(d.Path, resultFile), maxStoredBytes)
}

// NoteProcesses stores which process hosts which nodes. With nil it removes the file.
// The list is a convenience, and a full disk shows at the next checkpoint.
func (d *Dir) NoteProcesses(placements []coordinator.Placement) {
	if placements == nil {
		_ = os.RemoveAll(filepath.Join(d.Path, processesFile))
	} else {
		_ = save(d, processesFile, placements)
	}
}

// Document is a value that is stored as JSON.
type Document interface {
	*analysis.Result | *stress.Result | []coordinator.Placement | *Manifest
}

func save[T Document](d *Dir, name string, document T) error {
	text, err := json.Marshal(document)
	if err != nil {
		return err
	}
	return d.Write(name, record.Indent(text))
}
