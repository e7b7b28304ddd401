package analysis_test

import (
	"bytes"
	"encoding/json"
	"testing"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/testkit"
)

// The second plan has another ridge, so the result shows whether anything was worked out again.
func TestADraftTakesThePlaceOfItsPrediction(t *testing.T) {
	t.Parallel()
	const scenario = `
topology: {kind: ring, nodes: 4}
faults: [{kind: loss, probability: 0.2}]
stop: {rounds: 50}
sweep: {strategy: [atc, gradient-tracking], cost.kind: [least-squares, logistic]}`
	plan := testkit.Parse(t, scenario, "cost.ridge=0.1")
	drafts := make([]analysis.Draft, len(plan.Experiments))
	text := func(r *analysis.Result) []byte {
		document, err := json.Marshal(r)
		testkit.Must(t, err)
		return document
	}
	want := analysis.Predict(plan)
	for _, drafted := range []bool{false, true} {
		if !bytes.Equal(text(analysis.PredictFrom(plan, drafts)), text(want)) {
			t.Errorf("the result differs, with drafts: %t", drafted)
		}
	}
	drafts[0].Alone = drafts[0].Alone[:len(drafts[0].Alone)/2]
	for i, e := range analysis.PredictFrom(testkit.Parse(t, scenario, "cost.ridge=0.2"), drafts).Experiments {
		if used := e.Prediction.Optimum[0] == want.Experiments[i].Prediction.Optimum[0]; used != (i > 0) {
			t.Errorf("draft %d was used: %t", i, used)
		}
	}
}
