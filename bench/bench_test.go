package bench

import (
	"errors"
	"fmt"
	"runtime"
	"testing"
	"time"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/analysis/report"
	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/scenarios"
)

var (
	separate = coordinator.Options{}
	packed   = coordinator.Options{Processes: 2}
	inMemory = coordinator.Options{Simulate: true}
)

func paper(b *testing.B, rounds int) *scenarios.Plan {
	plan, err := scenarios.Load("paper", fmt.Sprintf("stop={rounds: %d}", rounds), "accelerate=false")
	must(b, err)
	return plan
}

func BenchmarkFiftyProcessesAgainstTheFloor(b *testing.B) {
	binary, plan := build(b, "./floor"), network(b, 50, 1000)
	rates(b, func() figures { return floor(b, binary, plan, 50) }, func() figures { return product(b, plan, separate) })
}

func BenchmarkTwoProcessesAgainstThePackedFloor(b *testing.B) {
	binary, plan := build(b, "./floor"), network(b, 50, 10_000)
	rates(b, func() figures { return floor(b, binary, plan, 2) }, func() figures { return product(b, plan, packed) })
}

func Benchmark108ExperimentsAgainstOne(b *testing.B) {
	rates(b, func() figures { return product(b, network(b, 50, 2000), separate) }, func() figures { return product(b, paper(b, 2000), separate) })
}

func BenchmarkThirtyPercentLossAgainstNoFault(b *testing.B) {
	lossy := network(b, 50, 1000, "faults=[{kind: loss, probability: 0.3}]")
	rates(b, func() figures { return product(b, network(b, 50, 1000), separate) }, func() figures { return product(b, lossy, separate) })
}

func BenchmarkSimulateAgainstTwoProcesses(b *testing.B) {
	rates(b, func() figures { return product(b, network(b, 50, 5000), packed) }, func() figures { return product(b, network(b, 50, 100_000), inMemory) })
}

func BenchmarkASimulatedSweepAgainstOneCore(b *testing.B) {
	rates(b, func() figures {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
		return product(b, paper(b, 2000), inMemory)
	}, func() figures { return product(b, paper(b, 2000), inMemory) })
}

func BenchmarkMemoryOverALongRun(b *testing.B) {
	binary, plan := build(b, "./floor"), network(b, 50, 5000)
	medians(b, func() map[string]float64 {
		base, own := floor(b, binary, plan, 50), product(b, plan, separate)
		return map[string]float64{"floor-MB": base.memory, "MB": own.memory, "early-MB": own.early, "sweep-MB": product(b, paper(b, 500), separate).memory}
	})
}

func BenchmarkStartingAThousandProcesses(b *testing.B) {
	binary, plan := build(b, "./floor"), network(b, 1000, 10)
	medians(b, func() map[string]float64 {
		base, own := floor(b, binary, plan, 1000), product(b, plan, separate)
		return map[string]float64{"floor-s": base.start, "s": own.start, "ratio": own.start / base.start}
	})
}

// Linear growth shows as a steady cost for each value that crosses an edge.
func BenchmarkGrowth(b *testing.B) {
	for _, size := range [][2]int{{50, 4}, {500, 4}, {5000, 4}, {50, 100}, {50, 1000}} {
		nodes, dimension := size[0], size[1]
		b.Run(fmt.Sprintf("nodes=%d/dimension=%d", nodes, dimension), func(b *testing.B) {
			settings := []string{fmt.Sprint("cost.dimension=", dimension), "cost.ridge=1"}
			values := float64(4 * nodes * dimension)
			medians(b, func() map[string]float64 {
				two := product(b, network(b, nodes, max(400, int(8e6/values)), settings...), packed)
				memory := product(b, network(b, nodes, int(8e7/values), settings...), inMemory)
				return map[string]float64{"packed-ns/value": 1e9 / two.rate / values, "simulate-ns/value": 1e9 / memory.rate / values, "packed-MB": two.memory}
			})
		})
	}
}

func BenchmarkDrawingThePaperAgainstSimulatingIt(b *testing.B) {
	plan, err := scenarios.Load("paper")
	must(b, err)
	medians(b, func() map[string]float64 {
		began, state := time.Now(), coordinator.NewState(plan)
		result := analysis.Predict(plan)
		must(b, errors.Join(coordinator.Run(b.Context(), plan, state, inMemory), result.Compare(&state.Record)))
		base := time.Since(began).Seconds()
		_, err := report.Render(result, report.Options{})
		must(b, err)
		own := time.Since(began).Seconds() - base
		return map[string]float64{"baseline-s": base, "s": own, "ratio": own / base}
	})
}
