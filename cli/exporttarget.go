package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"os"
	"path/filepath"
	"syscall"

	"github.com/diffnet/diffnet/cli/internal/arraywriter"
	"github.com/diffnet/diffnet/cli/internal/rundir"
	"github.com/diffnet/diffnet/internal/input"
)

// exportTarget is the file that export writes.
type exportTarget struct {
	path   string
	format arraywriter.Format
}

// chooseExportTarget refuses a bad path before any time is spent on the run in dir.
func chooseExportTarget(path, dir string, force bool) (exportTarget, error) {
	place, folder := input.Place{Source: path}, filepath.Dir(path)
	format, known := arraywriter.FormatOf(path)
	if !known {
		return exportTarget{}, place.Errorf("the name must end in .mat, for MATLAB and Octave, or in .npz, for NumPy")
	}
	if info, err := os.Stat(folder); errors.Is(err, fs.ErrNotExist) || err == nil && !info.IsDir() {
		return exportTarget{}, place.Errorf("there is no folder %s", folder)
	}
	switch info, err := os.Stat(path); {
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return exportTarget{}, place.Errorf("%v", errors.Unwrap(err))
	case !info.Mode().IsRegular():
		return exportTarget{}, place.Errorf("this is a folder or a device; give the name of a file")
	case rundir.HoldsInput(dir, info):
		return exportTarget{}, place.Errorf("this is one of the run's own inputs; choose another name")
	case !force:
		return exportTarget{}, place.Errorf("the file exists; choose another name, or replace it with --force")
	}
	return exportTarget{path, format}, nil
}

// write leaves the file whole, or after an error or Ctrl-C as it was.
func (t exportTarget) write(ctx context.Context, variables iter.Seq[arraywriter.Variable]) error {
	err := rundir.StreamAtomically(t.path, func(file io.Writer) error { return t.format.Write(cancellable{ctx, file}, variables) })
	cause, _ := errors.AsType[syscall.Errno](err)
	if badPath := errors.Is(cause, fs.ErrPermission) || cause == syscall.EROFS || cause == syscall.ENAMETOOLONG; badPath {
		return input.Place{Source: t.path}.Errorf("cannot write the file: %v", cause)
	}
	if err != nil {
		return fmt.Errorf("writing %s: %w", t.path, err)
	}
	return nil
}

// cancellable is a writer that fails once its context has ended.
type cancellable struct {
	ctx  context.Context
	file io.Writer
}

func (c cancellable) Write(data []byte) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	return c.file.Write(data)
}
