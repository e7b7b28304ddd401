package tests

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// testdata/stored holds a run directory of each format, stopped at its cap. They
// are never written again: every later diffnet must open them, and draw the same
// graphs, data and faults from their seeds.
func TestStoredRunsOfEveryFormatOpenAndResume(t *testing.T) {
	folders, _ := filepath.Glob("testdata/stored/*")
	for _, folder := range folders {
		dir := t.TempDir()
		must(t, os.CopyFS(dir, os.DirFS(folder)))
		want, got := decode(t, read(t, dir, "result.json")), decode(t, start(t, "diffnet", "analyze", dir, "--json").ends(1))
		sameBits(t, "analyzed", got, want)
		again := decode(t, start(t, "diffnet", "simulate", filepath.Join(dir, "scenario.yaml"), "--json", "--out", t.TempDir()).ends(1))
		for i, e := range want.Experiments {
			// Not to the bit: the last bit of a logarithm differs between processors.
			if furthest(got.Experiments[i].Prediction.Bias, e.Prediction.Bias) > 1e-10 || furthest(again.Experiments[i].Estimates, e.Estimates) > 1e-7 {
				t.Errorf("%s: %s has changed", folder, e.Parameters)
			}
		}
		for _, e := range decode(t, start(t, "diffnet", "resume", dir, "--json", "--set", "stop.rounds=1000000").ends(0)).Experiments {
			if e.Verdict != "agrees" && !strings.Contains(e.Reason, "approximate") {
				t.Errorf("%s: %s", e.Parameters, e.Reason)
			}
		}
	}
	if len(folders) == 0 {
		t.Error("no stored run")
	}
}
