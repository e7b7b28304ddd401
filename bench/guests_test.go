package bench

import (
	"fmt"
	"path/filepath"
	"testing"

	"github.com/diffnet/diffnet/internal/system/program"
	"github.com/diffnet/diffnet/internal/testkit"
	"github.com/diffnet/diffnet/scenarios"
)

// twentyUnderLoss returns a network that a program could run on.
func twentyUnderLoss(b *testing.B, rounds int, settings ...string) *scenarios.Plan {
	return network(b, 20, rounds, append(settings, "weights.c=identity", thirtyPercent)...)
}

// pythonExample returns the settings that run it at every node. keys are further ones of the strategy.
func pythonExample(b *testing.B, keys string) []string {
	program.Allow()
	script, err := filepath.Abs("../examples/program/node.py")
	must(b, err)
	return []string{"strategy=mine", fmt.Sprintf("strategies.mine={command: [%q, %q], %s}", testkit.Python(b), script, keys)}
}

func BenchmarkPythonNodesAgainstOwnProcesses(b *testing.B) {
	own, python := twentyUnderLoss(b, 3000), twentyUnderLoss(b, 3000, pythonExample(b, "like: atc")...)
	rates(b, func() figures { return product(b, own, separate) }, func() figures { return product(b, python, separate) })
}

func BenchmarkPythonNodesWithATwinAgainstNone(b *testing.B) {
	alone, twinned := twentyUnderLoss(b, 2000, pythonExample(b, "")...), twentyUnderLoss(b, 2000, pythonExample(b, "like: atc")...)
	rates(b, func() figures { return product(b, alone, separate) }, func() figures { return product(b, twinned, separate) })
}

func BenchmarkMemoryBesidePythonNodes(b *testing.B) {
	plan := twentyUnderLoss(b, 30_000, pythonExample(b, "like: atc")...)
	medians(b, func() map[string]float64 {
		own := product(b, plan, separate)
		return map[string]float64{"early-MB": own.early, "MB": own.memory, "ratio": own.memory / own.early}
	})
}
