package cli

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/analysis"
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
		text, page := (&app{}).summary(r, ""), string(testkit.Drawn(t, r)["report.html"])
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

const ring = "topology: {kind: ring, nodes: 5}\nstep: {max: 0.01}\n"

func TestASummaryLeadsWithTheAnswerThatItsScenarioAsksFor(t *testing.T) {
	for _, c := range []struct{ scenario, opening, verdict string }{
		{ring, `The bias is -\d+.\d\d dB, and the theory gives`, "The run agrees with the theory."},
		{ring + "strategy: extra", `The bias is too small to measure: it is under -\d+ dB, and the theory gives zero.`, "The run agrees with the theory."},
		{ring + "cost: {kind: lms}\ntrials: 16", `The steady MSD is -\d+.\d\d ± 0.\d\d dB, and the theory gives`, "The run agrees with the theory."},
		{ring + "stop: {rounds: 9}", `After 9 rounds the MSD is`, "The learning curve agrees with the theory, and where it would settle is not judged."},
		{ring + "strategy: extra\ntrials: 64\nfaults: [{kind: loss, probability: 0.3}]", `The steady MSD is`, "The run agrees with the theory"},
		{ring + "require: {msd_db: -10, bias_db: -90}", `Missed: the bias is`, "The run agrees with the theory."},
		{ring + "sweep: {step.max: [0.01, 0.001, 9]}", `The lowest bias is -\S+ dB \(Step 10⁻³\).`, "Of 3 experiments, 2 agree with the theory and 1 is inconclusive."},
		{ring + "cost: {kind: lms}\nsweep: {weights.a: [identity, metropolis]}", `The lowest MSD is .* \(Metropolis\).`, "All 2 experiments agree with the theory."},
		{strings.Replace(ring, "0.01", "9", 1), `The run diverged by round \d+.\nThe algorithm is unstable`, "Inconclusive: the run diverged"},
	} {
		r := testkit.Simulate(t, c.scenario)
		brief, verbose := (&app{}).summary(r, ""), (&app{verbose: true}).summary(r, "")
		opening := regexp.MustCompile("^" + c.opening)
		if !opening.MatchString(brief) || !strings.Contains(brief, "\n"+c.verdict) || regexp.MustCompile(`\(8\)|\(24\)|weights\.a|step\.max=|NaN`).MatchString(brief) {
			t.Errorf("%s\n%s", c.scenario, brief)
		}
		if !opening.MatchString(verbose) || !strings.Contains(verbose, "off (24)") || !strings.Contains(verbose, r.Headline()) {
			t.Errorf("%s\n%s", c.scenario, verbose)
		}
	}
}

func TestALongTableKeepsWhatMattersAndSaysWhatWasCut(t *testing.T) {
	r := testkit.Simulate(t, ring+"sweep: {step.max: [0.005, 9, 0.002], weights.a: [metropolis, averaging], cost.ridge: [0, 1, 2, 3, 4]}")
	text := (&app{}).summary(r, "")
	rows := regexp.MustCompile(`(?m)^.* (agrees|diverged)$`).FindAllString(text, -1)
	lowest := slices.MinFunc(r.Experiments, func(a, b *analysis.Experiment) int { return cmp.Compare(a.Prediction.MSDDB, b.Prediction.MSDDB) })
	if len(rows) != 16 || !strings.HasSuffix(rows[7], "diverged") || !strings.Contains(rows[8], fmt.Sprintf("%.2f", lowest.Comparison.BiasDB)) {
		t.Error(text)
	}
	for _, want := range []string{"Largest step-size  Combination rule  Ridge weight", "the worst 8 of the 10 that need a look", "The other 14 are cut"} {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in\n%s", want, text)
		}
	}
}

func TestAnApproximateFigureIsNeverShownAsExact(t *testing.T) {
	r := testkit.Simulate(t, ring+"cost: {kind: logistic, ridge: 1}\ntrials: 16\nfaults: [{kind: loss, probability: 0.2}]")
	for _, text := range []string{(&app{}).summary(r, ""), (&app{}).forecast(analysis.Predict(testkit.Parse(t, ring+"cost: {kind: logistic, ridge: 1}\nfaults: [{kind: loss, probability: 0.2}]")))} {
		if len(regexp.MustCompile(`(gives|will be) about -\d+.\d dB`).FindAllString(text, -1)) != 2 {
			t.Error(text)
		}
	}
}
