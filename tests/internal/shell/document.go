package shell

import (
	"encoding/json"
	"math"
	"testing"

	"github.com/diffnet/diffnet/internal/testkit"
)

// Vectors has one for each node, by its name.
type Vectors map[string][]float64

// Document is the part of result.json that the tests read. It is spelt out here,
// apart from the product's types, so that renaming a key fails a test.
type Document struct {
	Format      int          `json:"format"`
	RunID       string       `json:"run_id"`
	Nodes       []string     `json:"nodes"`
	Edges       [][2]string  `json:"edges"`
	Processes   int          `json:"processes"`
	Seconds     float64      `json:"seconds"`
	Experiments []Experiment `json:"experiments"`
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

// Experiment is an entry of the key "experiments".
type Experiment struct {
	Parameters  map[string]json.RawMessage `json:"parameters"`
	Status      string                     `json:"status"`
	Rounds      int                        `json:"rounds"`
	Verdict     string                     `json:"verdict"`
	Reason      string                     `json:"reason"`
	PathVerdict string                     `json:"path_verdict"`
	Accelerated bool                       `json:"accelerated"`
	Estimates   Vectors                    `json:"estimates"`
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
		Bias           Vectors   `json:"bias"`
		BiasLimit      Vectors   `json:"bias_limit"`
		BiasLimitExact Vectors   `json:"bias_limit_exact"`
		Exact          *bool     `json:"exact"`
		Stable         *bool     `json:"stable"`
		Pace
	} `json:"prediction"`
	// Near is only in golden cases. It holds the figures that must match to a relative tolerance.
	Near struct {
		Tolerance  float64 `json:"tolerance"`
		Prediction Pace    `json:"prediction"`
	} `json:"near"`
}

// Pace holds the predicted figures that a golden case may give with a tolerance.
type Pace struct {
	RoundsPerEFold    float64 `json:"rounds_per_e_fold"`
	LargestStableStep float64 `json:"largest_stable_step"`
	MSDDB             float64 `json:"msd_db"`
	BiasDB            float64 `json:"bias_db"`
	BiasLimitDB       float64 `json:"bias_limit_db"`
	LastMSDDB         float64 `json:"last_msd_db"`
}

// Decode refuses a result without experiments, on which every loop over them would pass.
func Decode(t testing.TB, text []byte) (d Document) {
	t.Helper()
	testkit.Must(t, json.Unmarshal(text, &d))
	if len(d.Experiments) == 0 {
		t.Fatalf("no experiment in %.200s", text)
	}
	return d
}

// Furthest returns the largest difference in any coordinate that want has.
func Furthest(got, want Vectors) (worst float64) {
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

// SameBits checks that two results have the same estimates, rounds and statuses.
func SameBits(t testing.TB, what string, got, want Document) {
	t.Helper()
	if len(got.Experiments) != len(want.Experiments) {
		t.Fatalf("%s: %d experiments, want %d", what, len(got.Experiments), len(want.Experiments))
	}
	for i, w := range want.Experiments {
		g := got.Experiments[i]
		if off := Furthest(g.Estimates, w.Estimates); off != 0 || g.Rounds != w.Rounds || g.Status != w.Status || len(w.Estimates) == 0 {
			t.Errorf("%s, experiment %d: %s after %d rounds, %g away; want %s after %d", what, i, g.Status, g.Rounds, off, w.Status, w.Rounds)
		}
	}
}
