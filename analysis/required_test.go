package analysis_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/testkit"
	"github.com/diffnet/diffnet/scenarios"
)

func decision(e *analysis.Experiment) string {
	switch met := e.Requirements[0].Met; {
	case met == nil:
		return "undecided"
	case *met:
		return "met"
	}
	return "missed"
}

func TestARequirementIsMetMissedOrLeftUndecided(t *testing.T) {
	t.Parallel()
	const (
		tracking = "strategy: gradient-tracking\n"
		oneLoss  = "faults: [{kind: loss, probability: 1, links: [[0, 1]], oneway: true, until: 2}]\n"
		noTheory = "strategy: nlms\ncost: {kind: lms}\nstep: {max: 0.1}\n"
		wanders  = "strategy: extra\nfaults: [{kind: noise, sigma: 0.1}]\n"
	)
	for _, c := range []struct{ keys, required, predicted, measured string }{
		{"", "bias_db: 0", "met", "met"},
		{"", "bias_db: -50", "missed", "missed"},
		{"", "msd_db: -50", "missed", "missed"},
		{"", "rounds: 100000", "met", "met"},
		{"", "rounds: 20", "missed", "missed"},
		{"", "exact: true", "missed", "missed"},
		{"", "verdict: agrees", "undecided", "met"},
		{"", "stable: true", "met", "met"},
		{"step: {max: 1}\n", "stable: true", "missed", "missed"},
		{"step: {max: 1}\n", "bias_db: 100", "missed", "missed"},
		{tracking, "exact: true", "met", "met"},
		{tracking, "bias_db: -400", "met", "undecided"},
		{tracking + oneLoss, "exact: true", "missed", "missed"},
		{tracking + "stop: {rounds: 3}\n", "bias_db: -30", "missed", "missed"},
		{"strategy: admm\nfaults: [{kind: loss, probability: 0.3}]\n", "exact: true", "met", "met"},
		{noTheory, "msd_db: -10", "undecided", "met"},
		{noTheory, "stable: true", "undecided", "undecided"},
		{noTheory, "bias_db: -80", "undecided", "undecided"},
		{wanders, "bias_db: -30", "undecided", "undecided"},
	} {
		scenario := fmt.Sprintf("topology: {kind: ring, nodes: 6}\n%srequire: {%s}", c.keys, c.required)
		predicted, measured := analysis.Predict(testkit.Parse(t, scenario)).Experiments[0], testkit.Simulate(t, scenario).Experiments[0]
		if decision(predicted) != c.predicted || decision(measured) != c.measured {
			t.Errorf("%s\npredicted: %s\nmeasured: %s", scenario, predicted.Requirements[0].Text, measured.Requirements[0].Text)
		}
	}
}

func TestALimitWithinChanceIsUndecidedAndOneBeyondItIsNot(t *testing.T) {
	t.Parallel()
	const stream = "topology: {kind: star, nodes: 6}\ncost: {kind: lms}\nstep: {max: 0.05}\ntrials: 16\n"
	p, measured := testkit.Predict(t, stream), testkit.Simulate(t, stream).Experiments[0].Comparison.MSDDB
	worstNode := p.NodeMSDDB.Values[1]
	for _, level := range p.NodeMSDDB.Values {
		worstNode = max(worstNode, level)
	}
	for required, want := range map[string]string{
		fmt.Sprint("msd_db: ", measured+1e-3): "undecided", fmt.Sprint("msd_db: ", p.MSDDB+1): "met", fmt.Sprint("msd_db: ", p.MSDDB-1): "missed",
		fmt.Sprint("worst_node_db: ", worstNode+1): "met", fmt.Sprint("worst_node_db: ", worstNode-1): "missed",
	} {
		if e := testkit.Simulate(t, stream+"require: {"+required+"}").Experiments[0]; decision(e) != want {
			t.Errorf("%s: %s", required, e.Requirements[0].Text)
		}
	}
}

func TestTheSummaryLeadsWithWhatWasMissedAndByHowMuch(t *testing.T) {
	t.Parallel()
	const scenario = sixInARing + "require: {stable: true, bias_db: -60}\nsweep: {step.max: [1e-7, 1e-2]}"
	r := analysis.Predict(testkit.Parse(t, scenario))
	want := fmt.Sprintf("which is %.2f dB over its limit of -60 dB", r.Experiments[1].Prediction.BiasDB+60)
	if lines := r.RequirementLines(func(e *analysis.Experiment) string { return scenarios.Label(e.Parameters) }); len(lines) != 2 || !strings.HasPrefix(lines[0], "Missed") || !strings.Contains(lines[0], want) {
		t.Errorf("%q lacks %q", lines, want)
	}
}

func TestTheTrialsQuantilesLieAboutTheirMean(t *testing.T) {
	t.Parallel()
	e := testkit.Simulate(t, sixInARing+"faults: [{kind: loss, probability: 0.5}]\ntrials: 40\nstop: {rounds: 50}").Experiments[0]
	mean, q := e.Last.MSD.Mean, e.Last.MSD.Trials
	if !(q.Q05 < q.Median && q.Median < q.Q95 && q.Q95 < q.Worst && q.Q05 < mean && mean < q.Q95) {
		t.Errorf("the mean is %g, and the trials have %+v", mean, q)
	}
}
