package report_test

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/analysis/report"
	"github.com/diffnet/diffnet/internal/testkit"
)

const fewRounds = "topology: {kind: ring, nodes: 4}\nstep: {max: 0.005}\nstop: {rounds: 30}\n"

func TestNamesAndLabelsAppearAsTheyWereTyped(t *testing.T) {
	r := testkit.Simulate(t, fewRounds+`strategies: {FedAvg: {round: w = mix(w - mu*grad(w))}, EXTRA: {round: w = mix(w) - mu*grad(w)}}
sweep: {strategy: [fedavg, EXTRA]}
figures: {draw: bytes, labels: {Round: "Iteration\nnumber"}}`)
	files := testkit.Drawn(t, r, "pdf")
	testkit.Says(t, files, "figures/msd.svg", ">FedAvg<", ">EXTRA<", ">Iteration number<")
	testkit.Says(t, files, "figures/bytes-1.svg", ">MSD (dB)<")
	if !strings.Contains(fmt.Sprint(r.Warnings), "your strategy EXTRA runs in the place of the built-in extra") {
		t.Error(r.Warnings)
	}
	tags := func(name string) []string {
		return regexp.MustCompile(`/(?:BaseFont|FontName) /\S+`).FindAllString(string(files[name]), -1)
	}
	own, other := tags("figures/msd.pdf"), tags("figures/network.pdf")
	if len(own) != 3 || own[0] == other[0] || !regexp.MustCompile(`^(\S+ /[A-Z]{6}\+LiberationSans ?){3}$`).MatchString(strings.Join(own, " ")) {
		t.Error(own, other)
	}
}

func TestEverySeriesAndEverySeedCanBeToldApart(t *testing.T) {
	grids := testkit.Drawn(t, testkit.Simulate(t, fewRounds+"sweep: [{strategy: [atc, cta], weights.c: [identity, metropolis]}, {weights.a: [identity]}]"))
	for _, name := range []string{"figures/msd.svg", "figures/bias.svg"} {
		if text := string(grids[name]); strings.Contains(text, ">Default<") || !strings.Contains(strings.ToLower(text), "no cooperation") {
			t.Errorf("%s does not name the series without cooperation", name)
		}
	}
	for _, seeds := range []string{"[20240101, 20240102, 20240103]", "[1, 2, 20240103]"} {
		testkit.Says(t, testkit.Drawn(t, testkit.Simulate(t, fewRounds+"sweep: {seed: "+seeds+"}")), "figures/bias.svg", "20240103<")
	}
}

func TestSymbolsHaveAFontAndOtherLettersAWarning(t *testing.T) {
	for title, want := range map[string][]string{
		"‖∇J(𝐰)‖² ϕ ∈ ℝ": nil,
		"∇ Москва":       {`pdflatex shows ? for letters such as "Мавкос"`},
		"∇ 北京":           {`the pdf files show ? for letters such as "京北"`, "the png files show ?", "pdflatex shows ?"},
	} {
		var warnings []string
		r := testkit.Simulate(t, fewRounds+"figures: {titles: {network: "+title+"}}")
		files, err := report.Render(r, report.Options{Formats: []string{"pdf", "png", "tex"}, Warn: func(w string) { warnings = append(warnings, w) }})
		if err != nil || !slices.EqualFunc(warnings, want, strings.Contains) {
			t.Fatalf("%s: %v, %q", title, err, warnings)
		}
		pdf := files[slices.IndexFunc(files, func(f report.File) bool { return f.Name == "figures/network.pdf" })]
		if !regexp.MustCompile(`/BaseFont /[A-Z]{6}\+DejaVuSans`).Match(pdf.Data) {
			t.Errorf("%s: the PDF has no font for symbols", title)
		}
	}
}
