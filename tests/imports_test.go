package tests

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

func TestTheMeasurementNeverSeesThePrediction(t *testing.T) {
	const module = "github.com/diffnet/diffnet/"
	for _, rule := range []struct {
		importer, needs string
		never           []string
	}{
		{"node", "msg", []string{"analysis"}},
		{"coordinator", "coordinator/internal/converge", []string{"analysis"}},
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
