// Package stress tries requirements and diffnet stress as a user would, through the command.
package stress

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/internal/testkit"
	"github.com/diffnet/diffnet/tests/internal/shell"
)

func TestMain(m *testing.M) { shell.Main(m) }

func TestScripts(t *testing.T) {
	t.Parallel()
	shell.RunScripts(t, nil, "PYTHON="+testkit.Python(t))
}

type findings struct {
	Flags         []string
	Cuts, Crashes []row
}

type row struct {
	Links  [][2]string
	Nodes  []string
	BiasDB float64 `json:"bias_db"`
}

func sameRow(a, b row) bool {
	return slices.Equal(a.Links, b.Links) && slices.Equal(a.Nodes, b.Nodes) && testkit.Near(a.BiasDB, b.BiasDB, 1e-7)
}

// The golden cases come from a separate NumPy implementation.
func TestGoldenCases(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"stress-single", "stress-pairs"} {
		path := filepath.Join("testdata/golden", name)
		expected, err := os.ReadFile(path + ".expected.json")
		testkit.Must(t, err)
		var got, want findings
		testkit.Must(t, json.Unmarshal(expected, &want))
		printed, err := testkit.Ask("diffnet", append([]string{"stress", path + ".json", "--json", "--out", t.TempDir()}, want.Flags...)...)
		testkit.Must(t, err)
		testkit.Must(t, json.NewDecoder(strings.NewReader(printed)).Decode(&got))
		if !slices.EqualFunc(got.Cuts[:3], want.Cuts, sameRow) || !slices.EqualFunc(got.Crashes[:3], want.Crashes, sameRow) {
			t.Errorf("%s: the worst are %v and %v", name, got.Cuts[:3], got.Crashes[:3])
		}
	}
}
