package tests

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/internal/testkit"
)

// testdata/stored holds a run directory of each format, stopped at its cap. They
// are never written again: every later diffnet must open them, and draw the same
// graphs, data and faults from their seeds.
func TestStoredRunsOfEveryFormatOpenAndResume(t *testing.T) {
	t.Parallel()
	folders, _ := filepath.Glob("testdata/stored/format-*")
	for _, folder := range folders {
		dir := t.TempDir()
		must(t, os.CopyFS(dir, os.DirFS(folder)))
		want, got := decode(t, read(t, dir, "result.json")), decode(t, start(t, "diffnet", "analyze", dir, "--json").Ends(1))
		sameBits(t, "analyzed", got, want)
		again := decode(t, start(t, "diffnet", "simulate", filepath.Join(dir, "scenario.yaml"), "--json", "--out", t.TempDir()).Ends(1))
		for i, e := range want.Experiments {
			// Not to the bit: the last bit of a logarithm differs between processors.
			if furthest(got.Experiments[i].Prediction.Bias, e.Prediction.Bias) > 1e-10 || furthest(again.Experiments[i].Estimates, e.Estimates) > 1e-7 {
				t.Errorf("%s: %s has changed", folder, e.Parameters)
			}
		}
		for _, e := range decode(t, start(t, "diffnet", "resume", dir, "--json", "--set", "stop.rounds=1000000").Ends(0)).Experiments {
			if e.Verdict != "agrees" && !strings.Contains(e.Reason, "approximate") {
				t.Errorf("%s: %s", e.Parameters, e.Reason)
			}
		}
	}
	if len(folders) == 0 {
		t.Error("no stored run")
	}
}

// testdata/stored/3266e7b holds runs that this release stopped part-way, and they are never written again.
// resumed.json is a part of what it printed when it went on, with stop.rounds at resume_to.
func TestRunsOfTheLastReleaseOpenAndResumeToItsNumbers(t *testing.T) {
	t.Parallel()
	folders, _ := filepath.Glob("testdata/stored/3266e7b/*")
	if len(folders) == 0 {
		t.Fatal("no stored run")
	}
	for _, folder := range folders {
		t.Run(filepath.Base(folder), func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			must(t, os.CopyFS(dir, os.DirFS(folder)))
			var release struct {
				AnalyzeCode int `json:"analyze_exit_code"`
				ResumeTo    int `json:"resume_to"`
			}
			must(t, json.Unmarshal(read(t, dir, "resumed.json"), &release))
			stored, want := decode(t, read(t, dir, "result.json")), decode(t, read(t, dir, "resumed.json"))

			analyzed := decode(t, start(t, "diffnet", "analyze", dir, "--json").Ends(release.AnalyzeCode))
			sameBits(t, "analyzed", analyzed, stored)
			sameFindings(t, "analyzed", analyzed, stored)

			rounds := fmt.Sprint("stop.rounds=", release.ResumeTo)
			resuming := start(t, "diffnet", "resume", dir, "--json", "--processes", "2", "--set", rounds)
			resumed := decode(t, resuming.Ends(0))
			if !fusesOperations() {
				sameBits(t, "resumed", resumed, want)
			}
			sameFindings(t, "resumed", resumed, want)
		})
	}
}

// sameFindings compares what holds on any processor. It lets a run be judged where it once was not.
func sameFindings(t *testing.T, what string, got, want document) {
	t.Helper()
	keeps := func(got, want string) bool { return got == want || want == "inconclusive" && got == "agrees" }
	for i, w := range want.Experiments {
		g := got.Experiments[i]
		if g.Status != w.Status || !keeps(g.Verdict, w.Verdict) || !keeps(g.PathVerdict, w.PathVerdict) {
			t.Errorf("%s, experiment %d: %s, %s, and the path %s (%s); want %s, %s and %s",
				what, i, g.Status, g.Verdict, g.PathVerdict, g.Reason, w.Status, w.Verdict, w.PathVerdict)
		}
		estimates, bias := furthest(g.Estimates, w.Estimates), furthest(g.Prediction.Bias, w.Prediction.Bias)
		if !(estimates < 1e-7 && bias < 1e-9) {
			t.Errorf("%s, experiment %d: the estimates have moved by %g, and the bias by %g", what, i, estimates, bias)
		}
	}
}

// testdata/first-edition holds runs of the first release whose scenarios mean something else today: rounded
// weights with an unstable default step, a small world, files that it misread, and a file set from outside.
// resumed.json is where that release took each in 200 rounds.
func TestRunsOfTheFirstEditionKeepTheirMeaning(t *testing.T) {
	slow(t)
	t.Parallel()
	for _, name := range []string{"rounded-weights", "small-world", "misread-files", "set-from-outside"} {
		dir := t.TempDir()
		must(t, os.CopyFS(dir, os.DirFS("testdata/first-edition/"+name)))
		stored := decode(t, read(t, dir, "result.json"))
		analyzed := decode(t, start(t, "diffnet", "analyze", dir, "--json").Ends(0))
		resumed := decode(t, start(t, "diffnet", "resume", dir, "--json", "--set", "stop.rounds=200").Ends(0))
		afterwards := decode(t, start(t, "diffnet", "analyze", dir, "--json").Ends(0))
		again := result(t, "simulate", filepath.Join(dir, "scenario.yaml"))
		for i, want := range decode(t, read(t, dir, "resumed.json")).Experiments {
			bias := stored.Experiments[i].Prediction.Bias
			off := max(furthest(analyzed.Experiments[i].Prediction.Bias, bias), furthest(afterwards.Experiments[i].Prediction.Bias, bias),
				furthest(resumed.Experiments[i].Estimates, want.Estimates), furthest(again.Experiments[i].Estimates, want.Estimates))
			if !(off < 1e-12) {
				t.Errorf("%s: %s has moved by %g", name, want.Parameters, off)
			}
		}
	}
}

// Changing the stored copy of a file stands in for a reader that changes, and changing the edition for a generator that does.
func TestARunKeepsToWhatItsScenarioResolvedTo(t *testing.T) {
	slow(t)
	t.Parallel()
	data := write(t, "d.csv", "a,b,y\n1,0,2\n0,1,-1\n1,1,4\n2,1,3\n1,3,0\n")
	scenario := write(t, "s.yaml", "topology: {kind: small-world, nodes: 8, rewire: 0.5}\nweights: {a: averaging}\ncost: {file: "+data+"}")
	dir := t.TempDir()
	before := result(t, "predict", scenario)
	start(t, "diffnet", "simulate", scenario, "--set", "stop.rounds=20", "--out", dir).Ends(0)
	must(t, os.WriteFile(filepath.Join(dir, "inputs", "d.csv"), []byte("a,b,y\n1,0,7\n0,1,7\n"), 0o666))
	edit := func(old, with string) {
		must(t, os.WriteFile(filepath.Join(dir, "scenario.yaml"), bytes.Replace(read(t, dir, "scenario.yaml"), []byte(old), []byte(with), 1), 0o666))
	}
	edit("edition: 2", "edition: 1")

	resuming := start(t, "diffnet", "resume", dir, "--set", "stop.rounds=40", "--json")
	resumed := decode(t, resuming.Ends(0))
	sameBits(t, "resumed", resumed, result(t, "simulate", scenario, "--set", "stop.rounds=40"))
	analyzed := decode(t, start(t, "diffnet", "analyze", dir, "--json").Ends(0))
	if off := furthest(analyzed.Experiments[0].Prediction.Bias, before.Experiments[0].Prediction.Bias); off != 0 {
		t.Errorf("the prediction has moved by %g", off)
	}
	for _, want := range []string{"read d.csv: 5 rows; target y; 2 features: a, b", "inputs/d.csv was changed or removed"} {
		if !strings.Contains(resuming.Said.String(), want) {
			t.Errorf("no %q in %s", want, resuming.Said.String())
		}
	}

	edit("averaging", "metropolis") // the path that was measured is then not the predicted one
	edited := start(t, "diffnet", "analyze", dir, "--json")
	if furthest(decode(t, edited.Ends(1)).Experiments[0].Prediction.Bias, before.Experiments[0].Prediction.Bias) == 0 || !strings.Contains(edited.Said.String(), "was edited") {
		t.Error("an edit was passed over:", edited.Said.String())
	}
	must(t, os.WriteFile(filepath.Join(dir, "resolved.cbor"), read(t, dir, "resolved.cbor")[:100], 0o666))
	start(t, "diffnet", "analyze", dir).Ends(2)
}

// A run that is killed after it was resumed leaves the measurements of its first part beside a later checkpoint.
func TestAnalyzeTakesTheCheckpointWhenThatIsFurtherOn(t *testing.T) {
	slow(t)
	t.Parallel()
	dir := t.TempDir()
	start(t, "diffnet", "simulate", "quickstart", "--set", "stop={rounds: 20}", "--out", dir).Ends(0)
	early, earlyCheckpoint := read(t, dir, "measurements.json"), read(t, dir, "checkpoint.cbor")
	start(t, "diffnet", "resume", dir, "--set", "stop.rounds=50").Ends(0)
	late := read(t, dir, "measurements.json")
	must(t, os.WriteFile(filepath.Join(dir, "measurements.json"), early, 0o666))
	if rounds := decode(t, start(t, "diffnet", "analyze", dir, "--json").Ends(0)).Experiments[0].Rounds; rounds != 50 {
		t.Errorf("%d rounds from a later checkpoint", rounds)
	}
	must(t, os.WriteFile(filepath.Join(dir, "measurements.json"), late, 0o666))
	must(t, os.WriteFile(filepath.Join(dir, "checkpoint.cbor"), earlyCheckpoint, 0o666))
	if rounds := decode(t, start(t, "diffnet", "analyze", dir, "--json").Ends(0)).Experiments[0].Rounds; rounds != 50 {
		t.Errorf("%d rounds from later measurements", rounds)
	}
}

// Seen from inside the directory, a stored copy's path is its name.
func TestARunThatIsResumedFromInsideKeepsItsFiles(t *testing.T) {
	slow(t)
	data := write(t, "d.csv", "a,y\n1.5,2\n2,1\n4,5\n")
	dir := t.TempDir()
	start(t, "diffnet", "simulate", write(t, "s.yaml", "topology: {kind: path, nodes: 2}\nstop: {rounds: 10}\ncost: {file: "+data+"}"), "--out", dir).Ends(0)
	must(t, os.Remove(data))
	t.Chdir(dir)
	start(t, "diffnet", "resume", ".", "--set", "stop.rounds=20").Ends(0)
	resumed := decode(t, start(t, "diffnet", "resume", ".", "--set", "stop.rounds=30", "--json").Ends(0))
	sameBits(t, "run again", result(t, "simulate", "scenario.yaml"), resumed)
}

// The first release stopped this accelerated run in round 130, and wrote resumed.json
// when it went on. Node c had not yet run, so the checkpoint has no history of it.
func TestAStoredRunKeepsItsSummedDelays(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	must(t, os.CopyFS(dir, os.DirFS("testdata/summed-delays")))
	got := decode(t, start(t, "diffnet", "resume", dir, "--json", "--set", "stop.rounds=330").Ends(0))
	sameBits(t, "resumed", got, decode(t, read(t, dir, "resumed.json")))
}

func TestAStoredRunKeepsItsClassesTestRowsAndStreams(t *testing.T) {
	slow(t)
	t.Parallel()
	const heading = "width,height,kind\n"
	rows := heading +
		strings.Repeat("0.3,-4,rose\n4.2,7,iris\n-0.6,45,lily\n1.1,12,rose\n2.9,-8,iris\n0.8,27,lily\n", 3)
	softmax := "topology: {kind: ring, nodes: 5}\n" +
		"cost: {kind: softmax, ridge: 0.05, standardize: true, intercept: true, " +
		fmt.Sprintf("file: %q}", write(t, "flowers.csv", rows))
	test := write(t, "test.csv", heading+"0.1,38,lily\n3.5,2,iris\n-1,5,rose\n")
	for _, args := range [][]string{
		{write(t, "softmax.yaml", softmax), "--set", "cost.test=" + test},
		{write(t, "lms.yaml", testkit.StreamingLMS), "--set", "cost.drift=0.01", "--set", "weights.a=relative-variance"},
	} {
		dir, experiments := t.TempDir(), regexp.MustCompile(`(?s)"experiments": \[.*`)
		start(t, "diffnet", slices.Concat([]string{"run"}, args, []string{"--set", "stop={rounds: 20}", "--out", dir})...).Ends(0)
		resumed := start(t, "diffnet", "resume", dir, "--set", "stop.rounds=40", "--json").Ends(0)
		whole := start(t, "diffnet", slices.Concat([]string{"run"}, args, []string{"--set", "stop={rounds: 40}", "--json", "--out", t.TempDir()})...).Ends(0)
		analyzed := start(t, "diffnet", "analyze", dir, "--json").Ends(0)
		last := regexp.MustCompile(`(?s)"last": \{.*?"messages"`)
		if want := last.Find(whole); want == nil || !bytes.Equal(last.Find(resumed), want) || !bytes.Equal(experiments.Find(analyzed), experiments.Find(resumed)) {
			t.Errorf("%s differs when it is resumed or analyzed", args[0])
		}
	}
}
