package tests

import (
	"go/parser"
	"go/token"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestOnlyTheRootAndTheCommandLineAreOfferedToPrograms(t *testing.T) {
	listing, err := exec.Command("go", "list", "-f", `{{if and .GoFiles (ne .Name "main")}}{{.Dir}} {{.ImportPath}}{{end}}`, "../...").Output()
	must(t, err)
	var offered []string
	for line := range strings.Lines(string(listing)) {
		space := strings.LastIndex(line, " ")
		dir, path := line[:space], strings.TrimSpace(line[space:])
		if !strings.Contains(path, "/internal/") && !deprecated(t, dir) {
			offered = append(offered, filepath.Base(path))
		}
	}
	if want := []string{"diffnet", "cli"}; !slices.Equal(offered, want) {
		t.Errorf("%v have no deprecation notice, want only %v", offered, want)
	}
}

// deprecated reports whether the comment of the package in a folder says so.
func deprecated(t *testing.T, dir string) bool {
	paths, err := filepath.Glob(filepath.Join(dir, "*.go"))
	must(t, err)
	return slices.ContainsFunc(paths, func(path string) bool {
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.PackageClauseOnly|parser.ParseComments)
		must(t, err)
		return strings.Contains(file.Doc.Text(), "\nDeprecated: ")
	})
}

func TestTheMeasurementNeverSeesThePrediction(t *testing.T) {
	const module = "github.com/diffnet/diffnet/"
	for _, rule := range []struct {
		importer, needs string
		never           []string
	}{
		{"node", "msg", []string{"analysis", "scenarios"}}, // a plan can find its optimum
		{"coordinator/internal/converge", "internal/theory", []string{"scenarios", "coordinator/internal/gauge", "internal/theory/moments"}},
		{"coordinator", "coordinator/internal/converge", []string{"analysis", "internal/theory/moments"}},
		{"analysis", "scenarios", []string{"node", "coordinator"}},
	} {
		listing, err := exec.Command("go", "list", "-deps", module+rule.importer+"/...").Output()
		must(t, err)
		dependencies := strings.Fields(string(listing))
		if !slices.Contains(dependencies, module+rule.needs) {
			t.Errorf("the listing for %s lacks %s", rule.importer, rule.needs)
		}
		for _, forbidden := range rule.never {
			if slices.ContainsFunc(dependencies, func(path string) bool { return strings.HasPrefix(path+"/", module+forbidden+"/") }) {
				t.Errorf("%s depends on %s", rule.importer, forbidden)
			}
		}
	}
}
