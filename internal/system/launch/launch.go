package launch

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime/debug"
	"strconv"
	"strings"
	"sync"

	"github.com/google/uuid"

	"github.com/diffnet/diffnet/internal/system/launch/quiet"
	_ "github.com/diffnet/diffnet/internal/system/launch/quiet/reopen" // quiet must never be linked without it
	"github.com/diffnet/diffnet/internal/system/version"
	"github.com/diffnet/diffnet/msg"
)

// Argument is the first argument of a node process.
const Argument = "node"

// IsNode reports whether this process was started as a node.
func IsNode() bool { return len(os.Args) > 1 && os.Args[1] == Argument }

// ExitFailed is the exit code of a node process that reports an error of its own.
const ExitFailed = 3

// Below lightWork a process makes so little garbage that collecting it early is free, and saves memory. With
// up to fewLinks that holds up to moderateWork: its garbage is then a few large frames, and a small heap stays in the cache.
const (
	lightWork    = 5000
	moderateWork = 100_000
	fewLinks     = 32
)

// With manyProcesses or more, each round takes many milliseconds.
const manyProcesses = 100

// Process is a running node process.
type Process struct {
	OS *os.Process
	// stdin stays open for as long as this process lives. The node process exits when it closes.
	stdin io.WriteCloser
	// Done is closed when the process has ended.
	Done chan struct{}
}

// Exit says which node process has ended, and how.
type Exit struct {
	// Session and ID are those of its Boot.
	Session msg.Session
	ID      uuid.UUID
	msg.Exit
}

// Start runs a node process. When that has ended, its Exit is sent on exits.
// The caller closes stopped when it no longer receives from there.
func Start(boot msg.Boot, exits chan<- Exit, stopped <-chan struct{}) (*Process, error) {
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	// The number is there for people who read a process list.
	command := exec.Command(self, Argument, strconv.Itoa(boot.Process))
	command.Env = append(environment(), "GOMAXPROCS=1") // more threads would only spend time waking each other
	if littleGarbage := boot.Work < lightWork || boot.Work < moderateWork && boot.Links <= fewLinks; littleGarbage {
		command.Env = append(command.Env, "GOGC=50")
	}
	if mayBeQuiet(boot) {
		command.Env = append(command.Env, quiet.Variable+"=1")
	}
	command.SysProcAttr = Attributes()
	p := &Process{Done: make(chan struct{})}
	if p.stdin, err = command.StdinPipe(); err != nil {
		return nil, err
	}
	stderr, err := command.StderrPipe()
	if err != nil {
		return nil, err
	}
	if err := spawn(command, scheduling{batch: true, coarseTimers: boot.Process >= manyProcesses}); err != nil {
		return nil, err
	}
	p.OS = command.Process
	go func() {
		// A failed write means that the process has gone, and its exit says why.
		_ = json.NewEncoder(p.stdin).Encode(boot)
		// Reading to the end first means that Wait does not hold a thread for each process.
		complaint, _ := io.ReadAll(io.LimitReader(stderr, 2048))
		_, _ = io.Copy(io.Discard, stderr)
		_ = command.Wait()
		exit := msg.Exit{Code: command.ProcessState.ExitCode(), Text: command.ProcessState.String()}
		if text := strings.TrimSpace(string(complaint)); text != "" {
			exit.Text = fmt.Sprintf("%s (%s)", text, exit.Text)
		}
		close(p.Done)
		select {
		case exits <- Exit{Session: boot.Session, ID: boot.ID, Exit: exit}:
		case <-stopped:
		}
	}()
	return p, nil
}

// mayBeQuiet reports whether a node may be kept from opening files while it starts. A user's packages may need them
// then. And once the limit on files has been set, Go no longer gives the user's own limit back to a cost's program.
func mayBeQuiet(boot msg.Boot) bool { return isOwnProgram() && !boot.AllowCommands }

// isOwnProgram reports whether the running program is one of diffnet's commands or tests, and not a user's.
var isOwnProgram = sync.OnceValue(func() bool {
	info, known := debug.ReadBuildInfo()
	if !known || info.Main.Path != version.Module {
		return false
	}
	return strings.HasPrefix(info.Path, version.Module+"/cmd/") || strings.HasSuffix(info.Path, ".test")
})

// Kill ends the process at once, even if it is frozen.
func (p *Process) Kill() { _ = p.OS.Kill() }
