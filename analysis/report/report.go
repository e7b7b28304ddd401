package report

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/numeric/parallel"
	"github.com/diffnet/diffnet/internal/record/drawing"
	"github.com/diffnet/diffnet/internal/record/presentation"
)

// Options says what to draw besides the SVG figures, the CSV files and the page.
type Options struct {
	// Formats may hold "pdf", "png" and "tex".
	Formats []string
	// Scenario is the file in the run directory that reproduces the run.
	Scenario string
	// Version is the version of diffnet.
	Version string
	// Preset, unless it is empty, takes the place of the scenario's figures.preset.
	Preset string
	// Draw names figures that are wanted beside those of the scenario's figures.draw. It may hold "all".
	Draw []string
	// Warn, unless it is nil, hears of titles and labels that match nothing, and of letters that a format cannot show.
	Warn func(warning string)
}

// File is a file of the run directory, named with forward slashes.
type File struct {
	Name string
	Data []byte
}

// Render returns the files for a result that has measurements.
func Render(r *analysis.Result, options Options) ([]File, error) {
	w := newWords(r.Experiments)
	sweep, network := planSweep(w), planNetwork(r)
	learning := planLearning(sweep)
	learning.baselines = predictBaselines(sweep, learning)
	wanted := slices.Concat(w.style.Draw, options.Draw)
	figures, leftOut := chosen(describeFigures(r, sweep, learning, network), wanted, w.style)
	warnings := slices.Concat(unmet("figures.draw", wanted, figures), restrictAxes(figures, w.style))
	files, lacking, err := drawFigures(figures, w, options)
	if err != nil {
		return nil, fmt.Errorf("drawing the figures: %w", err)
	}
	page, err := renderPage(r, w, options, drawnFigures{figures, files[:len(figures)], leftOut})
	if err != nil {
		return nil, fmt.Errorf("writing the report: %w", err)
	}
	for _, warning := range slices.Concat(warnings, lacking, w.unused(figures)) {
		if options.Warn != nil {
			options.Warn(warning)
		}
	}
	files = append(files, learning.baselines.table(r)...)
	if mismatched(r) != nil {
		files = append(files, mismatchTable(r))
	}
	files = append(files, trajectoriesTable(r)...)
	if r.Seeds != nil {
		files = append(files, seedsTable(r))
	}
	return append(files, File{"report.html", page}, nodeScoresTable(r),
		experimentsTable(r), sweep.table(), learning.table(r), learning.levelsTable(),
		network.nodesTable(), network.linksTable(), messagesTable(r), estimatesTable(r), eventsTable(r)), nil
}

// describeFigures returns all that a run has the numbers for, with those first that answer its question.
func describeFigures(r *analysis.Result, s *sweep, l *learning, n *network) []figure {
	ofBias := slices.Concat(s.figures(), s.varianceFigures())
	ofMSD := slices.Concat(l.scoreFigures(), s.steadyFigures(l.baselines), l.nodeFigures())
	first, second := ofBias, ofMSD
	if asksForMSD(r.Experiments) {
		first, second = second, first
	}
	seconds, others := l.effortFigures(r)
	figures := slices.Concat(s.mismatchFigures(r), seconds, l.testFigures(), first, second, others, l.biasFigures(), []figure{n.figure(s.words)})
	for i := range figures {
		figures[i].caption = s.fromReference(figures[i].caption)
	}
	return figures
}

// drawFigures returns all figures as SVG, and then all in each further format.
func drawFigures(figures []figure, w *words, options Options) (files []File, warnings []string, err error) {
	preset := cmp.Or(presentation.Preset(options.Preset), w.style.Preset, presentation.Screen)
	if !slices.Contains(presentation.Presets(), string(preset)) {
		return nil, nil, fmt.Errorf("unknown preset %q", preset)
	}
	layout, forPrint := drawing.LayoutFor(preset, w.style), preset != presentation.Screen
	formats := slices.DeleteFunc(slices.Clone(options.Formats), func(format string) bool { return format == "svg" })
	if forPrint {
		formats = append(formats, "pdf")
	}
	slices.Sort(formats)
	formats = append([]string{"svg"}, slices.Compact(formats)...)
	worded := make([]drawing.Figure, len(figures))
	for i, f := range figures {
		worded[i] = f.worded(w, forPrint)
	}
	files = make([]File, len(figures)*len(formats))
	lacking, errs := make([][]rune, len(files)), make([]error, len(files))
	parallel.For(len(files), func(i int) {
		f, format := i%len(figures), formats[i/len(figures)]
		files[i].Name = fmt.Sprintf("figures/%s.%s", figures[f].name, format)
		files[i].Data, lacking[i], errs[i] = worded[f].Render(layout, format)
	})
	for i, format := range formats {
		if letters := slices.Concat(lacking[i*len(figures):][:len(figures)]...); len(letters) > 0 {
			warnings = append(warnings, lackingWarning(format, letters))
		}
	}
	return files, warnings, errors.Join(errs...)
}

func lackingWarning(format string, letters []rune) string {
	const mostShown = 12
	slices.Sort(letters)
	letters = slices.Compact(letters)
	shown := string(letters[:min(len(letters), mostShown)])
	if format == "tex" {
		return fmt.Sprintf("figures: pdflatex shows ? for letters such as %q; compile with lualatex or xelatex, in a font that has them", shown)
	}
	return fmt.Sprintf("figures: the %s files show ? for letters such as %q; the svg files have them", format, shown)
}
