//go:build go1.26 && !go1.27

package tests

import (
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/internal/system/launch"
	"github.com/diffnet/diffnet/internal/system/launch/lean"
)

// initialisations starts a node, and returns the bytes that each package allocated while it was initialised.
func initialisations(t *testing.T, variables ...string) map[string]int {
	command := exec.CommandContext(bounded(t), "diffnet", launch.Argument)
	command.Env = slices.Concat(os.Environ(), variables, []string{"GODEBUG=inittrace=1"})
	said, err := command.CombinedOutput()
	if exitCode(err) != launch.ExitFailed { // it has got as far as to miss its settings
		t.Fatalf("%v: %s", err, said)
	}
	bytes := map[string]int{}
	for _, line := range regexp.MustCompile(`init (\S+) @.* (\d+) bytes`).FindAllStringSubmatch(string(said), -1) {
		size, err := strconv.Atoi(line[2])
		must(t, err)
		bytes[strings.ReplaceAll(line[1], "%2e", ".")] = size
	}
	return bytes
}

func importsOf(t *testing.T, packages ...string) []string {
	listing, err := ask("go", append([]string{"list", "-deps"}, packages...)...)
	must(t, err)
	return strings.Fields(listing)
}

func TestANodeInitialisesAllThatItUsesAndLittleElse(t *testing.T) {
	const mostUnusedBytes = 110_000
	used, shipped := importsOf(t, "../node", "../internal/system/launch"), importsOf(t, "../cmd/diffnet")
	unusedBytes := func(bytes map[string]int) (total int) {
		for name, size := range bytes {
			if slices.Contains(shipped, name) && !slices.Contains(used, name) {
				total += size
			}
		}
		return total
	}
	whole, spared := initialisations(t), initialisations(t, lean.Variable+"=1")
	for name := range whole {
		if _, ran := spared[name]; !ran && slices.Contains(used, name) {
			t.Errorf("a lean node imports %s, and does not initialise it", name)
		}
	}
	if got := unusedBytes(spared); got > mostUnusedBytes {
		t.Errorf("a node allocates %d bytes for packages that it never uses; list the largest in package lean: %v", got, spared)
	}
	if got := unusedBytes(whole); got <= mostUnusedBytes {
		t.Errorf("a node that is not lean passes too, with %d bytes", got)
	}
}
