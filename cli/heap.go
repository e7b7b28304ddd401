package cli

import (
	"os"
	"runtime/debug"

	"github.com/diffnet/diffnet/scenarios"
)

// From manyStates on, the nodes' states are most of the heap.
const manyStates = 20_000

// limitGarbage has garbage collected sooner in a run of many trials, unless the user has set GOGC.
// By default Go lets the heap double. Such a run makes garbage only between legs, so this costs little time.
func limitGarbage(plan *scenarios.Plan) {
	states := 0
	for _, e := range plan.Experiments {
		states += e.Trials * e.Graph.Len()
	}
	if states >= manyStates && os.Getenv("GOGC") == "" {
		debug.SetGCPercent(40)
	}
}
