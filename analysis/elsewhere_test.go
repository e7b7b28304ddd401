package analysis_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/record"
)

func TestAStableFixedPointIsNotPredictedWhereTheRoundsHeadElsewhere(t *testing.T) {
	const tracking = `
strategy: gradient-tracking
seed: 230013
topology: {kind: ring, nodes: 6}
cost: {dimension: 1, kind: pseudo-huber}
schedule: {kind: cycle, links: [[], [[2, 3]], [[1, 2]], [], [[0, 5]], [[3, 4]], [[0, 1]]]}
step: {max: 0.0352}`
	const fromFarAway = `
strategy: pg-extra
seed: 258
topology: {kind: exponential, nodes: 10}
cost: {kind: logistic, ridge: 0.01, rows: 10, dimension: 2}
schedule: {kind: one-peer}
initial: {all: 50}
step: {max: 0.011}`
	for scenario, want := range map[string]struct {
		status  record.Status
		verdict analysis.Verdict
	}{
		tracking:    {record.Converged, analysis.Agrees}, // by its curve
		fromFarAway: {record.Diverged, analysis.Inconclusive},
	} {
		e := simulate(t, scenario).Experiments[0]
		expect(t, e, want.status, want.verdict)
		expectPath(t, e, analysis.Agrees, "")
		p := e.Prediction
		if p.Exact != nil || p.Stable != nil || !math.IsNaN(float64(p.MSDDB)) || !strings.Contains(fmt.Sprint(p.Notes), "another orbit") {
			t.Errorf("%s\nthe steady MSD is %g dB; %q", scenario, p.MSDDB, p.Notes)
		}
	}
	arriving := simulate(t, tracking, "step.max=0.005").Experiments[0]
	if exact := arriving.Prediction.Exact; exact == nil || !*exact || arriving.Verdict != analysis.Agrees {
		t.Errorf("at a smaller step: %q; %s", arriving.Prediction.Notes, arriving.Reason)
	}
}
