package tests

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/internal/testkit"
)

// texHostile has every character that TeX takes for a command, and some that it has no glyph for.
const texHostile = `
topology: {edges: [['a_b%c', '$x^2$'], ['$x^2$', '\input{none}'], ['\input{none}', '東京 #1 & [ü]'], ['東京 #1 & [ü]', 'a_b%c']]}
faults: [{kind: crash, nodes: ['a_b%c'], from: 300}, {kind: loss, probability: 0.2}]
trials: 8
stop: {rounds: 1200}
strategies: {my_own: {round: "w = mix(w - mu * grad(w))"}}
sweep: {strategy: [atc, my_own, gradient-tracking], step.max: [1e-2, 1e-3, 9]}
figures:
  titles: {bias: '50% of μ₁ ~ {x}, ...', msd: 'Βήμα ϕ ϵ ‖wₖ − w°‖² ∇J x̃ ŵᵀ Dąbrowa ΐ ệ'}
  labels: {step.max: 'Step, μ...', strategy=my_own: '[Ours], "new"'}
`

func needTeX(t *testing.T) {
	if _, err := ask("kpsewhich", "pgfplots.sty"); err != nil {
		lacking(t, "there is no LaTeX with pgfplots; install texlive-latex-base and texlive-pictures")
	}
}

// compileTeX returns the log of a file among a run directory's figures.
func compileTeX(t *testing.T, dir, name string) string {
	latex := exec.CommandContext(bounded(t), "pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", name)
	latex.Dir = filepath.Join(dir, "figures")
	log, err := latex.CombinedOutput()
	if err != nil || !strings.Contains(string(log), "Output written") {
		t.Fatalf("%s: %v\n%s", name, err, log)
	}
	return string(log)
}

func TestPgfplotsCompileAloneAndWithinAColumn(t *testing.T) {
	slow(t)
	t.Parallel()
	needTeX(t)
	dir := t.TempDir()
	start(t, "diffnet", "simulate", write(t, "s.yaml", texHostile), "--out", dir, "--figures", "tex", "--preset", "column", "--draw", "all",
		"--set", "figures.axes={learning: {x: {from: 2, log: true}, y: {from: -20}}}").Ends(1)
	if log := compileTeX(t, dir, "bias.tex"); !strings.Contains(log, "(1 page") {
		t.Error(log)
	}
	_, source, _ := strings.Cut(string(read(t, dir, "figures", "msd.tex")), "title={")
	if !strings.Contains(source, `B$\acute{\eta}$`) || strings.Contains(source[:400], "Uchar") {
		t.Errorf("a letter of the title is lost:\n%.2000s", source)
	}
	figures := []string{"bias", "msd", "learning-3", "msd-by-node", "network"}
	paper := `\documentclass[twocolumn]{article}\usepackage{pgfplots}\newbox\drawn\begin{document}` + "\n"
	for _, name := range figures {
		paper += `\sbox\drawn{\input{` + name + `}}\typeout{width \the\wd\drawn}\noindent\usebox\drawn\par` + "\n"
	}
	must(t, os.WriteFile(filepath.Join(dir, "figures", "paper.tex"), []byte(paper+`\end{document}`), 0o666))
	widths := regexp.MustCompile(`width ([\d.]+)pt`).FindAllStringSubmatch(compileTeX(t, dir, "paper.tex"), -1)
	if len(widths) != len(figures) {
		t.Fatal(widths)
	}
	for i, match := range widths {
		// TeX's points are 72.27 to the inch.
		if width, _ := strconv.ParseFloat(match[1], 64); !between(220, width, 3.5*72.27) {
			t.Errorf("%s is %g pt wide", figures[i], width)
		}
	}
}

func TestFiguresOfManyNodesAndExperimentsFitTeXsMemory(t *testing.T) {
	long(t)
	t.Parallel()
	needTeX(t)
	for figure, scenario := range map[string]string{
		"network.tex": "topology: {kind: grid, rows: 100, columns: 100}\ncost: {dimension: 1, rows: 2}\nstep: {max: 0.01}\nstop: {rounds: 2}",
		"bias.tex": "topology: {kind: ring, nodes: 4}\nstop: {rounds: 20}\ntrials: 8\nfaults: [{kind: loss, probability: 0.2}]\n" +
			"sweep: {strategy: [atc, cta, extra], seed: " + testkit.SeedList(600) + "}",
	} {
		dir := t.TempDir()
		_, _ = ask("diffnet", "simulate", write(t, "s.yaml", scenario), "--out", dir, "--figures", "tex", "--draw", "bias") // chance may let a seed disagree
		compileTeX(t, dir, figure)
	}
}
