package shell

import (
	"bufio"
	"bytes"
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/internal/testkit"
)

// Program is a running command.
type Program struct {
	t       testing.TB
	Command *exec.Cmd
	Stdout  bytes.Buffer
	stderr  *bufio.Scanner
	// Said is what has been read of standard error.
	Said strings.Builder
}

// Start runs a command until the test ends, or the deadline.
func Start(t testing.TB, name string, args ...string) *Program {
	t.Helper()
	ctx := testkit.Bounded(t)
	p := &Program{t: t, Command: exec.CommandContext(ctx, name, args...)}
	p.Command.Stdout = &p.Stdout
	p.Command.WaitDelay = testkit.PipeGrace
	stderr, err := p.Command.StderrPipe()
	testkit.Must(t, err)
	p.stderr = bufio.NewScanner(stderr)
	testkit.Must(t, p.Command.Start())
	// The deadline kills only the program itself. Its children could keep a reader of the pipe waiting.
	context.AfterFunc(ctx, func() { _ = stderr.Close() })
	t.Cleanup(func() { _ = p.Command.Wait() }) // the test's context has ended by then
	return p
}

// Await reads standard error up to a line that holds text.
func (p *Program) Await(text string) {
	p.t.Helper()
	for p.stderr.Scan() {
		p.Said.WriteString(p.stderr.Text() + "\n")
		if strings.Contains(p.stderr.Text(), text) {
			return
		}
	}
	p.t.Fatalf("%v never said %q:\n%s", p.Command.Args, text, &p.Said)
}

// Ends waits for the program, which must give that exit code, and returns its standard output.
func (p *Program) Ends(code int) []byte {
	p.t.Helper()
	for p.stderr.Scan() {
		p.Said.WriteString(p.stderr.Text() + "\n")
	}
	if err := p.stderr.Err(); err != nil {
		p.t.Fatalf("%v: gave up waiting for its end: %v\n%s", p.Command.Args, err, &p.Said)
	}
	if got := testkit.ExitCode(p.Command.Wait()); got != code {
		p.t.Fatalf("%v: exit code %d, want %d\n%s", p.Command.Args, got, code, &p.Said)
	}
	return p.Stdout.Bytes()
}

// Children returns the ids of the processes that the program has started.
func (p *Program) Children() []int {
	p.t.Helper()
	return testkit.Children(p.t, p.Command.Process.Pid, ".")
}

// Result runs a command of diffnet into a new directory, and returns what it prints for --json.
func Result(t testing.TB, args ...string) Document {
	t.Helper()
	return Decode(t, Start(t, "diffnet", append(args, "--json", "--out", t.TempDir())...).Ends(0))
}

// Read returns a file, whose path is given in parts.
func Read(t testing.TB, path ...string) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(path...))
	testkit.Must(t, err)
	return data
}

// StartAgent returns an agent that is ready.
func StartAgent(t *testing.T, url string, flags ...string) *Program {
	p := Start(t, "diffnet", append([]string{"agent", "--nats", url}, flags...)...)
	p.Await("is ready")
	return p
}

// Fails runs a command that must end with the exit code 3, say what is wanted, and keep the secret "sesame".
func Fails(t *testing.T, want string, command ...string) {
	t.Helper()
	p := Start(t, command[0], append(command[1:], "--out", t.TempDir())...)
	p.Ends(3)
	if !regexp.MustCompile(want).MatchString(p.Said.String()) || strings.Contains(p.Said.String(), "sesame") {
		t.Errorf("%v said %s", command, &p.Said)
	}
}
