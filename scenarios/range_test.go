package scenarios_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/internal/testkit"
	"github.com/diffnet/diffnet/scenarios"
)

const ringOfThree = "topology: {kind: ring, nodes: 3}\n"

func sweptValues(plan *scenarios.Plan) string {
	var values []string
	for _, e := range plan.Experiments {
		values = append(values, string(e.Parameters[0].Value))
	}
	return strings.Join(values, " ")
}

func TestARangeHasTheFloatsNearestToItsExactValues(t *testing.T) {
	t.Parallel()
	for sweep, want := range map[string]string{
		"cost.ridge: {from: 0, to: 0.5, count: 6}":                       "0 0.1 0.2 0.3 0.4 0.5",
		"cost.ridge: {from: 1, to: 0, count: 4}":                         "1 0.6666666666666666 0.3333333333333333 0",
		"step.max: {from: 1e-2, to: 1e-6, count: 5, log: true}":          "0.01 0.001 0.0001 1e-5 1e-6",
		"step.max: {from: 1e-100, to: 1e200, count: 4, log: true}":       "1e-100 1 1e+100 1e+200",
		"cost.ridge: {from: 1, to: 2, count: 3, log: true}":              "1 1.4142135623730951 2",
		"topology.nodes: {from: 4, to: 32, count: 4, log: true}":         "4 8 16 32",
		"stop.rounds: {from: 1e6, to: 1e8, count: 3, log: true}":         "1000000 10000000 100000000",
		"bias_budget: {from: -10, to: -40, count: 3, log: true}":         "-10 -20 -40",
		"seed: {from: 9007199254740993, to: 9007199254740995, count: 3}": "9007199254740993 9007199254740994 9007199254740995",
		"seed: {from: 7, to: 7, count: 1, log: true}":                    "7",
	} {
		if got := sweptValues(testkit.Parse(t, ringOfThree+"sweep: {"+sweep+"}")); got != want {
			t.Errorf("%s gives %s", sweep, got)
		}
	}
}

func TestASettingChangesARangeOrOneOfItsKeys(t *testing.T) {
	t.Parallel()
	plan := testkit.Parse(t, ringOfThree, "sweep.cost.ridge={from: 0, to: 1, count: 2}", "sweep.cost.ridge.count=3")
	source, err := plan.Source()
	testkit.Must(t, err)
	if got, stored := sweptValues(plan), sweptValues(testkit.Parse(t, string(source))); got != "0 0.5 1" || stored != got {
		t.Errorf("the values are %s, and once stored %s", got, stored)
	}
}

func TestABadRangeIsRefusedAtItsLine(t *testing.T) {
	t.Parallel()
	for sweep, want := range map[string]string{
		"seed: {from: 1, to: 2, count: 3}":                        `seed: expected a whole number, found "1.5"`,
		"seed: {from: 1, to: 2}":                                  "sweep.seed.count: missing",
		"seed: {from: 1, to: 2, count: 0}":                        "must be between 1 and",
		"seed: {from: 1, to: 2, count: 1}":                        "cannot be both ends",
		"seed: {from: 1, to: 1, count: 2}":                        "from and to are the same",
		"seed: {from: 1, to: 9, step: 2}":                         `unknown key "step"`,
		"seed: {from: one, to: 9, count: 2}":                      "sweep.seed.from: expected a number",
		"step: {max: [1, 2]}":                                     "under a dotted key",
		"cost.ridge: {from: 0, to: 1, count: 3, log: true}":       "both be above 0",
		"cost.ridge: {from: 0, to: .inf, count: 3}":               "not a finite number",
		"cost.ridge: {from: 1, to: 1.0000000000000002, count: 9}": "too close",
	} {
		_, err := scenarios.Parse("test.yaml", []byte(ringOfThree+"sweep: {"+sweep+"}"))
		if got := fmt.Sprint(err); !strings.Contains(got, want) || !strings.HasPrefix(got, "test.yaml:2:") {
			t.Errorf("%s: %s", sweep, got)
		}
	}
}
