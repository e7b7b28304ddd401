package testkit

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"
)

// This file finds the machine's tools, and looks at its processes.

// Lacking skips a test for want of a tool, or fails it where all tests must run.
func Lacking(t testing.TB, why string) {
	t.Helper()
	if os.Getenv("DIFFNET_TEST_ALL") != "" {
		t.Fatal(why)
	}
	fmt.Fprintf(os.Stderr, "%s is skipped: %s\n", t.Name(), why)
	t.Skip(why)
}

var interpreter = sync.OnceValues(func() (string, error) { return Ask("python3", "-c", "import sys; print(sys.executable)") })

// Python returns the interpreter's own path. The python3 on the search path may be a wrapper that is slow to start.
func Python(t testing.TB) string {
	t.Helper()
	path, err := interpreter()
	if err != nil {
		Lacking(t, "there is no python3")
	}
	return path
}

// PipeGrace bounds the wait for a command's output after it has ended. A child that it left behind may hold the pipe open.
const PipeGrace = 30 * time.Second

// Ask runs a short command, such as ps, and returns its standard output. It also works while a test cleans up.
func Ask(name string, args ...string) (string, error) {
	ctx, cancel := context.WithTimeout(context.Background(), Deadline)
	defer cancel()
	command := exec.CommandContext(ctx, name, args...)
	command.WaitDelay = PipeGrace
	output, err := command.Output()
	return strings.TrimSpace(string(output)), err
}

// ExitCode returns that of a command's error, or -2 if the command did not run.
func ExitCode(err error) int {
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return exit.ExitCode()
	} else if err != nil {
		return -2
	}
	return 0
}

// ListProcesses runs ps or pgrep, which exit with 1 if nothing matches. Any other failure must not pass for an empty list.
func ListProcesses(t testing.TB, name string, args ...string) string {
	t.Helper()
	listing, err := Ask(name, args...)
	if ExitCode(err) != 1 {
		Must(t, err)
	}
	return listing
}

// PS returns one of ps's fields for a process.
func PS(t testing.TB, field string, pid int) string {
	t.Helper()
	return ListProcesses(t, "ps", "-o", field+"=", "-p", strconv.Itoa(pid))
}

// Children returns those of a process whose command line matches a pattern.
func Children(t testing.TB, pid int, pattern string) []int {
	t.Helper()
	return PIDs(t, ListProcesses(t, "pgrep", "-P", strconv.Itoa(pid), "-f", pattern))
}

// PIDs reads a list of process ids.
func PIDs(t testing.TB, list string) (pids []int) {
	t.Helper()
	for word := range strings.FieldsSeq(list) {
		pid, err := strconv.Atoi(word)
		Must(t, err)
		pids = append(pids, pid)
	}
	return pids
}

// Gone counts a zombie as gone, since a container may have no init to collect it.
func Gone(t testing.TB, pid int) bool {
	t.Helper()
	state := PS(t, "stat", pid)
	return state == "" || state[0] == 'Z'
}

// AwaitEndOf returns when some processes have gone. There must be at least one.
func AwaitEndOf(t testing.TB, pids []int) {
	t.Helper()
	if len(pids) == 0 {
		t.Fatal("there is no process to wait for")
	}
	for _, pid := range pids {
		Eventually(t, fmt.Sprintf("process %d has gone", pid), func() bool { return Gone(t, pid) })
	}
}

// Eventually polls for something that gives no signal of its own.
func Eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	if !Poll(holds) {
		t.Fatalf("gave up waiting until %s", what)
	}
}

// Poll reports whether something came to hold before the deadline.
func Poll(holds func() bool) bool {
	for end := time.Now().Add(Deadline); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(end) {
			return false
		}
	}
	return true
}
