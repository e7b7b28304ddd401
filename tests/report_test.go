package tests

import (
	"bytes"
	"encoding/csv"
	"encoding/xml"
	"errors"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/analysis/report"
	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/scenarios"
)

// drawn renders a result, and checks that each figure is sound XML with finite coordinates.
func drawn(t *testing.T, r *analysis.Result, formats ...string) map[string][]byte {
	t.Helper()
	list, err := report.Render(r, report.Options{Formats: formats})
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

// column returns one column of a CSV file.
func column(t *testing.T, data []byte, name string) (cells []string) {
	t.Helper()
	rows, err := csv.NewReader(bytes.NewReader(bytes.TrimPrefix(data, []byte("\ufeff")))).ReadAll()
	must(t, err)
	for _, row := range rows[1:] {
		cells = append(cells, row[slices.Index(rows[0], name)])
	}
	return cells
}

func says(t *testing.T, files map[string][]byte, name string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !bytes.Contains(files[name], []byte(phrase)) {
			t.Errorf("%s lacks %q", name, phrase)
		}
	}
}

func TestThePaperGetsItsFourFigures(t *testing.T) {
	paper, _ := scenarios.Builtin("paper")
	files := drawn(t, simulate(t, paper))
	for i, title := range []string{"atc, weights.c=relative-degree, step.spread=0.5<", "cta, weights.c=averaging, step.spread=0.5<", "atc, weights.c=relative-degree, step.spread=0<", "cta, weights.c=averaging, step.spread=0<"} {
		says(t, files, "figures/bias-"+strconv.Itoa(i+1)+".svg", title, "weights.a=metropolis", "largest step-size", "measured (accelerated)")
	}
	if says(t, files, "figures/learning.svg", "accelerated"); files["figures/bias-5.svg"] != nil || len(column(t, files["tables/experiments.csv"], "measured_db")) != 108 {
		t.Error("there should be four figures and 108 rows")
	}
}

func TestNamesStayTextInFiguresAndTables(t *testing.T) {
	files := drawn(t, simulate(t, hostileRing), "pdf", "png")
	says(t, files, "figures/network.svg", "&lt;img src=x", "=1+1", "Zürich")
	if names := column(t, files["tables/nodes.csv"], "node"); !slices.Equal(names[:3], []string{hostile, "'=1+1", "Zürich"}) {
		t.Errorf("%q", names)
	}
	for name, data := range files {
		if strings.HasSuffix(name, ".csv") && regexp.MustCompile(`(?m)(^|,)"?=`).Match(data) || !strings.HasSuffix(name, ".csv") && bytes.Contains(data, []byte("<img")) {
			t.Errorf("%s has a name that is not text", name)
		}
	}
	if !bytes.HasPrefix(files["figures/bias.pdf"], []byte("%PDF")) || !bytes.HasPrefix(files["figures/bias.png"], []byte("\x89PNG")) {
		t.Error("a requested format is missing")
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

	says(t, drawn(t, simulate(t, small+"sweep: [{strategy: [atc, cta]}, {topology.kind: [ring, star, path]}]")), "figures/bias.svg", "topology.kind", ">star<", "(not set)")

	lossy := drawn(t, simulate(t, uneven+"trials: 8\nsweep: {faults.0.probability: [0, 0.5, 1]}"))
	says(t, lossy, "figures/bias.svg", ">faults.0.probability<")
	says(t, lossy, "report.html", "Bars span")
	says(t, lossy, "figures/network.svg", "link impaired")
}

func TestTheLearningCurveReachesEachPeriodsLevel(t *testing.T) {
	text, _ := scenarios.Builtin("node-crash")
	r := simulate(t, text, "step.max=1e-2")
	files, curve := drawn(t, r), r.Experiments[0].Curve
	ends, levels := column(t, files["tables/learning-levels.csv"], "through_round"), column(t, files["tables/learning-levels.csv"], "bias_db")
	for i, end := range ends {
		at := slices.IndexFunc(curve, func(s analysis.Sample) bool { return strconv.Itoa(s.Round) == end })
		if level, _ := strconv.ParseFloat(levels[i], 64); !near(float64(curve[at].DB), level, 1e-3) {
			t.Errorf("round %s: measured %g dB, predicted %g", end, curve[at].DB, level)
		}
	}
	if says(t, files, "figures/network.svg", "link failed", ">down<"); len(ends) != 4 {
		t.Error(ends)
	}
}

func TestAMillionRoundsLeaveABoundedTrace(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	curve := simulate(t, "topology: {kind: path, nodes: 2}\nstop: {rounds: 1e6}\nfaults: [{kind: noise, sigma: 0.1}]").Experiments[0].Curve
	if len(curve) > 401 || len(curve) < 100 || curve[len(curve)-1].Round != 1e6 || curve[5].Round > 2000 {
		t.Errorf("%d points: %v ... %v", len(curve), curve[:6], curve[len(curve)-1])
	}
}

func TestExtremeScalesNeitherPanicNorHang(t *testing.T) {
	for _, scale := range []string{"1e-90", "1e90"} {
		data := "cost={data: {a: {features: [[S, 0], [S, S]], targets: [1, 2]}}}"
		r := simulate(t, "topology: {nodes: [a], edges: []}\nstop: {rounds: 50}\nsweep: {step.max: [1e-100, 1, 1e200]}", strings.ReplaceAll(data, "S", scale))
		if optimum := r.Experiments[0].Prediction.Optimum; !near(optimum[0]/optimum[1], 1, 1e-12) {
			t.Error(optimum)
		}
		rendered := make(chan error, 1)
		go func() {
			_, err := report.Render(r, report.Options{})
			rendered <- err
		}()
		select {
		case err := <-rendered:
			must(t, err)
		case <-time.After(deadline):
			t.Fatal("gave up waiting for the figures at a scale of", scale)
		}
	}
}
