package report_test

import (
	"bytes"
	"fmt"
	"html"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/analysis/report"
)

const ring = "topology: {kind: ring, nodes: 4}\nstop: {rounds: 40}\n"

var textElement = regexp.MustCompile(`(?s)<text [^>]*>([^<]*)</text>`)

// texts returns a figure's, with each raised part joined to the one before it.
func texts(svg []byte) (all []string) {
	for _, match := range textElement.FindAllSubmatch(svg, -1) {
		text := html.UnescapeString(string(match[1]))
		if bytes.Contains(match[0], []byte("font-size:6.375px")) || bytes.Contains(match[0], []byte("font-size:7.5px")) {
			all[len(all)-1] += "^" + text
		} else {
			all = append(all, text)
		}
	}
	return all
}

func TestFiguresSpeakTheReadersLanguage(t *testing.T) {
	if testing.Short() {
		t.Skip("it draws about a hundred figures")
	}
	scenarioKey := regexp.MustCompile(`[a-z]\.[a-z0-9]|[a-z]=|_|\de-\d|[{}"]`)
	for sweep, want := range map[string][]string{
		"{weights.a: [metropolis, relative-degree], step.max: [1e-3, 1e-5]}":               {"Metropolis", "Relative degree", "Largest step-size", "10^−4"},
		"{faults.1.probability: [0.1, 0.2, 0.4], on_missing: [self, hold]}":                {"Loss probability", "Last value held"},
		"{faults.0.probability: [0, 0.1], faults.1.probability: [0, 0.2, 0.4]}":            {"No loss (fault 1)", "10% loss (fault 1)", "Loss probability (fault 2)"},
		"{faults: [[], [{kind: delay, rounds: 2}], [{kind: sleep, probability: 0.25}]]}":   {"No faults", "Delay of 2 rounds", "Asleep 25% of the time"},
		"{topology: [{kind: star, nodes: 4}, {kind: path, nodes: 5}]}":                     {"Star, 4 nodes", "Path, 5 nodes"},
		"{strategy: [choco], parameters.gamma: [0.1, 0.2], cost.ridge: [0, 1, 2]}":         {"γ = 0.1", "Ridge weight"},
		"{step.spread: [0, 0.5], cost.dimension: [1, 2, 3]}":                               {"Equal steps", "Unequal steps", "Dimension"},
		"[{step.max: [1e-2, 2e-2], strategy: [atc]}, {step.max: [1e-3], strategy: [cta]}]": {"ATC", "CTA"},
		"{cost.ridge: [1, 1.0001], seed: [1, 2, 3]}":                                       {"Seed 2", "1.0001"},
	} {
		files := drawn(t, simulate(t, ring+"faults: [{kind: loss, probability: 0}, {kind: loss, probability: 0}]\nsweep: "+sweep))
		for _, text := range want {
			if got := texts(files["figures/bias.svg"]); !slices.Contains(got, text) {
				t.Errorf("%s: no %q among %q", sweep, text, got)
			}
		}
		for name, data := range files {
			if i := slices.IndexFunc(texts(data), scenarioKey.MatchString); strings.HasSuffix(name, ".svg") && i >= 0 {
				t.Errorf("%s: %s has %q", sweep, name, texts(data)[i])
			}
		}
	}
}

// A legend's entry is its line, its marker and its text, in that order.
var legendEntry = regexp.MustCompile(`<path d="(M[^"]*)" style="fill:none;stroke:(#\w+);stroke-width:0.7" />\n<text [^>]*>([^<]*)</text>`)

func TestASeriesKeepsItsColourAndMarkerInEveryFigure(t *testing.T) {
	if testing.Short() {
		t.Skip("it draws about a hundred figures")
	}
	// The second grid lacks the first strategy, so places within a figure differ.
	files := drawn(t, simulate(t, ring+`sweep:
  - {cost.ridge: [0, 1, 2], strategy: [atc, cta, dgd, extra, nids], step.max: [1e-2, 1e-3]}
  - {cost.ridge: [3], strategy: [extra, dgd], step.max: [1e-2, 1e-3]}`, "figures.draw=all"))
	looks, figures := map[string]string{}, 0
	for name, data := range files {
		for _, entry := range legendEntry.FindAllStringSubmatch(string(data), -1) {
			series, look := entry[3], entry[2]+regexp.MustCompile(`[^A-Z]`).ReplaceAllString(entry[1], "")
			if !strings.HasSuffix(name, ".svg") || !slices.Contains([]string{"DGD", "EXTRA"}, series) {
				continue
			}
			if earlier, seen := looks[series]; seen && earlier != look {
				t.Errorf("%s is %s in %s, and %s elsewhere", series, look, name, earlier)
			}
			looks[series] = look
			figures++
		}
	}
	if figures < 2*20 || looks["DGD"] == looks["EXTRA"] {
		t.Errorf("%d entries were found, with the looks %v", figures, looks)
	}
}

func TestLearningCurvesAreGroupedByASetting(t *testing.T) {
	const sweep = ring + "sweep: {strategy: [atc, cta], step.max: [1e-2, 2e-2, 3e-2]}\nfigures: {draw: msd}"
	byStep, byStrategy := drawn(t, simulate(t, sweep, "figures.series=strategy")), drawn(t, simulate(t, sweep, "figures.series=step.max"))
	together := drawn(t, simulate(t, sweep))
	says(t, together, "figures/msd.svg", ">ATC, step 0.01<", ">CTA, step 0.03<")
	for i, name := range []string{"msd", "msd-2", "msd-3"} {
		says(t, byStep, "figures/"+name+".svg", fmt.Sprintf("deviation: Step 0.0%d<", i+1), ">ATC<", ">CTA<")
	}
	says(t, byStrategy, "figures/msd-2.svg", "deviation: CTA<", ">Step 0.01<", ">Step 0.02<", ">Step 0.03<")
	if byStep["figures/msd-4.svg"] != nil || byStrategy["figures/msd-3.svg"] != nil || together["figures/msd-2.svg"] != nil {
		t.Error("there are more figures than settings")
	}
}

func TestAScenarioSetsTitlesAndLabelsAndHearsOfThoseThatMatchNothing(t *testing.T) {
	r := simulate(t, ring+`sweep: {strategy: [atc, cta], step.max: [1e-2, 1e-3]}
figures:
  titles: {bias: "Fig. 1 & <b>", msd: none, msd-2: "Its deviation: Small", bais: Typo}
  labels: {step.max: Step μ, strategy=cta: ours, step.max=0.001: Small, round: Iteration, Rounds: Typo}`)
	var warnings []string
	_, err := report.Render(r, report.Options{Warn: func(warning string) { warnings = append(warnings, warning) }})
	must(t, err)
	if len(warnings) != 2 || !strings.Contains(warnings[0], `no figure "bais"; it has msd, msd-2, bias`) || !strings.HasSuffix(warnings[1], `matches "Rounds"`) {
		t.Errorf("%q", warnings)
	}
	files := drawn(t, r)
	says(t, files, "figures/bias.svg", ">Fig. 1 &amp; &lt;b&gt;<", ">Step μ<", ">ours<", ">ATC<")
	says(t, files, "figures/msd-2.svg", ">Its deviation: Small<", ">Iteration<")
	says(t, files, "report.html", ">Small<")
	if bytes.Contains(files["figures/msd.svg"], []byte("deviation")) {
		t.Error("the title none left a title")
	}
}

func TestAColumnIsThreeAndAHalfInchesWithEightPointTypeAndEmbeddedFonts(t *testing.T) {
	files := drawn(t, simulate(t, ring+"figures: {preset: column}\nsweep: {step.max: [1e-2, 1e-3, 1e-4]}"))
	for _, name := range []string{"figures/bias", "figures/msd", "figures/network"} {
		says(t, files, name+".pdf", "/MediaBox [0 0 252.00 ", "/FontFile2")
		says(t, files, name+".svg", `width="252pt"`, "@font-face")
		// Exponents are smaller.
		sizes := slices.Compact(slices.Sorted(slices.Values(regexp.MustCompile(`font-size:[\d.]+`).FindAllString(string(files[name+".svg"]), -1))))
		if !slices.Equal(sizes, []string{"font-size:6", "font-size:8"}) {
			t.Errorf("%s has %v", name, sizes)
		}
	}
	says(t, drawn(t, simulate(t, ring+"figures: {preset: column, width: 5in}")), "figures/bias.pdf", "/MediaBox [0 0 360.00 ")
}
