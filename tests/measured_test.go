package tests

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/internal/record"
)

// weakSender is a ring on which node 2 is heard badly.
const weakSender = `
topology: {kind: ring, nodes: 6}
faults: [{kind: loss, each: [[2, 1, 0.7], [2, 3, 0.6], [4, 5, 0.2], [0, 1, 0.1]]}]
step: {max: 1e-4}
accelerate: true
trials: 32
`

// checkRemedies runs each remedy's settings. The measured bias must fall by 20 dB, and end within 3 dB of what was promised.
func checkRemedies(t *testing.T, scenario string, settings []string, want ...string) {
	t.Helper()
	before := simulate(t, scenario, settings...).Experiments[0]
	var names []string
	for _, remedy := range before.Prediction.Advice.Remedies {
		names = append(names, remedy.Name)
		r := simulate(t, scenario, slices.Concat(settings, remedy.Settings)...)
		allAgree(t, r)
		after := r.Experiments[0]
		t.Logf("%s, %s: from %.1f to %.1f dB; promised %.1f", settings, remedy.Name, before.Comparison.BiasDB, after.Comparison.BiasDB, remedy.BiasDB)
		if !near(after.Prediction.BiasDB, remedy.BiasDB, 0.01) || !near(after.Comparison.BiasDB, remedy.BiasDB, 3) || !(after.Comparison.BiasDB < before.Comparison.BiasDB-20) {
			t.Errorf("%s did not do as promised", remedy.Name)
		}
	}
	if !slices.Equal(names, want) {
		t.Errorf("%s: the remedies are %q, want %q", settings, names, want)
	}
}

func TestRemediesUndoWhatLossyLinksDo(t *testing.T) {
	slow(t)
	t.Parallel()
	const steps, weights = "balanced steps", "link-balanced weights"
	checkRemedies(t, weakSender, nil, steps, weights)
	checkRemedies(t, weakSender, []string{"strategy=cta", "step.spread=0.5", "weights.a=hastings"}, weights)
	checkRemedies(t, weakSender, []string{"on_missing=renormalize"}, steps)
}

// allPairs returns a table of deliveries with a line for each pair of nodes.
func allPairs(names []string, delivery func(from, to int) float64) string {
	var rows strings.Builder
	for from, sender := range names {
		for to, receiver := range names {
			fmt.Fprintln(&rows, sender, receiver, delivery(from, to))
		}
	}
	return rows.String()
}

func measuredNetwork(table string, threshold float64) string {
	return fmt.Sprintf("topology: {file: %q, threshold: %g, gives: delivery}\nfaults: [{kind: loss, file: %[1]q, gives: delivery}]\n", table, threshold)
}

func sixNodes(t *testing.T) string {
	return write(t, "links.txt", allPairs(strings.Fields("a b c d e f"), func(from, to int) float64 { return 0.5 + float64(6*from+to)/100 }))
}

func TestATableOfLinksIsOneEvent(t *testing.T) {
	t.Parallel()
	r := simulate(t, measuredNetwork(sixNodes(t), 0.5)+"stop: {rounds: 20}", "faults.0.until=10")
	if happened(r, record.FaultStart) != 1 || happened(r, record.FaultEnd) != 1 || !strings.Contains(fmt.Sprint(r.Events), "loss on 30 directions begins") {
		t.Error(r.Events)
	}
}

func TestARunOnMeasuredLinksOutlivesItsTable(t *testing.T) {
	t.Parallel()
	table, folder := sixNodes(t), filepath.Join(t.TempDir(), "run")
	scenario := write(t, "s.yaml", measuredNetwork(table, 0.5)+"stop: {rounds: 40}\ntrials: 2")
	want := result(t, "simulate", scenario)
	start(t, "diffnet", "simulate", scenario, "--set", "stop.rounds=20", "--out", folder).Ends(0)
	must(t, os.Remove(table))
	sameBits(t, "from its copy", result(t, "simulate", filepath.Join(folder, "scenario.yaml"), "--set", "stop.rounds=40"), want)
	must(t, os.RemoveAll(filepath.Join(folder, "inputs")))
	sameBits(t, "resumed", decode(t, start(t, "diffnet", "resume", folder, "--set", "stop.rounds=40", "--json").Ends(0)), want)
	sameBits(t, "analyzed", decode(t, start(t, "diffnet", "analyze", folder, "--json").Ends(0)), want)
}

// The positions are those of a real deployment. The deliveries are made up, and fall with distance.
func TestRemediesWorkOnThePublicPositionsOfSensors(t *testing.T) {
	slow(t)
	t.Parallel()
	g := parse(t, fmt.Sprintf("topology: {file: %q, radius: 8}", filepath.Join(public(t), "topologies/mote_locs.txt"))).Experiments[0].Graph
	table := write(t, "links.txt", allPairs(g.Names(), func(from, to int) float64 {
		p, q := g.Positions[from], g.Positions[to]
		return max(0, 1-math.Hypot(p[0]-q[0], p[1]-q[1])/25) * (1 - float64(from%5)/10)
	}))
	checkRemedies(t, measuredNetwork(table, 0.35)+"step: {max: 1e-5}\naccelerate: true\ntrials: 32", nil, "balanced steps", "link-balanced weights")
}

func TestPublicGraphsGiveTheirEdgeAttributes(t *testing.T) {
	t.Parallel()
	topology := func(name string) string {
		return fmt.Sprintf("topology: {file: %q, component: all}\n", filepath.Join(public(t), "topologies", name))
	}
	e := parse(t, topology("networkx_weight_dicts.edgelist")+"faults: [{kind: latency, attribute: weight, unit: ms, unlisted: reverse}]").Experiments[0]
	arcs := 0
	for _, f := range e.Faults {
		arcs += len(f.Arcs)
	}
	if arcs != 2*len(e.Graph.Edges()) {
		t.Errorf("%d directions of %d links have a latency", arcs, len(e.Graph.Edges()))
	}
	for _, name := range []string{"Abilene.gml", "Abilene.graphml"} {
		if warnings := fmt.Sprint(parse(t, topology(name)).Warnings); !strings.Contains(strings.ToLower(warnings), "linklabel") {
			t.Errorf("%s: %s", name, warnings)
		}
	}
}
