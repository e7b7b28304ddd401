package report_test

import (
	"bytes"
	"encoding/csv"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/analysis/report"
	"github.com/diffnet/diffnet/scenarios"
)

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

func TestThePaperGetsItsFourFigures(t *testing.T) {
	if testing.Short() {
		t.Skip("it simulates 108 experiments")
	}
	paper, _ := scenarios.Builtin("paper")
	files := drawn(t, simulate(t, paper))
	for i, title := range []string{"ATC, unequal steps", "CTA, unequal steps", "ATC, equal steps", "CTA, equal steps"} {
		says(t, files, "figures/bias-"+strconv.Itoa(i+1)+".svg", ">Bias: "+title+"<", ">Metropolis<", ">Largest step-size<", ">−6<", "Measured (accelerated)")
	}
	says(t, files, "figures/msd-4.svg", "CTA, equal steps, step 10", ">Averaging<", ">Relative degree<", ">Metropolis<")
	says(t, files, "report.html", "What was run", "50 nodes and 100 links", "<var>ψ</var><sub><var>k</var></sub> =", "With Hastings weights", " million rounds")
	if page := files["report.html"]; bytes.Count(page, []byte("Most over-weighted")) != 1 || regexp.MustCompile(`\d{5,} (plain )?rounds`).Match(page) {
		t.Error("the advice is not one table of round numbers")
	}
	says(t, files, "figures/learning.svg", "Accelerated")
	if files["figures/bias-5.svg"] != nil || len(column(t, files["tables/experiments.csv"], "measured_db")) != 108 {
		t.Error("there should be four figures and 108 rows")
	}
}

const hostile = `<img src=x onerror=alert(1)>`

const hostileRing = `
topology: {edges: [["` + hostile + `", "=1+1"], ["=1+1", Zürich], [Zürich, "</svg>\u0001"], ["</svg>\u0001", "` + hostile + `"]]}
weights: {a: averaging}
step: {max: 1e-2, spread: 0.5}
`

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

func TestTheLearningCurveReachesTheLevelOfEachStretch(t *testing.T) {
	text, _ := scenarios.Builtin("node-crash")
	r := simulate(t, text, "step.max=1e-2")
	files, curve := drawn(t, r), r.Experiments[0].Curve
	ends, levels := column(t, files["tables/learning-levels.csv"], "through_round"), column(t, files["tables/learning-levels.csv"], "bias_db")
	for i, end := range ends {
		at := slices.IndexFunc(curve, func(s analysis.Sample) bool { return strconv.Itoa(s.Round) == end })
		if level, _ := strconv.ParseFloat(levels[i], 64); !(math.Abs(float64(curve[at].DB)-level) <= 1e-3) {
			t.Errorf("round %s: measured %g dB, predicted %g", end, curve[at].DB, level)
		}
	}
	if says(t, files, "figures/network.svg", "Link failed", ">Down<"); len(ends) != 4 {
		t.Error(ends)
	}
}

func TestExtremeScalesNeitherPanicNorHang(t *testing.T) {
	for _, scale := range []string{"1e-90", "1e90"} {
		data := "cost={data: {a: {features: [[S, 0], [S, S]], targets: [1, 2]}}}"
		r := simulate(t, "topology: {nodes: [a], edges: []}\nstop: {rounds: 50}\nsweep: {step.max: [1e-100, 1, 1e200]}", strings.ReplaceAll(data, "S", scale))
		if optimum := r.Experiments[0].Prediction.Optimum; !(math.Abs(optimum[0]/optimum[1]-1) <= 1e-12) {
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
