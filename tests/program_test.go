package tests

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/internal/testkit"
)

// This file drives diffnet as a user's script would.

type vectors map[string][]float64

// document is the part of result.json that the tests read. It is spelt out here,
// apart from the product's types, so that renaming a key fails a test.
type document struct {
	Format      int          `json:"format"`
	RunID       string       `json:"run_id"`
	Nodes       []string     `json:"nodes"`
	Edges       [][2]string  `json:"edges"`
	Processes   int          `json:"processes"`
	Seconds     float64      `json:"seconds"`
	Experiments []experiment `json:"experiments"`
	Events      []struct {
		Round int    `json:"round"`
		Kind  string `json:"kind"`
		Text  string `json:"text"`
	} `json:"events"`
	Hosts []struct {
		Agent string   `json:"agent"`
		Nodes []string `json:"nodes"`
	} `json:"hosts"`
	Health struct {
		Restarts int `json:"restarts"`
	} `json:"health"`
}

type experiment struct {
	Parameters  map[string]json.RawMessage `json:"parameters"`
	Status      string                     `json:"status"`
	Rounds      int                        `json:"rounds"`
	Verdict     string                     `json:"verdict"`
	Reason      string                     `json:"reason"`
	PathVerdict string                     `json:"path_verdict"`
	Accelerated bool                       `json:"accelerated"`
	Estimates   vectors                    `json:"estimates"`
	Messages    struct {
		Sent    int64 `json:"sent"`
		Dropped int64 `json:"dropped"`
		Bytes   int64 `json:"bytes"`
	} `json:"messages"`
	Gradients struct {
		Evaluations int64 `json:"evaluations"`
		Rows        int64 `json:"rows"`
	} `json:"gradients"`
	Links []struct {
		From      string  `json:"from"`
		To        string  `json:"to"`
		Late      int     `json:"late"`
		LateShare float64 `json:"late_share"`
	} `json:"links"`
	Prediction struct {
		Optimum        []float64 `json:"optimum"`
		Bias           vectors   `json:"bias"`
		BiasLimit      vectors   `json:"bias_limit"`
		BiasLimitExact vectors   `json:"bias_limit_exact"`
		Exact          *bool     `json:"exact"`
		Stable         *bool     `json:"stable"`
		pace
	} `json:"prediction"`
	// Near is only in golden cases. It holds the figures that must match to a relative tolerance.
	Near struct {
		Tolerance  float64 `json:"tolerance"`
		Prediction pace    `json:"prediction"`
	} `json:"near"`
}

type pace struct {
	RoundsPerEFold    float64 `json:"rounds_per_e_fold"`
	LargestStableStep float64 `json:"largest_stable_step"`
	MSDDB             float64 `json:"msd_db"`
	BiasDB            float64 `json:"bias_db"`
	BiasLimitDB       float64 `json:"bias_limit_db"`
	LastMSDDB         float64 `json:"last_msd_db"`
}

// program is a running command.
type program struct {
	t       testing.TB
	command *exec.Cmd
	stdout  bytes.Buffer
	stderr  *bufio.Scanner
	said    strings.Builder
}

func start(t testing.TB, name string, args ...string) *program {
	t.Helper()
	ctx := bounded(t)
	p := &program{t: t, command: exec.CommandContext(ctx, name, args...)}
	p.command.Stdout = &p.stdout
	p.command.WaitDelay = testkit.PipeGrace
	stderr, err := p.command.StderrPipe()
	must(t, err)
	p.stderr = bufio.NewScanner(stderr)
	must(t, p.command.Start())
	// The deadline kills only the program itself. Its children could keep a reader of the pipe waiting.
	context.AfterFunc(ctx, func() { _ = stderr.Close() })
	t.Cleanup(func() { _ = p.command.Wait() }) // the test's context has ended by then
	return p
}

// await reads standard error up to a line that holds text.
func (p *program) await(text string) {
	p.t.Helper()
	for p.stderr.Scan() {
		if p.said.WriteString(p.stderr.Text() + "\n"); strings.Contains(p.stderr.Text(), text) {
			return
		}
	}
	p.t.Fatalf("%v never said %q:\n%s", p.command.Args, text, &p.said)
}

// ends waits for the program, which must give that exit code, and returns its standard output.
func (p *program) ends(code int) []byte {
	p.t.Helper()
	for p.stderr.Scan() {
		p.said.WriteString(p.stderr.Text() + "\n")
	}
	if err := p.stderr.Err(); err != nil {
		p.t.Fatalf("%v: gave up waiting for its end: %v\n%s", p.command.Args, err, &p.said)
	}
	if got := exitCode(p.command.Wait()); got != code {
		p.t.Fatalf("%v: exit code %d, want %d\n%s", p.command.Args, got, code, &p.said)
	}
	return p.stdout.Bytes()
}

// result runs a command of diffnet into a new directory, and returns what it prints for --json.
func result(t testing.TB, args ...string) document {
	t.Helper()
	return decode(t, start(t, "diffnet", append(args, "--json", "--out", t.TempDir())...).ends(0))
}

// decode refuses a result without experiments, on which every loop over them would pass.
func decode(t testing.TB, text []byte) (d document) {
	t.Helper()
	must(t, json.Unmarshal(text, &d))
	if len(d.Experiments) == 0 {
		t.Fatalf("no experiment in %.200s", text)
	}
	return d
}

func read(t testing.TB, path ...string) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(path...))
	must(t, err)
	return data
}

// furthest returns the largest difference in any coordinate that want has.
func furthest(got, want vectors) (worst float64) {
	for name, vector := range want {
		if len(got[name]) != len(vector) {
			return math.Inf(1)
		}
		for i, x := range vector {
			worst = max(worst, math.Abs(got[name][i]-x))
		}
	}
	return worst
}

func sameBits(t testing.TB, what string, got, want document) {
	t.Helper()
	if len(got.Experiments) != len(want.Experiments) {
		t.Fatalf("%s: %d experiments, want %d", what, len(got.Experiments), len(want.Experiments))
	}
	for i, w := range want.Experiments {
		g := got.Experiments[i]
		if off := furthest(g.Estimates, w.Estimates); off != 0 || g.Rounds != w.Rounds || g.Status != w.Status || len(w.Estimates) == 0 {
			t.Errorf("%s, experiment %d: %s after %d rounds, %g away; want %s after %d", what, i, g.Status, g.Rounds, off, w.Status, w.Rounds)
		}
	}
}
