package tests

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/diffnet/diffnet/internal/system/launch"
	"github.com/diffnet/diffnet/internal/system/launch/quiet"
)

// waitingNode starts a node, and returns its folder in /proc once it is waiting for its settings.
// It has no timer of its own yet, so only a library can wake it.
func waitingNode(t *testing.T, variables ...string) string {
	command := exec.CommandContext(bounded(t), "diffnet", launch.Argument)
	command.Env = slices.Concat(os.Environ(), variables, []string{"GOMAXPROCS=1"})
	settings, err := command.StdinPipe()
	must(t, err)
	must(t, command.Start())
	t.Cleanup(func() { _, _ = settings.Close(), command.Wait() })
	_, err = settings.Write(bytes.Repeat([]byte(" "), 1<<17)) // more than a pipe holds
	must(t, err)
	return fmt.Sprint("/proc/", command.Process.Pid)
}

// wakeUps counts how often a process's threads have gone to sleep.
func wakeUps(t *testing.T, process string) (total int) {
	threads, err := filepath.Glob(process + "/task/*/status")
	must(t, err)
	for _, thread := range threads {
		status, err := os.ReadFile(thread)
		must(t, err)
		count, err := strconv.Atoi(string(regexp.MustCompile(`\nvoluntary_ctxt_switches:\s*(\d+)`).FindSubmatch(status)[1]))
		must(t, err)
		total += count
	}
	return total
}

// A slow machine only makes this take longer. It waits for a spell in which
// an ordinary node wakes for several samples, and a quiet one not at all.
func TestNoLibraryWakesAQuietNode(t *testing.T) {
	silent, ordinary := waitingNode(t, quiet.Variable+"=1"), waitingNode(t)
	const samplesInASpell = 3
	deadline := bounded(t)
	for samples := 0; samples < samplesInASpell; {
		silentBefore, ordinaryBefore := wakeUps(t, silent), wakeUps(t, ordinary)
		time.Sleep(time.Second)
		switch {
		case deadline.Err() != nil:
			t.Fatalf("a quiet node has woken %d times, and an ordinary one %d; if neither wakes, package quiet can go",
				silentBefore, ordinaryBefore)
		case wakeUps(t, silent) > silentBefore:
			samples = 0
		case wakeUps(t, ordinary) > ordinaryBefore:
			samples++
		}
	}
	got, err := os.ReadFile(silent + "/limits")
	must(t, err)
	want, err := os.ReadFile(ordinary + "/limits")
	must(t, err)
	if !bytes.Equal(got, want) {
		t.Errorf("a quiet node is left with the limits\n%s\nwant\n%s", got, want)
	}
}

func TestOnlyTheSamplerMissesTheFilesThatAQuietNodeCannotOpen(t *testing.T) {
	const sampler = "github.com/nats-io/nats-server/v2/server/pse"
	// None of these opens a file while it is initialised. Read a package's initialisation before you add it.
	harmless := regexp.MustCompile(`^([^.]+$|golang.org/x/text/encoding/)`)
	command := exec.CommandContext(bounded(t), "diffnet", launch.Argument)
	command.Env = append(os.Environ(), quiet.Variable+"=1", "GODEBUG=inittrace=1")
	said, err := command.CombinedOutput()
	if exitCode(err) != launch.ExitFailed { // it has got as far as to miss its settings
		t.Fatalf("%v: %s", err, said)
	}
	_, rest, _ := strings.Cut(string(said), "/launch/quiet @")
	between, _, reopened := strings.Cut(rest, "/launch/quiet/reopen @")
	if !reopened || !strings.Contains(between, sampler) {
		t.Fatalf("the sampler is not initialised between packages quiet and reopen:\n%s", said)
	}
	for _, line := range regexp.MustCompile(`init (\S+) @`).FindAllStringSubmatch(between, -1) {
		if name := line[1]; name != sampler && !harmless.MatchString(name) {
			t.Errorf("%s is initialised while a quiet node can open no file", name)
		}
	}
}
