package launch

import (
	"fmt"
	"strings"
	"testing"
)

func TestALimitSaysWhatToRaiseAndHowManyProcessesFit(t *testing.T) {
	for want, l := range map[string]limit{
		"4064 open files, and only 1024 are allowed; X, or pack the nodes with --processes 240 or fewer":  {files, 1024, "X"},
		"5000 processes and threads, and only 512 are allowed; X, or pack the nodes with --processes 102": {threads, 512, "X"},
		"6095 MiB of memory, and only 50 are allowed; X, or use fewer nodes":                              {ram, 50 << 20, "X"},
	} {
		if err := check([]limit{{files, 1e6, ""}, l}, 1000, NodeBytes(1e6, 0)); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	if err := check([]limit{{files, 1024, ""}}, 240, 0); err != nil {
		t.Error(err)
	}
}
