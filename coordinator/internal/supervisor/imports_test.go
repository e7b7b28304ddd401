package supervisor

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

func TestTheSupervisorKnowsNoMathematics(t *testing.T) {
	const module = "github.com/diffnet/diffnet/"
	for field, forbidden := range map[string][]string{
		"Deps": {"scenarios", "coordinator/internal/converge", "internal/theory", "node", "analysis"},
		// The messages that it passes on hold costs and faults, so through msg it does depend on these.
		"Imports": {"model/cost", "model/weights", "model/fault"},
	} {
		listing, err := exec.Command("go", "list", "-f", `{{join .`+field+` "\n"}}`, ".").Output()
		if err != nil {
			t.Fatal(err)
		}
		paths := strings.Fields(string(listing))
		if !slices.Contains(paths, module+"msg") {
			t.Errorf("the listing of %s lacks msg", field)
		}
		for _, name := range forbidden {
			if slices.ContainsFunc(paths, func(path string) bool { return strings.HasPrefix(path+"/", module+name+"/") }) {
				t.Errorf("the supervisor's %s include %s", field, name)
			}
		}
	}
}
