package bench

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
)

// Linear growth shows as a second step that is twice the first.
func BenchmarkMemoryOfManySimulatedTrials(b *testing.B) {
	binary := build(b, "../cmd/diffnet")
	peak := func(trials int) float64 {
		command := exec.CommandContext(b.Context(), binary, "simulate", "quickstart", "--out", filepath.Join(b.TempDir(), "run"))
		for _, setting := range []string{"topology.nodes=50", "topology.degree=4", "stop={rounds: 5000}", thirtyPercent, fmt.Sprint("trials=", trials)} {
			command.Args = append(command.Args, "--set", setting)
		}
		if said, err := command.CombinedOutput(); err != nil {
			b.Fatalf("%v: %s", err, said)
		}
		return float64(command.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) * 1024 / 1e6
	}
	medians(b, func() map[string]float64 {
		half, whole, double := peak(500), peak(1000), peak(2000)
		return map[string]float64{"500-MB": half, "1000-MB": whole, "2000-MB": double}
	})
}
