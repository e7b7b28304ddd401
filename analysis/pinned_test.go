package analysis_test

import (
	"bytes"
	"encoding/json"
	"flag"
	"math/rand/v2"
	"os"
	"path"
	"slices"
	"strconv"
	"testing"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/testkit"
)

var repin = flag.Bool("repin", false, "rewrite the pinned predictions that differ, if those were wrong or missing")

// pinned is a line of the table: a drawn scenario, and what was predicted for it.
type pinned struct {
	Scenario   json.RawMessage `json:"scenario"`
	Prediction json.RawMessage `json:"prediction"`
}

type pinnedFigures struct {
	BiasDB            record.Float `json:"bias_db"`
	BiasLimitDB       record.Float `json:"bias_limit_db"`
	Exact             *bool        `json:"exact"`
	Approximate       bool         `json:"approximate"`
	Stable            *bool        `json:"stable"`
	LargestStableStep record.Float `json:"largest_stable_step"`
	RoundsPerEFold    record.Float `json:"rounds_per_e_fold"`
	RoundsNeeded      record.Float `json:"rounds_needed"`
	MSDDB             record.Float `json:"msd_db"`
	LastMSDDB         record.Float `json:"last_msd_db"`
	MeanSquareStable  *bool        `json:"mean_square_stable"`
}

func figuresOf(p *analysis.Prediction) pinnedFigures {
	const roundingDB = -140 // below this a level has few digits, and they vary from machine to machine
	return pinnedFigures{
		BiasDB: max(p.BiasDB, roundingDB), BiasLimitDB: max(p.BiasLimitDB, roundingDB), Exact: p.Exact,
		Approximate: p.Approximate != "", Stable: p.Stable, LargestStableStep: p.LargestStableStep,
		RoundsPerEFold: p.RoundsPerEFold, RoundsNeeded: p.RoundsNeeded, MeanSquareStable: p.MeanSquareStable,
		MSDDB: max(p.MSDDB, roundingDB), LastMSDDB: max(p.LastMSDDB, roundingDB),
	}
}

func TestNoPredictionChanges(t *testing.T) {
	const table = "testdata/predictions.jsonl"
	text, err := os.ReadFile(table)
	testkit.Must(t, err)
	lines := slices.Collect(bytes.Lines(text))
	if len(lines) < 300 {
		t.Fatal("the table has only", len(lines), "lines")
	}
	testkit.EachSeed(t, testkit.Samples(0, len(lines), len(lines)), 0, func(t *testing.T, _ *rand.Rand) string {
		var line pinned
		number, err := strconv.Atoi(path.Base(t.Name()))
		testkit.Must(t, err)
		testkit.Must(t, json.Unmarshal(lines[number], &line))
		got := figuresOf(testkit.Predict(t, string(line.Scenario)))
		differences := testkit.Differences(t, got, line.Prediction)
		if differences != nil && *repin {
			line.Prediction, err = json.Marshal(got)
			testkit.Must(t, err)
			lines[number], err = json.Marshal(line)
			testkit.Must(t, err)
			lines[number] = append(lines[number], '\n')
		} else if differences != nil {
			t.Error(differences)
		}
		return string(line.Scenario)
	})
	if *repin {
		testkit.Must(t, os.WriteFile(table, slices.Concat(lines...), 0o644))
	}
}
