package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/algorithm"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/scenarios"
)

// maxContests bounds the figures for each unit.
const maxContests = 4

// spent returns the messages and bytes that one trial had sent by a round, at the run's mean rate.
func spent(e *analysis.Experiment, round int) [2]float64 {
	share := float64(round) / float64(max(e.Rounds, 1)) / float64(e.Trials)
	return [2]float64{share * float64(e.Messages.Sent), share * float64(e.Messages.Bytes)}
}

// tunesAlgorithm reports whether a swept key chooses the algorithm or its options, and so leaves the problem as it is.
func tunesAlgorithm(p scenarios.Parameter) bool {
	section, _, _ := strings.Cut(p.Key, ".")
	return slices.Contains([]string{"strategy", "strategies", "parameters", "compression"}, section)
}

// contest is the algorithms that one figure draws against each other.
type contest struct {
	setting  string
	entrants []*analysis.Experiment
}

func contests(experiments []*analysis.Experiment) (all []contest) {
	for _, e := range experiments {
		if e.Messages.Sent == 0 {
			continue
		}
		shared := setting(slices.DeleteFunc(slices.Clone(e.Parameters), tunesAlgorithm))
		i := slices.IndexFunc(all, func(c contest) bool { return c.setting == shared && len(c.entrants) < maxSeries })
		if i >= 0 {
			all[i].entrants = append(all[i].entrants, e)
		} else if len(all) < maxContests {
			all = append(all, contest{shared, []*analysis.Experiment{e}})
		}
	}
	return all
}

func entrantName(e *analysis.Experiment) string {
	words := []string{e.Plan.Strategy}
	for _, p := range e.Parameters.Without("strategy") {
		if tunesAlgorithm(p) {
			words = append(words, p.Key[strings.LastIndex(p.Key, ".")+1:]+"="+p.Text())
		}
	}
	name := strings.Join(words, ", ")
	if e.Status == record.Diverged {
		return name + " (diverged)"
	} else if e.Accelerated {
		return name + " (accelerated)"
	}
	return name
}

// trafficFigures draws error against messages and against bytes, if any algorithm ran that is not the paper's.
func trafficFigures(r *analysis.Result) (figures []figure) {
	if !slices.ContainsFunc(r.Experiments, func(e *analysis.Experiment) bool { return !algorithm.InPaper(e.Plan.Dynamics(nil).Algorithm) }) {
		return nil
	}
	for number, group := range contests(r.Experiments) {
		for u, unit := range []string{"messages", "bytes"} {
			c := newChart("million " + unit + " sent")
			c.X.Min, c.X.Max = 0, 1e-6
			var names []entry
			var curves []curve
			for i, e := range group.entrants {
				points := aboveRounding(e, func(round int) float64 { return spent(e, round)[u] / 1e6 })
				c.line(points, stroke(palette[i], nil))
				c.marks(staggered(points, i), marker(i))
				names = append(names, entry{entrantName(e), stroke(palette[i], nil), marker(i)})
				curves = append(curves, curve{Experiment: e})
			}
			c.Y.Max = min(c.Y.Max, ceiling(curves))
			figures = append(figures, figure{
				name: fmt.Sprint(unit, "-", number+1), title: cmp.Or(group.setting, "Error against "+unit), height: chartHeight,
				legend: [][]entry{names}, body: c.body("Nothing to draw."), caption: "The squared distance of the trials' mean from the optimum, against the " + unit + " that it took.",
			})
		}
	}
	return figures
}
