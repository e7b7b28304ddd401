package report

import (
	"bytes"
	_ "embed"
	"fmt"
	"html/template"
	"math"
	"slices"
	"strings"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/record/drawing"
	"github.com/diffnet/diffnet/internal/record/sheet"
	"github.com/diffnet/diffnet/scenarios"
)

//go:embed page.html
var pageSource string

// maxListedEvents bounds the events on the page. events.csv has all.
const maxListedEvents = 500

type page struct {
	*analysis.Result
	Options Options
	Brief   Brief
	Tone    analysis.Verdict
	Repeats bool
	Caveats []string
	// Program explains how users' programs compared with their likes. Commands says that the run needs --allow-commands.
	Program  []passage
	Commands bool
	Overview []topic
	Figures  []pageFigure
	// LeftOut lists the kinds of figure of which more can be drawn.
	LeftOut      []string
	Conditions   []condition
	Advice       adviceTable
	Columns      []settingColumn
	Rows         []pageRow
	ListedEvents []record.Event
	// Tested says that some experiment has test rows, and Repeated that some has several trials.
	Tested, Repeated bool
	Spreads          []spreadRow
}

type pageFigure struct {
	Name, Title, Caption string
	SVG                  template.HTML
}

// settingColumn is that of a swept key.
type settingColumn struct{ Key, Heading string }

type condition struct {
	analysis.Assumption
	Summary string
}

type pageRow struct {
	*analysis.Experiment
	Settings, Figures, TrialFigures, TestFigures []cell
}

// spreadRow is one figure over the seeds of a setting.
type spreadRow struct {
	Setting, Name string
	Seeds         int
	Figures       []cell
}

// cell has what is shown, and the number to sort by if there is one.
type cell struct{ Text, Order string }

// drawnFigures holds an SVG file for each figure, and the kinds of those that were left out.
type drawnFigures struct {
	figures []figure
	files   []File
	leftOut []string
}

func renderPage(r *analysis.Result, w *words, options Options, drawn drawnFigures) ([]byte, error) {
	// The template is parsed here, since parsing it at start-up would slow every node process.
	layout, err := template.New("page").Parse(pageSource)
	if err != nil {
		return nil, err
	}
	p := page{Result: r, Options: options, Tone: analysis.Agrees, Repeats: true, Conditions: conditions(r), ListedEvents: r.Events[:min(len(r.Events), maxListedEvents)]}
	for i, f := range drawn.figures {
		p.Figures = append(p.Figures, pageFigure{f.name, f.worded(w, false).Title, f.caption, drawing.Inline(drawn.files[i].Data)})
	}
	p.LeftOut = drawn.leftOut
	p.Brief = w.brief(r, "")
	p.Overview = w.overview()
	p.Program = explanationOf(p.Brief.Program)
	p.Advice = w.adviceTable()
	for _, key := range w.keys {
		p.Columns = append(p.Columns, settingColumn{key, w.keyName(key).text})
	}
	for _, e := range r.Experiments {
		if e.Verdict != analysis.Agrees && p.Tone != analysis.Disagrees {
			p.Tone = e.Verdict
		}
		caveats := append(e.Caveats(), e.RealTime()...)
		if e.NotPredicted != "" && len(r.Experiments) > 1 {
			caveats = append(caveats, "For some experiments "+e.NotPredicted+".")
		}
		for _, caveat := range caveats {
			if rest, labelled := strings.CutPrefix(caveat, scenarios.Label(e.Parameters)+": "); labelled {
				caveat = w.nameOf(e) + ": " + rest
			}
			if len(p.Caveats) < 10 && !slices.Contains(p.Caveats, caveat) {
				p.Caveats = append(p.Caveats, caveat)
			}
		}
		p.Repeats = p.Repeats && e.Plan.Periods == nil
		p.Commands = p.Commands || e.Plan.Setup.Guest != nil || e.Plan.Costs.Specs[0].Command != nil
		p.Tested = p.Tested || e.Prediction.Test != nil
		p.Repeated = p.Repeated || e.Comparison.MSDTrialsDB != nil
		p.Rows = append(p.Rows, w.row(e))
	}
	for _, summary := range r.Seeds {
		for _, f := range summary.Figures {
			p.Spreads = append(p.Spreads, spreadRow{w.settingOf(summary.Parameters), f.Name, f.Count, []cell{
				numberCell("%.5g", f.Mean), numberCell("%.2g", f.Deviation), numberCell("%.5g", f.Least), numberCell("%.5g", f.Greatest),
			}})
		}
	}
	var html bytes.Buffer
	err = layout.Execute(&html, p)
	return html.Bytes(), err
}

// settingOf names the experiments that have some parameters.
func (w *words) settingOf(parameters analysis.Parameters) string {
	for _, e := range w.experiments {
		if others := e.Parameters.Without("seed"); spelling(others) == spelling(parameters) {
			return w.setting(e, slices.DeleteFunc(slices.Clone(w.keys), func(key string) bool { return key == "seed" }))
		}
	}
	return spelling(parameters)
}

func (w *words) row(e *analysis.Experiment) pageRow {
	r := pageRow{Experiment: e}
	for _, key := range w.keys {
		p, _ := e.Parameters.Get(key)
		c := cell{Text: input.Shorten(w.valueIn(e, key).bare.text)}
		if x, ok := p.Number(); ok {
			c.Order = sheet.Number(x)
		}
		r.Settings = append(r.Settings, c)
	}
	c, p := e.Comparison, e.Prediction
	measured := numberCell("%.2f", c.BiasDB)
	if c.Unresolved && c.ResolutionDB.Finite() {
		measured = numberCell("< %.0f", record.Float(math.Ceil(float64(c.ResolutionDB))))
	}
	r.Figures = []cell{
		{input.Grouped(float64(e.Rounds)), whole(e.Rounds)}, measured, numberCell("%.2f", p.BiasDB), numberCell("%.2f", p.BiasLimitDB),
		numberCell("%.1e", c.Error), percentCell(c.DistanceFromLimit), percentCell(p.DistanceFromLimit),
		numberCell("%.2f", c.MSDDB), numberCell("%.2f", e.ExpectedMSD()),
	}
	for _, level := range trialLevels(e) {
		r.TrialFigures = append(r.TrialFigures, numberCell("%.2f", level))
	}
	test, best := e.TestFigures()
	r.TestFigures = []cell{numberCell("%.4g", test.Loss), numberCell("%.4g", best.Loss), numberCell("%.1f%%", 100*test.Accuracy), numberCell("%.1f%%", 100*best.Accuracy)}
	return r
}

// trialLevels returns the MSD of the median trial, its 95% quantile, and that of the worst. They are NaN for one trial.
func trialLevels(e *analysis.Experiment) []record.Float {
	if q := e.Comparison.MSDTrialsDB; q != nil {
		return []record.Float{q.Median, q.Q95, q.Worst}
	}
	return slices.Repeat([]record.Float{record.Float(math.NaN())}, 3)
}

func percentCell(share record.Float) cell {
	if !share.Finite() {
		return numberCell("", share)
	}
	return cell{drawing.Number(100*float64(share), 3) + "%", sheet.Number(share)}
}

func numberCell(format string, x record.Float) cell {
	switch {
	case x.Finite():
		return cell{fmt.Sprintf(format, x), sheet.Number(x)}
	case x < 0:
		return cell{"zero", "-1e308"}
	}
	return cell{"–", "1e308"}
}

func conditions(r *analysis.Result) (all []condition) {
	judged := slices.DeleteFunc(slices.Clone(r.Experiments), func(e *analysis.Experiment) bool { return e.Plan.Setup.NoTheory })
	if len(judged) == 0 {
		return nil
	}
	for i, a := range judged[0].Prediction.Assumptions {
		holding := 0
		for _, e := range judged {
			holding += count(e.Prediction.Assumptions[i].Holds)
		}
		c := condition{a, "holds"}
		// A bound may prove convergence in some experiments and not in others. The page must not claim it for all.
		if slices.ContainsFunc(judged, func(e *analysis.Experiment) bool { return e.Prediction.Assumptions[i].Meaning != a.Meaning }) {
			c.Meaning = "steps within each experiment's own bound, which is not a proof of convergence in all of them"
		}
		c.Holds = holding == len(judged)
		if len(judged) > 1 {
			c.Summary = fmt.Sprintf("holds in %d of %d experiments", holding, len(judged))
		} else if !c.Holds {
			c.Summary = fmt.Sprintf("fails at %s: %s", input.Count(len(a.Nodes), "node"), input.List(a.Nodes, 12))
		}
		all = append(all, c)
	}
	return all
}
