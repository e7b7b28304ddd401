package report_test

import (
	"testing"

	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/internal/testkit"
)

func TestOddRunsDrawProperly(t *testing.T) {
	zero := drawn(t, simulate(t, "topology: {nodes: [a], edges: []}\ncost: {data: {a: {features: [[1]], targets: [0]}}}"))
	says(t, zero, "figures/bias.svg", "Nothing to draw")
	says(t, zero, "report.html", "1 experiment with zero bias")

	diverged := drawn(t, simulate(t, small+"sweep: {step.max: [1e-2, 0.3, 9e4]}"))
	says(t, diverged, "figures/learning.svg", "(diverged)")
	says(t, diverged, "report.html", "2 experiments that diverged")

	plan := parse(t, small)
	says(t, drawn(t, compare(t, plan, &coordinator.NewState(plan).Record)), "figures/learning.svg", "(interrupted)")

	says(t, drawn(t, simulate(t, small+"sweep: [{strategy: [atc, cta]}, {topology.kind: [ring, star, path]}]")), "figures/bias.svg", ">ATC<", ">Star<")

	lossy := drawn(t, simulate(t, testkit.Uneven+"trials: 8\nsweep: {faults.0.probability: [0, 0.5, 1]}"))
	says(t, lossy, "figures/bias.svg", ">Loss probability<")
	says(t, lossy, "report.html", "Bars span")
	says(t, lossy, "figures/network.svg", "Link impaired")
}
