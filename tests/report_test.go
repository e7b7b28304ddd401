package tests

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"regexp"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/analysis/report"
	"github.com/diffnet/diffnet/coordinator"
)

// drawn renders a result, and checks that each figure is sound XML with finite coordinates.
func drawn(t *testing.T, r *analysis.Result) map[string][]byte {
	t.Helper()
	list, err := report.Render(r, report.Options{})
	must(t, err)
	files := map[string][]byte{}
	for _, file := range list {
		if files[file.Name] = file.Data; !strings.HasSuffix(file.Name, ".svg") {
			continue
		}
		for decoder := xml.NewDecoder(bytes.NewReader(file.Data)); err == nil; {
			_, err = decoder.Token()
		}
		if !errors.Is(err, io.EOF) || regexp.MustCompile(`NaN|Inf|\de\+\d`).Match(file.Data) {
			t.Errorf("%s is not a sound drawing: %v", file.Name, err)
		}
		err = nil
	}
	return files
}

func says(t *testing.T, files map[string][]byte, name string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !bytes.Contains(files[name], []byte(phrase)) {
			t.Errorf("%s lacks %q", name, phrase)
		}
	}
}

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

	lossy := drawn(t, simulate(t, uneven+"trials: 8\nsweep: {faults.0.probability: [0, 0.5, 1]}"))
	says(t, lossy, "figures/bias.svg", ">Loss probability<")
	says(t, lossy, "report.html", "Bars span")
	says(t, lossy, "figures/network.svg", "Link impaired")
}

func TestAMillionRoundsLeaveABoundedTrace(t *testing.T) {
	slow(t)
	curve := simulate(t, "topology: {kind: path, nodes: 2}\nstop: {rounds: 1e6}\nfaults: [{kind: noise, sigma: 0.1}]").Experiments[0].Curve
	if len(curve) > 2001 || len(curve) < 1500 || curve[len(curve)-1].Round != 1e6 || curve[1000].Round != 1000 {
		t.Errorf("%d points: %v ... %v", len(curve), curve[:6], curve[len(curve)-1])
	}
}
