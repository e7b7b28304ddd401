package crew

import (
	"errors"
	"io/fs"
	"os/exec"
	"path/filepath"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/system/guest"
	"github.com/diffnet/diffnet/internal/system/launch"
	"github.com/diffnet/diffnet/internal/system/program"
)

// Check returns an *input.Error if a guest, which may be nil, cannot be run in so many trials.
// With here false, its copies will run on other hosts, which make their own checks.
func Check(spec *guest.Spec, trials int, here bool) error {
	if spec == nil {
		return nil
	}
	if err := program.Refuse(spec.Place, spec.Key, spec.Command); err != nil || !here {
		return err
	}
	if _, err := exec.LookPath(spec.Command[0]); err != nil {
		return spec.Place.Errorf("%s: cannot run %q: %s", spec.Key, filepath.Base(spec.Command[0]), whyNotRunnable(err))
	}
	if err := launch.CheckCopies(len(spec.Nodes) * trials); err != nil {
		return spec.Place.Errorf("%s: at %s in %s, %v", spec.Key, input.Count(len(spec.Nodes), "node"), input.Count(trials, "trial"), err)
	}
	return nil
}

func whyNotRunnable(err error) string {
	if errors.Is(err, fs.ErrPermission) {
		return "it is not executable; put its interpreter first, as in [python3, node.py]"
	}
	return "there is no such program beside the scenario or on the PATH"
}
