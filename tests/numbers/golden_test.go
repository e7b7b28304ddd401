package numbers

import (
	"bytes"
	"encoding/json"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/internal/testkit"
	"github.com/diffnet/diffnet/tests/internal/shell"
)

// quickGoldenCases run under -short too.
var quickGoldenCases = []string{"core-general-remote-30-rounds.json", "fault-crash.json"}

// Outside the long tests, a case that takes more rounds than this runs only in memory.
const mostRoundsOnProcesses = 100

// The golden cases come from a separate NumPy implementation.
func TestGoldenCasesOnRealProcessesPackedAndInMemory(t *testing.T) {
	t.Parallel()
	paths, err := filepath.Glob("../testdata/golden/*.expected.json")
	if err != nil || len(paths) == 0 {
		t.Fatal("no golden cases", err)
	}
	for _, name := range quickGoldenCases {
		shell.Read(t, "../testdata/golden", name) // a case that was renamed must not drop out silently
	}
	for _, path := range paths {
		scenario := strings.Replace(path, ".expected", "", 1)
		t.Run(strings.TrimSuffix(filepath.Base(scenario), ".json"), func(t *testing.T) {
			quick := slices.Contains(quickGoldenCases, filepath.Base(scenario))
			if !quick {
				shell.Slow(t)
			}
			t.Parallel()
			want, simulated := shell.Decode(t, shell.Read(t, path)), shell.Result(t, "simulate", scenario)
			matchAllGolden(t, simulated, want)
			lengthy := func(e shell.Experiment) bool { return e.Rounds > mostRoundsOnProcesses }
			if !testkit.Long() && !quick && slices.ContainsFunc(simulated.Experiments, lengthy) {
				return
			}
			got := shell.Result(t, "run", scenario)
			if got.Processes != len(got.Nodes) {
				t.Fatalf("%d processes for %d nodes", got.Processes, len(got.Nodes))
			}
			matchAllGolden(t, got, want)
			shell.SameBits(t, "simulated", simulated, got)
			if !shell.Short() {
				shell.SameBits(t, "packed", shell.Result(t, "run", scenario, "--processes", "2"), got)
			}
		})
	}
}

func matchAllGolden(t *testing.T, got, want shell.Document) {
	t.Helper()
	if len(got.Experiments) != len(want.Experiments) {
		t.Fatalf("%d experiments, want %d", len(got.Experiments), len(want.Experiments))
	}
	for i, w := range want.Experiments {
		matchGolden(t, got.Experiments[i], w)
	}
}

func matchGolden(t *testing.T, got, want shell.Experiment) {
	t.Helper()
	if got.Status != want.Status || want.Verdict != "" && got.Verdict != want.Verdict {
		t.Errorf("%s and %s (%s), want %s and %s", got.Status, got.Verdict, got.Reason, want.Status, want.Verdict)
	}
	if want.PathVerdict != "" && got.PathVerdict != want.PathVerdict {
		t.Errorf("the path %s, want %s", got.PathVerdict, want.PathVerdict)
	}
	if want.Messages.Sent != 0 && got.Messages.Sent != want.Messages.Sent {
		t.Errorf("%d messages, want %d", got.Messages.Sent, want.Messages.Sent)
	}
	if want.Accelerated && !got.Accelerated {
		t.Error("it was not accelerated")
	}
	if !maps.EqualFunc(got.Parameters, want.Parameters, func(a, b json.RawMessage) bool { return bytes.Equal(a, b) }) {
		t.Errorf("parameters %s, want %s", got.Parameters, want.Parameters)
	}
	tolerance := 1e-7
	if want.Status == "completed" {
		tolerance = 1e-12
	}
	g, w := got.Prediction, want.Prediction
	for _, check := range []struct {
		name      string
		got, want shell.Vectors
		tolerance float64
	}{
		{"estimates", got.Estimates, want.Estimates, tolerance},
		{"optimum", shell.Vectors{"": g.Optimum[:len(w.Optimum)]}, shell.Vectors{"": w.Optimum}, 1e-8},
		{"bias", g.Bias, w.Bias, 1e-8},
		{"bias_limit", g.BiasLimit, w.BiasLimit, 1e-8},
		{"bias_limit_exact", g.BiasLimitExact, w.BiasLimitExact, 1e-8},
	} {
		if off := shell.Furthest(check.got, check.want); !(off <= check.tolerance) {
			t.Errorf("%s is off by %g, over %g", check.name, off, check.tolerance)
		}
	}
	matchGoldenDynamics(t, got, want)
}

func matchGoldenDynamics(t *testing.T, got, want shell.Experiment) {
	t.Helper()
	g, w := got.Prediction, want.Prediction
	for name, pair := range map[string][2]*bool{"exact": {g.Exact, w.Exact}, "stable": {g.Stable, w.Stable}} {
		if pair[1] != nil && (pair[0] == nil || *pair[0] != *pair[1]) {
			t.Errorf("%s is not %t", name, *pair[1])
		}
	}
	for name, pair := range map[string][2]float64{
		"rounds_per_e_fold":   {g.RoundsPerEFold, want.Near.Prediction.RoundsPerEFold},
		"largest_stable_step": {g.LargestStableStep, want.Near.Prediction.LargestStableStep},
		"bias_db":             {g.BiasDB, want.Near.Prediction.BiasDB},
		"bias_limit_db":       {g.BiasLimitDB, want.Near.Prediction.BiasLimitDB},
		"msd_db":              {g.MSDDB, want.Near.Prediction.MSDDB},
		"last_msd_db":         {g.LastMSDDB, want.Near.Prediction.LastMSDDB},
	} {
		if pair[1] != 0 && !testkit.Near(pair[0]/pair[1], 1, want.Near.Tolerance) {
			t.Errorf("%s is %g, want %g", name, pair[0], pair[1])
		}
	}
}
