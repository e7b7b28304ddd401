package rundir

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/scenarios"
)

// Snapshot returns a directory's plan and the latest of what was measured, which is nil for a prediction alone.
// It takes no lock and writes nothing, so the directory may be read-only. It may be live too, since its files are replaced whole.
func Snapshot(path string) (*scenarios.Plan, *record.Run, error) {
	if info, err := os.Stat(path); err != nil {
		return nil, nil, input.Place{Source: path}.Errorf("not a run directory: %v", errors.Unwrap(err))
	} else if !info.IsDir() {
		return nil, nil, input.Place{Source: path}.Errorf("not a run directory: it is a file")
	}
	d := &Dir{Path: path}
	var run *record.Run
	switch err := checkExists(path); {
	case err == nil:
		if run, err = d.Measurements(); err != nil {
			return nil, nil, err
		}
	case IsShard(path) && !d.holdsPredictions():
		return nil, nil, err
	case d.lacks(resultFile) && !d.lacks(resolvedFile) && !d.lacks(lockFile):
		return nil, nil, input.Place{Source: path}.Errorf("the run has not stored a checkpoint yet")
	case d.lacks(resultFile) || d.lacks(scenarioFile):
		return nil, nil, err
	}
	plan, err := d.Plan()
	return plan, run, err
}

func (d *Dir) holdsPredictions() bool { return !d.lacks(draftsFile) && !d.lacks(resultFile) }

// HoldsInput reports whether a file is one of the copies that the directory at path keeps of its scenario's files.
func HoldsInput(path string, file fs.FileInfo) (holds bool) {
	// What cannot be read is not that file.
	_ = filepath.Walk(filepath.Join(path, "inputs"), func(_ string, info fs.FileInfo, err error) error {
		holds = holds || err == nil && os.SameFile(info, file)
		return nil
	})
	return holds
}
