package bench

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/scenarios"
)

// tenClasses writes a table of 64 features whose rows lie around ten centres, and returns its path.
func tenClasses(b *testing.B, rows int) string {
	const features, classes = 64, 10
	source := rand.New(rand.NewPCG(1, 2))
	var table strings.Builder
	for r := range rows {
		centre := rand.New(rand.NewPCG(uint64(r%classes), 3))
		for range features {
			fmt.Fprintf(&table, "%.4f,", 0.35*centre.NormFloat64()+source.NormFloat64())
		}
		fmt.Fprintln(&table, r%classes)
	}
	path := filepath.Join(b.TempDir(), "classes.csv")
	must(b, os.WriteFile(path, []byte(table.String()), 0o600))
	return path
}

// Both sides have one core. diffnet's time is that of the whole run, with its curve and its test scores.
func BenchmarkSoftmaxAgainstNumPy(b *testing.B) {
	const experiments, trials, rounds = 4, 4, 500
	plan, err := scenarios.Parse("bench", fmt.Appendf(nil, `
topology: {kind: ring, nodes: 8}
strategy: dgd
cost: {kind: softmax, file: %q, ridge: 0.1, batch: 16, test: 0.2}
sweep: {step.max: [1e-4, 2e-4, 5e-4, 1e-3]}
trials: %d
stop: {rounds: %d}
theory: false`, tenClasses(b, 2250), trials, rounds))
	must(b, err)
	numpy := func(style string) float64 {
		command := exec.CommandContext(b.Context(), cmp.Or(os.Getenv("PYTHON"), "python3"), "testdata/dsgd.py", style)
		command.Env = append(os.Environ(), "OPENBLAS_NUM_THREADS=1", "OMP_NUM_THREADS=1")
		return printedRate(b, command)
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	medians(b, func() map[string]float64 {
		loop, stacked, began := numpy("loop"), numpy("stacked"), time.Now()
		must(b, coordinator.Run(b.Context(), plan, coordinator.NewState(plan), inMemory))
		own := experiments * trials * rounds / time.Since(began).Seconds()
		return map[string]float64{"trial-rounds/s": own, "loop-ratio": own / loop, "stacked-ratio": own / stacked}
	})
}
