package tests

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/internal/record"
)

// public returns a folder of real public files, which are not part of the project.
func public(t testing.TB) string {
	folder, err := filepath.Abs(cmp.Or(os.Getenv("DIFFNET_PUBLIC_DATA"), "../../shared/data"))
	must(t, err)
	if _, err := os.Stat(filepath.Join(folder, "SOURCES.tsv")); err != nil {
		t.Skip("no public data; name its folder in DIFFNET_PUBLIC_DATA")
	}
	return folder
}

func TestPublicNetworksHaveTheirListedCounts(t *testing.T) {
	slow(t)
	t.Parallel()
	folder, checked := public(t), 0
	for line := range strings.Lines(string(read(t, folder, "SOURCES.tsv"))) {
		if fields := strings.Split(line, "\t"); strings.HasPrefix(line, "topologies/") && fields[5] != "" {
			g := parse(t, fmt.Sprintf("topology: {file: %q, component: all}", filepath.Join(folder, fields[0]))).Experiments[0].Graph
			if got, want := fmt.Sprint(g.Len(), len(g.Edges()), len(g.Components())), strings.Join(fields[5:8], " "); got != want {
				t.Errorf("%s: %s nodes, edges and components; want %s", fields[0], got, want)
			}
			checked++
		}
	}
	if checked == 0 {
		t.Error("no network is listed")
	}
}

func TestPublicOptimaMatchNISTsCertifiedValues(t *testing.T) {
	t.Parallel()
	for name, want := range map[string][]float64{
		"Norris.dat":  {1.00211681802045, -0.262323073774029},
		"Longley.dat": {15.0618722713733, -0.358191792925910e-01, -2.02022980381683, -1.03322686717359, -0.511041056535807e-01, 1829.15146461355, -3482258.63459582},
	} {
		plan := parse(t, fmt.Sprintf("topology: {kind: ring, nodes: 4}\ncost: {file: %q, skip: 60, target: 1, intercept: true}", filepath.Join(public(t), "tables", name)))
		var worst float64
		for i, got := range analysis.Predict(plan).Experiments[0].Prediction.Optimum {
			worst = max(worst, math.Abs(got/want[i]-1))
		}
		if t.Logf("%s: %.1e", name, worst); !(worst < 1e-9) || !strings.Contains(fmt.Sprint(plan.Warnings), "standardize") {
			t.Error(name, worst, plan.Warnings)
		}
	}
}

func TestPublicDataOnPublicNetworksAgreesOnRealProcesses(t *testing.T) {
	long(t)
	for _, scenario := range []string{
		"topology: {file: @/topologies/Geant2012.gml}\ncost: {file: @/tables/winequality-red.csv, target: Quality, standardize: true, intercept: true, split: sorted}\n" +
			"faults: [{kind: crash, nodes: [NO], until: 10}]",
		"topology: {file: @/topologies/mote_locs.txt, radius: 8}\ncost: {kind: logistic, ridge: 0.05, file: @/tables/heart_scale}",
		"topology: {file: @/topologies/Abilene.graphml}\ncost: {kind: logistic, ridge: 0.1, file: @/tables/wdbc.data, target: 2, exclude: 1, standardize: true, intercept: true}",
		"topology: {file: @/topologies/Petersen.dot}\ncost: {kind: pseudo-huber, file: @/tables/auto-mpg.data, target: 1, missing: drop, standardize: true, intercept: true}",
	} {
		plan := parse(t, strings.ReplaceAll(scenario, "@", public(t))+"\nweights: {a: averaging}\naccelerate: true")
		r := compare(t, plan, measure(t, plan, coordinator.Options{}))
		expect(t, r.Experiments[0], record.Converged, analysis.Agrees)
		t.Logf("%d nodes: %d rounds in %.1f s; %s", len(r.Nodes), r.Experiments[0].Rounds, r.Seconds, r.Experiments[0].Reason)
	}
}

// The raw features have a condition number of 3.6e7, so rounding stalls the run inside its tolerance.
func TestBadlyScaledPublicDataAgrees(t *testing.T) {
	t.Parallel()
	const scenario = "topology: {file: @/topologies/karate.gml}\ncost: {file: @/tables/auto-mpg.data, target: 1, features: [2-8], missing: drop}\naccelerate: true"
	if e := simulate(t, strings.ReplaceAll(scenario, "@", public(t))).Experiments[0]; e.Verdict != analysis.Agrees || e.Failed() {
		t.Error(e.Status, e.Reason)
	}
}
