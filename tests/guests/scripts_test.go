//go:build unix

package guests

import (
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/diffnet/diffnet/internal/testkit"
	"github.com/diffnet/diffnet/tests/internal/shell"
)

func TestScripts(t *testing.T) {
	t.Parallel()
	shell.RunScripts(t, nil, "PYTHON="+testkit.Python(t))
}

func TestTheExamplesInOtherLanguagesAgree(t *testing.T) {
	t.Parallel()
	const folder = "../../examples/program/"
	for language, c := range map[string]struct {
		tool string
		// build is followed by the path of the program, and then by its source.
		build  []string
		source string
	}{
		"go":     {"go", []string{"build", "-o"}, "go"},
		"c":      {"cc", []string{"-Wall", "-Wextra", "-Werror", "-O2", "-o"}, "node.c"},
		"octave": {tool: "octave-cli"},
	} {
		t.Run(language, func(t *testing.T) {
			testkit.Slow(t)
			t.Parallel()
			if _, err := exec.LookPath(c.tool); err != nil {
				testkit.Lacking(t, "there is no "+c.tool)
			}
			arguments := []string{"run", folder + language + ".yaml", "--allow-commands", "--verbose", "--out", t.TempDir()}
			if c.build != nil {
				built := filepath.Join(t.TempDir(), "node")
				if said, err := exec.Command(c.tool, append(c.build, built, folder+c.source)...).CombinedOutput(); err != nil {
					t.Fatalf("%v: %s", err, said)
				}
				arguments = append(arguments, "--set", "strategies.mine.command=['"+built+"']")
			}
			printed, err := testkit.Ask("diffnet", arguments...)
			must(t, err)
			contains(t, printed, "The program matches atc at every node in every round", "curve agrees")
		})
	}
}
