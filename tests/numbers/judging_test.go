package numbers

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/tests/internal/shell"
)

func TestNoNaNOrInfReachesTheReader(t *testing.T) {
	shell.Slow(t)
	t.Parallel()
	notFinite := regexp.MustCompile(`.{0,60}\b(NaN|Inf)\b`)
	paths, _ := filepath.Glob("../testdata/verdicts/*.yaml")
	if len(paths) == 0 {
		t.Fatal("no hard case was found")
	}
	for _, path := range slices.DeleteFunc(paths, func(path string) bool { return strings.Contains(path, "tracking") || strings.Contains(path, "loss-") }) {
		for _, command := range []string{"predict", "simulate"} {
			t.Run(command+" "+filepath.Base(path), func(t *testing.T) {
				t.Parallel()
				dir, code := t.TempDir(), 0
				if strings.Contains(path, "unstable") && command == "simulate" {
					code = 1
				}
				p := shell.Start(t, "diffnet", command, path, "--out", dir, "--set", "bias_budget=-30")
				shown := string(p.Ends(code)) + p.Said.String()
				for _, pattern := range []string{"*.html", "result.json", "tables/*", "figures/*"} {
					files, _ := filepath.Glob(filepath.Join(dir, pattern))
					if len(files) == 0 && (command == "simulate" || pattern == "result.json") {
						t.Errorf("%s %s wrote no %s", command, path, pattern)
					}
					for _, file := range files {
						shown += string(shell.Read(t, file))
					}
				}
				if found := notFinite.FindString(shown); found != "" || strings.Contains(path, "exact-method") && strings.Contains(shown, "/dec") {
					t.Errorf("%s %s shows %q", command, path, found)
				}
			})
		}
	}
}
