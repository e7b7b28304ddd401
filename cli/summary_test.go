package cli

import (
	"strings"
	"testing"

	"github.com/diffnet/diffnet/internal/testkit"
)

func TestARunWithoutTheorySaysSoOnceAndSuggestsNoFault(t *testing.T) {
	const scenario = `
topology: {kind: ring, nodes: 4}
cost: {kind: logistic, ridge: 0.1, batch: 1}
step: {max: 0.02, decay: {power: 0.5}}
stop: {rounds: 200}
`
	for _, setting := range []string{
		"trials=1", "trials=16", "strategy=extra", "sweep.strategy=[atc, extra]", "sweep.cost.batch=[0, 1]",
	} {
		r := testkit.Simulate(t, scenario, setting)
		text, page := summary(r, ""), string(testkit.Drawn(t, r)["report.html"])
		if strings.Count(text, "measured, not predicted") != 1 || strings.Count(page, "measured, not predicted") != 1 {
			t.Errorf("%s: it is not said once, here or in the report:\n%s", setting, text)
		}
		for _, alarm := range []string{"Inconclusive", "too short", "more than chance", "no verdict"} {
			if strings.Contains(text, alarm) {
				t.Errorf("%s:\n%s", setting, text)
			}
		}
	}
}
