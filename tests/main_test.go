// Package tests checks the seams of diffnet: the program, with real processes, a real broker, a browser and
// containers. Its logic is tested in memory, beside each package.
//
// A test here calls t.Parallel, unless it needs the processors to itself or changes the state of this process.
package tests

import (
	"testing"

	"github.com/diffnet/diffnet/tests/internal/shell"
)

func TestMain(m *testing.M) { shell.Main(m) }

func TestScripts(t *testing.T) {
	t.Parallel()
	shell.RunScripts(t, nil)
}
