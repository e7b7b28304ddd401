// Package guests checks users' programs as nodes. The programs are real, and are those under testdata.
package guests

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/diffnet/diffnet"
	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/internal/testkit"
	"github.com/diffnet/diffnet/scenarios"
	"github.com/diffnet/diffnet/tests/internal/shell"
)

func TestMain(m *testing.M) { shell.Main(m) }

var (
	must        = testkit.Must
	inMemory    = testkit.InMemory
	onProcesses = coordinator.Options{}
)

// python returns the command for a script under testdata.
func python(t *testing.T, script string, arguments ...string) []string {
	script, err := filepath.Abs(filepath.Join("testdata", script))
	must(t, err)
	return append([]string{testkit.Python(t), "-I", "-S", script}, arguments...)
}

func faulty(t *testing.T, fault, node string, round int, more ...string) []string {
	return python(t, "faulty.py", append([]string{fault, node, strconv.Itoa(round)}, more...)...)
}

// strategy returns the keys that make a command the strategy. Each of more is a key of its own.
func strategy(command []string, more ...string) string {
	var words []string
	for _, word := range command {
		words = append(words, strconv.Quote(word))
	}
	keys := append([]string{"command: [" + strings.Join(words, ", ") + "]"}, more...)
	return fmt.Sprintf("strategy: mine\nstrategies:\n  mine: {%s}\n", strings.Join(keys, ", "))
}

// job is a run, with the files that it has kept.
type job struct {
	plan  *scenarios.Plan
	state *coordinator.State
	files map[string]*bytes.Buffer
}

func newJob(t *testing.T, scenario string, settings ...string) *job {
	diffnet.AllowCommands()
	plan := testkit.Parse(t, scenario, settings...)
	return &job{plan, coordinator.NewState(plan), map[string]*bytes.Buffer{}}
}

func (j *job) run(t *testing.T, options coordinator.Options) error {
	options.Keep = func(name string, write func(io.Writer) error) error {
		j.files[name] = &bytes.Buffer{}
		return write(j.files[name])
	}
	return coordinator.Run(testkit.Bounded(t), j.plan, j.state, options)
}

// judged runs the job to its end, and returns its first experiment.
func (j *job) judged(t *testing.T, options coordinator.Options) *analysis.Experiment {
	t.Helper()
	must(t, j.run(t, options))
	return j.result(t).Experiments[0]
}

func (j *job) result(t *testing.T) *analysis.Result {
	return testkit.Compare(t, j.plan, &j.state.Record)
}

// replay runs a command on a file that the job has kept, and returns its last line.
func (j *job) replay(t *testing.T, command []string, file string) (last string, err error) {
	if j.files[file] == nil {
		t.Fatalf("%q was not kept", file)
	}
	again := exec.CommandContext(testkit.Bounded(t), command[0], command[1:]...)
	again.Stdin = bytes.NewReader(j.files[file].Bytes())
	output, err := again.CombinedOutput()
	lines := strings.Split(strings.TrimSpace(string(output)), "\n")
	return lines[len(lines)-1], err
}

func mustMatch(t *testing.T, e *analysis.Experiment) {
	t.Helper()
	if c := e.Conformance; c == nil || !c.Matches || e.Verdict == analysis.Disagrees {
		t.Errorf("%s (%s), with %+v", e.Verdict, e.Reason, c)
	}
}

func contains(t *testing.T, text string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(text, phrase) {
			t.Errorf("no %q in:\n%s", phrase, text)
		}
	}
}

func errorText(t *testing.T, err error) string {
	t.Helper()
	if err == nil {
		t.Fatal("there is no error")
	}
	return err.Error()
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
