package cli

import (
	"os"
	"runtime"
	"runtime/debug"

	"github.com/diffnet/diffnet/internal/system/launch"
	"github.com/diffnet/diffnet/scenarios"
)

// From manyStates on, the nodes' states are most of the heap.
const manyStates = 20_000

// usableShare is the part of the memory that is left from which on garbage is collected at any price.
const usableShare = 0.85

func heldMemory() int64 {
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int64(stats.Sys - stats.HeapReleased)
}

// limitGarbage has garbage collected sooner near the system's limit, and in a run of many trials unless the user has set GOGC.
// By default Go lets the heap double. Such a run makes garbage only between legs, so this costs little time.
func limitGarbage(plan *scenarios.Plan) {
	if left := launch.MemoryLeft(); left > 0 && os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(int64(usableShare*left) + heldMemory())
	}
	states := 0
	for _, e := range plan.Experiments {
		states += e.Trials * e.Graph.Len()
	}
	if states >= manyStates && os.Getenv("GOGC") == "" {
		debug.SetGCPercent(20)
	}
}
