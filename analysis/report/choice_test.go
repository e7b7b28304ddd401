package report_test

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/analysis/report"
	"github.com/diffnet/diffnet/internal/record/presentation"
	"github.com/diffnet/diffnet/scenarios"
)

const tracking = `
topology: {kind: ring, nodes: 4}
cost: {kind: lms, dimension: 2, drift: 0.003}
trials: 16
stop: {rounds: 3000}
sweep: {strategy: [atc, cta], step.max: [0.01, 0.02, 0.04, 0.1, 0.3]}
`

func figuresIn(files map[string][]byte) (names []string) {
	for name := range files {
		if name, isFigure := strings.CutSuffix(name, ".svg"); isFigure {
			names = append(names, strings.TrimPrefix(name, "figures/"))
		}
	}
	slices.Sort(names)
	return names
}

func TestASweepGetsAFewFiguresAndTheRestOnRequest(t *testing.T) {
	files := drawn(t, simulate(t, tracking))
	if got := figuresIn(files); !slices.Equal(got, []string{"emse", "msd", "msd-5", "msd-by-node", "network", "steady-msd"}) {
		t.Error(got)
	}
	says(t, files, "figures/steady-msd.svg", ">Largest step-size<", ">ATC<", ">CTA<", ">Theory<", ">Centralised (theory)<")
	says(t, files, "report.html", "--draw all")
	if levels := column(t, files["tables/centralised.csv"], "msd_db"); len(levels) < 10 || slices.Contains(levels, "") {
		t.Error(levels)
	}
	all := figuresIn(drawn(t, simulate(t, tracking, "figures.draw=all")))
	for _, name := range []string{"bias", "bytes-1", "messages-1", "gradients", "excess-cost", "disagreement", "learning", "msd-3"} {
		if !slices.Contains(all, name) {
			t.Errorf("no %s in %v", name, all)
		}
	}
	if unknown := slices.DeleteFunc(all, presentation.IsFigure); len(unknown) > 0 {
		t.Error("analyze would never remove", unknown)
	}
}

func TestNoBuiltInGetsManyFigures(t *testing.T) {
	for _, name := range []string{"liars", "lossy-links", "rivals", "gossip", "streaming"} {
		text, _ := scenarios.Builtin(name)
		if got := figuresIn(drawn(t, simulate(t, text))); len(got) > 8 {
			t.Errorf("%s: %v", name, got)
		}
	}
}

func TestAnySweptKeyCanBeTheAxisOfTheSteadyMSD(t *testing.T) {
	r := simulate(t, tracking, "sweep={cost.drift: [1e-4, 1e-3, 1e-2], step.max: [0.05, 0.1]}", "figures.against=cost.drift")
	says(t, drawn(t, r), "figures/steady-msd.svg", ">Drift of the model<", ">Step 0.05<", ">Step 0.1<")
}

func TestAnEffortIsDrawnWhereTheCurvesDifferInIt(t *testing.T) {
	files := drawn(t, simulate(t, "topology: {kind: ring, nodes: 6}", "stop.rounds=50", "sweep.cost.batch=[1, 4]"))
	says(t, files, "figures/gradients.svg", "of one row each")
	if rows := column(t, files["tables/learning.csv"], "gradient_rows"); files["figures/bytes-1.svg"] != nil || rows[50] != "300" || rows[101] != "1200" {
		t.Error(figuresIn(files), rows)
	}
}

// abscissas returns those of the points of a figure's plots.
func abscissas(t *testing.T, tex []byte) (xs []float64) {
	for _, point := range regexp.MustCompile(` \(([^,()]+),([^,()]+)\)`).FindAllSubmatch(tex, -1) {
		x, errX := strconv.ParseFloat(string(point[1]), 64)
		_, errY := strconv.ParseFloat(string(point[2]), 64)
		if errX == nil && errY == nil {
			xs = append(xs, x)
		}
	}
	if len(xs) == 0 {
		t.Fatalf("no point in %s", tex)
	}
	return xs
}

func TestAxesTakeLimitsAndLogarithms(t *testing.T) {
	axes := "figures.axes={msd: {x: {from: 2.5, to: 80, log: true}, y: {from: -30, to: 5}}, learning: {x: {log: true}}, bias: {x: {log: false}}}"
	files := drawn(t, simulate(t, small, "stop.rounds=200", axes), "tex", "pdf")
	says(t, files, "figures/msd.tex", "xmin=2.5, xmax=80", "ymin=-30, ymax=5", "xmode=log")
	if xs := abscissas(t, files["figures/msd.tex"]); slices.Min(xs) != 2.5 || slices.Max(xs) != 80 {
		t.Error(xs)
	}
	if xs := abscissas(t, files["figures/learning.tex"]); slices.Min(xs) != 1 || strings.Contains(string(files["figures/bias.tex"]), "xmode=log") {
		t.Error(xs)
	}
}

func TestLimitsBeyondThePointsStillGiveAFigure(t *testing.T) {
	for _, axis := range []string{"x: {from: 1e6}", "x: {to: -5}", "x: {to: 0.5, log: true}", "x: {from: 1e9, log: true}", "y: {from: 300}", "y: {to: -1e100}", "x: {from: -1e100, to: 1e100}"} {
		files := drawn(t, simulate(t, small, "stop.rounds=30", "figures.axes={msd: {"+axis+"}, bias: {"+axis+"}}"), "tex", "png")
		for name, data := range files {
			if strings.HasSuffix(name, ".tex") && regexp.MustCompile(`NaN|[+-]Inf`).Match(data) {
				t.Errorf("%s: %s has %s", axis, name, data)
			}
		}
		limits := regexp.MustCompile(`xmin=(\S+), xmax=(\S+),`).FindSubmatch(files["figures/msd.tex"])
		low, _ := strconv.ParseFloat(string(limits[1]), 64)
		high, _ := strconv.ParseFloat(string(limits[2]), 64)
		if !(low < high) || math.IsInf(high, 0) {
			t.Errorf("%s: %s", axis, limits[0])
		}
	}
}

func TestWhatCannotBeDrawnAsAskedGetsAWarning(t *testing.T) {
	r := simulate(t, small, "stop.rounds=30", "sweep.strategy=[atc, cta]",
		"figures={draw: [emse], axes: {msd: {y: {log: true}}, bias: {x: {from: 1}}, network: {x: {from: 1}}, seconds: {x: {to: 1}}}}")
	var warnings string
	_, err := report.Render(r, report.Options{Warn: func(warning string) { warnings += warning + "\n" }})
	must(t, err)
	for _, want := range []string{`no figure "emse"`, "msd.y has no effect", "bias.x has no effect", "network: that figure has no axes", `no figure "seconds"`} {
		if !strings.Contains(warnings, want) {
			t.Errorf("no %q in\n%s", want, warnings)
		}
	}
}

func TestADirectedNetworkIsDescribedAsOne(t *testing.T) {
	files := drawn(t, simulate(t, "topology: {directed: true, edges: [[a, b], [b, c], [c, a], [a, c]]}\nstop: {rounds: 50}"))
	says(t, files, "report.html", "3 nodes and 4 directed links", "the averaging rule")
}
