package tests

import (
	"fmt"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

const exportKinds = "testdata/export/kinds.yaml"

// numericPython returns a Python that has NumPy and SciPy. The first on the path may be one without the system's packages.
func numericPython(t *testing.T) string {
	for _, python := range []string{"python3", "/usr/bin/python3"} {
		if _, err := ask(python, "-c", "import numpy, scipy"); err == nil {
			return python
		}
	}
	lacking(t, "no Python has NumPy and SciPy")
	return ""
}

// octave runs some lines with the shipped loop on its path, and returns what they print.
func octave(t *testing.T, lines ...string) string {
	script := write(t, "lines.m", strings.Join(lines, "\n")+"\n")
	return string(start(t, "octave-cli", "--quiet", "--norc", "--no-history", "--path", "../examples/check", script).Ends(0))
}

func simulated(t *testing.T, code int, args ...string) (dir string) {
	dir = t.TempDir()
	start(t, "diffnet", append([]string{"simulate", "--out", dir}, args...)...).Ends(code)
	return dir
}

func exported(t *testing.T, dir, ending string, flags ...string) (path string) {
	path = filepath.Join(t.TempDir(), "run"+ending)
	start(t, "diffnet", append([]string{"export", dir, path}, flags...)...).Ends(0)
	return path
}

// loopCase is an exported file, and what a shipped loop must say of it.
type loopCase struct{ path, says string }

const reproduced = "Largest difference"

func loopCases(t *testing.T, kinds, large, ending string) (cases []loopCase) {
	for number, says := range map[int]string{
		0: reproduced, 1: reproduced, 2: reproduced, 3: reproduced, 4: reproduced,
		6: "Not covered: the cost softmax", 8: "Not covered: Links take turns", 14: "Not covered: The run was accelerated",
	} {
		cases = append(cases, loopCase{exported(t, kinds, ending, "--experiment", strconv.Itoa(number)), says})
	}
	return append(cases,
		loopCase{exported(t, large, ending), reproduced},
		loopCase{exported(t, "testdata/first-edition/small-world", ending, "--experiment", "0"), reproduced},
		loopCase{exported(t, kinds, ending), "Not covered: The file holds a sweep"})
}

// largeScenario has one node more than a dense matrix may. Its steps decay, which spares the search for stability.
const largeScenario = `{topology: {kind: random, nodes: 1001}, cost: {dimension: 2, rows: 2}, weights: {a: averaging, c: averaging},
step: {max: 1e-2, spread: 0.5, decay: {power: 2}}, stop: {rounds: 5}}`

func TestAnExportLetsUsersCheckARun(t *testing.T) {
	t.Parallel()
	kinds, large := simulated(t, 1, exportKinds), simulated(t, 0, write(t, "large.yaml", largeScenario))
	t.Run("with the loop for NumPy", func(t *testing.T) {
		t.Parallel()
		python := numericPython(t)
		for _, c := range loopCases(t, kinds, large, ".npz") {
			loop, code := start(t, python, "../examples/check/check.py", c.path), 1
			if c.says == reproduced {
				code = 0
			}
			if said := string(loop.Ends(code)) + loop.Said.String(); !strings.HasPrefix(said, c.says) {
				t.Errorf("the loop says %q, want %q", said, c.says)
			}
		}
		path := exported(t, kinds, ".npz", "--experiment", "0")
		start(t, python, "-c", "import sys, numpy as np; d = dict(np.load(sys.argv[1])); d['mu'] *= 1 + 1e-6; np.savez(sys.argv[1], **d)", path).Ends(0)
		misled := start(t, python, "../examples/check/check.py", path)
		misled.Await("The estimates differ")
		misled.Ends(1)
	})
	t.Run("with the loop for MATLAB in Octave", func(t *testing.T) {
		t.Parallel()
		if _, err := exec.LookPath("octave-cli"); err != nil {
			lacking(t, "Octave is not installed")
		}
		path := exported(t, kinds, ".mat", "--experiment", "0")
		script := []string{
			fmt.Sprintf("d = load('%s'); disp(strjoin(d.nodes', ' ')); d.mu = d.mu * (1 + 1e-6); save('-v7', '%[1]s', '-struct', 'd');", path),
			fmt.Sprintf("try, evalc('check(''%s'')'); catch failure, disp(failure.message); end", path),
		}
		want := []string{"Zürich 東京 😀x 007", "The estimates differ"}
		for _, c := range loopCases(t, kinds, large, ".mat") {
			script = append(script, fmt.Sprintf("try, check('%s'); catch failure, disp(failure.message); end", c.path))
			want = append(want, c.says)
		}
		said := strings.Split(strings.TrimSpace(octave(t, script...)), "\n")
		if len(said) != len(want) {
			t.Fatalf("Octave says %q, want %q", said, want)
		}
		for i, line := range said {
			if !strings.HasPrefix(line, want[i]) {
				t.Errorf("Octave says %q, want %q", line, want[i])
			}
		}
	})
	t.Run("with every other variable", func(t *testing.T) {
		t.Parallel()
		start(t, numericPython(t), "testdata/export/verify.py", kinds, exported(t, kinds, ".npz"), exported(t, kinds, ".mat")).Ends(0)
	})
}

func TestAScenarioMadeFromAnExportRepeatsTheRun(t *testing.T) {
	t.Parallel()
	dir := simulated(t, 0, "quickstart", "--set", "stop={rounds: 20}", "--set", "initial.random=1", "--set", "step={max: 1e-2}")
	want := decode(t, read(t, dir, "result.json"))
	for _, ending := range []string{".mat", ".npz"} {
		scenario := fmt.Sprintf(`{topology: {file: %q, variable: adjacency}, initial: {file: %[1]q, variable: initial},
weights: {a: {file: %[1]q, variable: A2}, c: {file: %[1]q, variable: C}},
cost: {file: %[1]q, features: X, target: y, node_column: owner}, step: {max: 1e-2}, stop: {rounds: 20}}`, exported(t, dir, ending))
		again, byOldName := result(t, "simulate", write(t, "again.yaml", scenario)), vectors{}
		for k, name := range again.Nodes {
			byOldName[want.Nodes[k]] = again.Experiments[0].Estimates[name]
		}
		// Not to the bit: a matrix that is read has its diagonal worked out again.
		if off := furthest(byOldName, want.Experiments[0].Estimates); !(off < 1e-14) {
			t.Errorf("from %s the estimates are %g away", ending, off)
		}
	}
}

// contents maps each file and folder under dir to its time and its bytes.
func contents(t *testing.T, dir string) map[string]string {
	all := map[string]string{}
	must(t, filepath.Walk(dir, func(path string, info fs.FileInfo, err error) error {
		must(t, err)
		all[path] = info.ModTime().String()
		if !info.IsDir() {
			all[path] += string(read(t, path))
		}
		return nil
	}))
	return all
}

func TestExportOpensStoredRunsAndLeavesThemAsTheyAre(t *testing.T) {
	t.Parallel()
	for _, folder := range []string{"stored/format-1", "first-edition/rounded-weights", "first-edition/misread-files", "first-edition/set-from-outside"} {
		dir := t.TempDir()
		must(t, os.CopyFS(dir, os.DirFS("testdata/"+folder)))
		before := contents(t, dir)
		exported(t, dir, ".mat")
		if !maps.Equal(contents(t, dir), before) {
			t.Errorf("%s has changed", folder)
		}
	}
}

func TestALiveRunCanBeExportedAndStillBeSteered(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	live := start(t, "diffnet", "simulate", "quickstart", "--stay", "--out", dir)
	eventually(t, "there is a checkpoint", func() bool {
		_, err := os.Stat(filepath.Join(dir, "checkpoint.cbor"))
		return err == nil
	})
	if said := start(t, "diffnet", "export", dir, filepath.Join(t.TempDir(), "live.npz")).Ends(0); !strings.Contains(string(said), "(interrupted)") {
		t.Errorf("export says %q", said)
	}
	start(t, "diffnet", "inject", dir, "finish").Ends(0)
	live.Ends(0)
}
