package shell

import (
	"maps"
	"os"
	"regexp"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/diffnet/diffnet/internal/testkit"
	"github.com/diffnet/diffnet/internal/testkit/manual"
)

// Commands are those that a package adds to its scripts, by name.
type Commands = map[string]func(script *testscript.TestScript, negated bool, args []string)

// RunScripts runs those under testdata/scripts. They find the checkout at $ROOT.
func RunScripts(t *testing.T, more Commands, variables ...string) {
	commands := scriptCommands(t)
	maps.Copy(commands, more)
	testscript.Run(t, testscript.Params{
		Dir: "testdata/scripts", Cmds: commands,
		Setup: func(env *testscript.Env) error {
			env.Vars = append(append(env.Vars, variables...), "ROOT="+manual.Root(t))
			return nil
		},
	})
}

// scriptCommands returns those that scripts have beside testscript's own.
func scriptCommands(t *testing.T) Commands {
	return Commands{
		// exits CODE COMMAND... runs a command that must end with that exit code.
		"exits": func(script *testscript.TestScript, _ bool, args []string) {
			if code := testkit.ExitCode(script.Exec(args[1], args[2:]...)); strconv.Itoa(code) != args[0] {
				script.Fatalf("exit code %d, want %s", code, args[0])
			}
		},
		// await FILE PATTERN waits until a file matches, and sets $FOUND to the match.
		"await": func(script *testscript.TestScript, _ bool, args []string) {
			var found []byte
			matches := func() bool {
				text, _ := os.ReadFile(script.MkAbs(args[0]))
				found = regexp.MustCompile(args[1]).Find(text)
				return found != nil
			}
			if !testkit.Poll(matches) {
				script.Fatalf("gave up waiting")
			}
			script.Setenv("FOUND", string(found))
		},
		// gone FILE waits for the end of the processes that a file lists.
		"gone": func(script *testscript.TestScript, _ bool, args []string) {
			testkit.AwaitEndOf(t, testkit.PIDs(t, script.ReadFile(args[0])))
		},
	}
}
