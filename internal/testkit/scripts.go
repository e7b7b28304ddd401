package testkit

import (
	"os"
	"regexp"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// ScriptCommands returns those that scripts have beside testscript's own.
func ScriptCommands(t *testing.T) map[string]func(*testscript.TestScript, bool, []string) {
	return map[string]func(*testscript.TestScript, bool, []string){
		// exits CODE COMMAND... runs a command that must end with that exit code.
		"exits": func(script *testscript.TestScript, _ bool, args []string) {
			if code := ExitCode(script.Exec(args[1], args[2:]...)); strconv.Itoa(code) != args[0] {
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
			if !poll(matches) {
				script.Fatalf("gave up waiting")
			}
			script.Setenv("FOUND", string(found))
		},
		// gone FILE waits for the end of the processes that a file lists.
		"gone": func(script *testscript.TestScript, _ bool, args []string) {
			AwaitEndOf(t, PIDs(t, script.ReadFile(args[0])))
		},
	}
}
