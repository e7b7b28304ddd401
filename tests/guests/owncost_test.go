//go:build unix

package guests

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/diffnet/diffnet/internal/testkit"
	"github.com/diffnet/diffnet/tests/internal/shell"
)

func TestThePythonExampleMatchesTheBuiltInLeastSquares(t *testing.T) {
	shell.Slow(t)
	t.Parallel()
	const example = "../../examples/command.yaml"
	flags := []string{"--set", "topology.nodes=3", "--set", "topology.kind=path", "--set", "weights.c=averaging", "--set", "sweep={strategy: [atc, cta], gradients: [local, remote]}"}
	flags = append(flags, "--set", fmt.Sprintf("cost.command.0=%q", testkit.Python(t)))
	dir := t.TempDir()
	got := shell.Decode(t, shell.Start(t, "diffnet", append([]string{"run", example, "--allow-commands", "--json", "--out", dir}, flags...)...).Ends(0))
	for i, want := range shell.Result(t, append([]string{"simulate", example, "--set", "cost.kind=least-squares"}, flags...)...).Experiments {
		e := got.Experiments[i]
		if shell.Furthest(e.Estimates, want.Estimates) > 1e-8 || shell.Furthest(e.Prediction.Bias, want.Prediction.Bias) > 1e-10 ||
			shell.Furthest(e.Prediction.BiasLimit, want.Prediction.BiasLimit) > 1e-9 || e.Verdict != "agrees" {
			t.Errorf("got %+v\nwant %+v", e, want)
		}
	}
	shell.Start(t, "diffnet", "analyze", dir).Ends(2)
	shell.SameBits(t, "analyzed", shell.Decode(t, shell.Start(t, "diffnet", "analyze", dir, "--json", "--allow-commands").Ends(0)), got)
}

// withProgram returns a scenario whose cost is the example, with a line added for each request.
func withProgram(t *testing.T, line string) string {
	source := strings.Replace(string(shell.Read(t, "../../examples/least_squares.py")), "    print(", "    "+line+"\n    print(", 1)
	return testkit.Write(t, "s.yaml", fmt.Sprintf("topology: {edges: [[a, b]]}\ncost: {kind: command, command: [%q, %q]}\nstop: {rounds: 30}",
		testkit.Python(t), testkit.Write(t, "cost.py", "import os, time\n"+source)))
}

func TestNoHessianIsTakenOfACostOfWhichNothingIsPredicted(t *testing.T) {
	t.Parallel()
	counts := filepath.Join(t.TempDir(), "counts")
	wavy := testkit.Write(t, "wavy.py", `import json, math, sys
sys.stdin.readline()
for line in sys.stdin:
    points = json.loads(line)["points"]
    with open(sys.argv[1], "a") as counts:
        counts.write("." * len(points))
    print(json.dumps({"gradients": [[-math.sin(x) for x in p] for p in points]}), flush=True)
`)
	const nodes, rounds, dimension = 2, 50, 300
	scenario := fmt.Sprintf("topology: {edges: [[a, b]]}\ncost: {kind: command, command: [%q, %q, %q], dimension: %d, rows: 1}\n"+
		"initial: {random: 3}\nstep: {max: 0.001}\nstop: {rounds: %d}", testkit.Python(t), wavy, counts, dimension, rounds)
	e := shell.Result(t, "simulate", testkit.Write(t, "s.yaml", scenario), "--allow-commands").Experiments[0]
	if gradients := len(shell.Read(t, counts)); e.Rounds != rounds || gradients < nodes*rounds || gradients > nodes*rounds+dimension/2 {
		t.Errorf("%d gradients for %d rounds", gradients, e.Rounds)
	}
}

func TestAScenarioAloneNeverStartsAProgram(t *testing.T) {
	t.Parallel()
	testkit.Python(t)
	mark := filepath.Join(t.TempDir(), "started")
	scenario := withProgram(t, fmt.Sprintf("open(%q, 'w')", mark))
	for _, command := range []string{"run", "simulate", "predict"} {
		p := shell.Start(t, "diffnet", command, scenario)
		if p.Ends(2); !regexp.MustCompile(`s.yaml:2: cost.command: .*--allow-commands`).MatchString(p.Said.String()) {
			t.Error(p.Said.String())
		}
	}
	if _, err := os.Stat(mark); err == nil {
		t.Error("the program ran")
	}
	strict, willing := shell.Serve(t, server.Options{}).ClientURL(), shell.Serve(t, server.Options{}).ClientURL()
	shell.StartAgent(t, strict)
	shell.StartAgent(t, willing, "--allow-commands")
	shell.Fails(t, `node "[ab]": starting a program takes --allow-commands, on agents too`, "diffnet", "run", scenario, "--allow-commands", "--nats", strict, "--agents", "1")
	shell.Result(t, "run", scenario, "--allow-commands", "--nats", willing, "--agents", "1")
	if _, err := os.Stat(mark); err != nil {
		t.Error("the program leaves no mark when it does run:", err)
	}
}

func TestAFailingProgramIsNamedWithItsOutput(t *testing.T) {
	shell.Slow(t)
	t.Parallel()
	testkit.Python(t)
	for line, want := range map[string]string{
		`raise ValueError("no such luck")`:               `(?s)ended \(exit status 1\); it said:.*ValueError: no such luck`,
		`print("hello", flush=True)`:                     `printed "hello"`,
		`print('{"gradients": [[1]]}', flush=True)`:      `printed .* of 4 finite numbers was expected`,
		`print("busy", file=sys.stderr); time.sleep(99)`: `(?s)gave no answer in 4s.*busy`,
	} {
		p := shell.Start(t, "diffnet", "predict", withProgram(t, `if node["node"] == "b": `+line), "--allow-commands", "--set", "cost.timeout=4s")
		if p.Ends(2); !regexp.MustCompile(`node "b": the program cost.py ` + want).MatchString(p.Said.String()) {
			t.Errorf("%s: %s", line, &p.Said)
		}
	}
	// Only a node asks for three points at once: one for each experiment.
	scenario := withProgram(t, `if node["node"] == "a" and len(points) == 3: sys.exit("asked for three")`)
	for _, command := range []string{"run", "simulate"} {
		shell.Fails(t, `(?s)node "a": the program cost.py ended.*asked for three`, "env", "GOMAXPROCS=1", "diffnet", command, scenario, "--allow-commands", "--set", "sweep.step.max=[1e-2, 1e-3, 1e-4]")
	}
}

func TestASlowGradientIsNotAStall(t *testing.T) {
	shell.Slow(t)
	t.Parallel()
	testkit.Python(t)
	// Only a node's program has GOMAXPROCS=1, and it is slow once.
	scenario := withProgram(t, `time.sleep(3.5 * (os.environ.pop("GOMAXPROCS", "") == "1"))`)
	got := shell.Result(t, "run", scenario, "--allow-commands", "--patience", "100ms")
	if got.Experiments[0].Rounds != 30 {
		t.Errorf("%+v", got.Events)
	}
}

func TestASeparateModuleRunsItsOwnCostOnRealProcesses(t *testing.T) {
	shell.Slow(t)
	t.Parallel()
	root, _ := filepath.Abs("../..")
	module := filepath.Dir(testkit.Write(t, "main.go", string(shell.Read(t, "testdata/module/main.go"))))
	requirements := strings.Replace(string(shell.Read(t, root, "go.mod")), "module github.com/diffnet/diffnet", "module example.com/own", 1)
	requirements += fmt.Sprintf("require github.com/diffnet/diffnet v0.0.0\nreplace github.com/diffnet/diffnet => %q\n", root)
	testkit.Must(t, os.WriteFile(filepath.Join(module, "go.mod"), []byte(requirements), 0o666))
	testkit.Must(t, os.WriteFile(filepath.Join(module, "go.sum"), shell.Read(t, root, "go.sum"), 0o666))
	// Each node pulls towards its own number, so the optimum of nodes 0 to 3 is 1.5.
	if got := string(shell.Start(t, "go", "run", "-C", module, ".").Ends(0)); got != "agrees [1.500000]\n" {
		t.Error(got)
	}
}
