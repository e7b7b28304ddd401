package cli

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/analysis/report"
	"github.com/diffnet/diffnet/internal/input"
)

// summary answers the question of a run, and gives the verdict. folder is the run directory.
func (a *app) summary(r *analysis.Result, folder string) string {
	brief := report.Briefly(r, folder)
	rest := comparison(brief) + lines(r.Conclusion())
	if a.verbose {
		rest = details(r, brief.ByMSD)
	}
	closing := fmt.Sprintf("%s: %s; %s.%s", r.Scenario, extent(r), effort(r), a.offerDetails())
	return paragraphs(answer(brief), rest, keptLine(r)+lines(closing, "Report: "+filepath.Join(folder, "report.html")))
}

// forecast is the summary of a prediction.
func (a *app) forecast(r *analysis.Result) string {
	closing := lines(fmt.Sprintf("%s: %s.%s", r.Scenario, extent(r), a.offerDetails()))
	if !slices.ContainsFunc(r.Experiments, func(e *analysis.Experiment) bool { return !e.Plan.Setup.NoTheory }) {
		return paragraphs(lines(report.Briefly(r, "").Requirements...), lines("Nothing is predicted, since the scenario sets theory: false. To predict, add --set theory=true."), closing)
	}
	brief := report.Briefly(r, "")
	rest := comparison(brief)
	if a.verbose {
		rest = theory(r)
	}
	return paragraphs(answer(brief), rest, closing)
}

func (a *app) offerDetails() string {
	if a.verbose {
		return ""
	}
	return " --verbose gives the details."
}

func answer(b report.Brief) string {
	return paragraphs(lines(b.Requirements...), lines(b.Program...), lines(b.Answer...))
}

// comparison is the table of a sweep, with the notes.
func comparison(b report.Brief) string {
	if b.Table == nil {
		return lines(b.Notes...)
	}
	return (&table{left: b.Labels, rows: b.Table}).String() + "\n" + lines(b.Notes...)
}

// lines ends each text that is not empty with a new line.
func lines(texts ...string) string {
	var all strings.Builder
	for _, text := range texts {
		if text != "" {
			all.WriteString(text + "\n")
		}
	}
	return all.String()
}

// paragraphs puts an empty line between those that are not empty.
func paragraphs(texts ...string) string {
	var kept []string
	for _, text := range texts {
		if text != "" {
			kept = append(kept, strings.TrimRight(text, "\n")+"\n")
		}
	}
	return strings.Join(kept, "\n")
}

func extent(r *analysis.Result) string {
	text := input.Count(len(r.Nodes), "node") + ", " + input.Count(len(r.Edges), "link")
	if slices.ContainsFunc(r.Experiments, func(e *analysis.Experiment) bool { return e.Nodes != nil }) {
		text = "several networks"
	}
	return text + ", " + input.Count(len(r.Experiments), "experiment")
}

func effort(r *analysis.Result) string {
	rounds, kind := 0, "rounds"
	for _, e := range r.Experiments {
		rounds = max(rounds, e.Rounds)
		if e.Accelerated {
			kind = "accelerated rounds"
		}
	}
	where := fmt.Sprintf("on %d processes", r.Processes)
	if r.Simulated {
		where = "in memory"
	} else if r.Processes == 1 {
		where = "on 1 process"
	}
	if rounds == 1 {
		kind = "round"
	}
	return fmt.Sprintf("%s %s %s in %.1f s", input.Grouped(float64(rounds)), kind, where, r.Seconds)
}
