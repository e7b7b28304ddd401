package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/algorithm"
	"github.com/diffnet/diffnet/internal/record"
)

// maxContests bounds the settings for which strategies are drawn against each other.
const maxContests = 4

// spent returns the messages and bytes that one trial had sent by a round, at the run's mean rate.
func spent(e *analysis.Experiment, round int) [2]float64 {
	share := float64(round) / float64(max(e.Rounds, 1)) / float64(e.Trials)
	return [2]float64{share * float64(e.Messages.Sent), share * float64(e.Messages.Bytes)}
}

// trafficFigures draws error against messages and against bytes, if any algorithm ran that is not the paper's.
func trafficFigures(r *analysis.Result) (figures []figure) {
	if !slices.ContainsFunc(r.Experiments, func(e *analysis.Experiment) bool { return !algorithm.InPaper(e.Plan.Dynamics(nil).Algorithm) }) {
		return nil
	}
	_, groups := analysis.Series(r.Experiments, "strategy")
	for g, group := range groups[:min(len(groups), maxContests)] {
		for u, unit := range []string{"messages", "bytes"} {
			c := newChart("million " + unit + " sent")
			c.X.Min, c.X.Max = 0, 1e-6
			var names []entry
			var curves []curve
			for i, e := range group[:min(len(group), maxSeries)] {
				points := aboveRounding(e, func(round int) float64 { return spent(e, round)[u] / 1e6 })
				c.line(points, stroke(palette[i], nil))
				c.marks(staggered(points, i), marker(i))
				names = append(names, entry{e.Plan.Strategy, stroke(palette[i], nil), marker(i)})
				curves = append(curves, curve{Experiment: e})
				if e.Status == record.Diverged {
					names[i].text += " (diverged)"
				} else if e.Accelerated {
					names[i].text += " (accelerated)"
				}
			}
			c.Y.Max = min(c.Y.Max, ceiling(curves))
			figures = append(figures, figure{
				name: fmt.Sprint(unit, "-", g+1), title: cmp.Or(setting(group[0].Parameters.Without("strategy")), "Error against "+unit), height: chartHeight,
				legend: [][]entry{names}, body: c.body("Nothing to draw."), caption: "The squared distance from the optimum, against the " + unit + " that it took.",
			})
		}
	}
	return figures
}
