package cli

import (
	"strings"
	"testing"
	"time"
)

func TestNoPhaseIsSilentForLong(t *testing.T) {
	t.Setenv(widthVariable, "")
	var out strings.Builder
	s, start := newStatus(&out), time.Now()
	phases := map[int]string{0: loading, 1: predicting, 15: firstRounds, 50: comparing, 53: idle}
	for second := range 70 {
		now := start.Add(time.Duration(second) * time.Second)
		if phase, begins := phases[second]; begins {
			s.begin(phase, now)
		}
		if second >= 18 && second <= 30 {
			s.report(func() string { return "its own line" }, "running on", now)
		}
		s.remind(now)
	}
	want := []string{
		"working out the theory; 2 s so far", "working out the theory; 12 s so far", "starting the nodes and their first rounds; 17 s so far",
		"its own line", "running on; 39 s so far", "running on; 49 s so far", "comparing the run with the theory; 52 s so far", "",
	}
	if out.String() != strings.Join(want, "\n") {
		t.Error(out.String())
	}
}
