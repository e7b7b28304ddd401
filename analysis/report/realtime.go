package report

import (
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot/plotter"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/record/drawing"
	"github.com/diffnet/diffnet/internal/record/sheet"
)

// timeFigures draws the MSD against wall-clock time, if the scenario says anything of that or the run spanned hosts.
func (l *learning) timeFigures(r *analysis.Result) (figures []figure) {
	timed := slices.ContainsFunc(l.curves(), func(c *curve) bool { return len(c.Faults.Timed()) > 0 || c.Plan.Setup.Deadline > 0 })
	if !timed && (len(r.Hosts) == 0 || len(r.Experiments) > 1) {
		return nil
	}
	msd := scoreKinds[0]
	for i, g := range l.groups {
		c, top := drawing.NewChart(drawing.Axis{Label: l.replace("Time (seconds)"), Scale: drawing.FromZero}, l.replace(msd.axis)), math.Inf(-1)
		for j, curve := range g.curves {
			var points plotter.XYs
			for _, p := range msd.lines(curve.Experiment).measured {
				at, _ := slices.BinarySearchFunc(curve.Points, int(p.X), func(point analysis.CurvePoint, round int) int { return point.Round - round })
				if seconds := curve.Points[at].Seconds; !math.IsNaN(seconds) {
					points = append(points, plotter.XY{X: seconds, Y: p.Y})
				}
			}
			top = max(top, curve.highest(points))
			g.drawCurve(c, j, points, curve.style())
		}
		c.Ceiling = top + headroom
		if !c.Empty() {
			figures = append(figures, figure{
				name: numbered("seconds", i), subject: "Error against wall-clock time", setting: g.setting, body: c, legend: l.legend(g),
				caption: "The MSD when the last node had ended each round. Starting the processes, and the reports and checks between legs, are not counted.",
			})
		}
	}
	return figures
}

// messagesTable has the counts for each direction of each link, for the experiments that have them.
func messagesTable(r *analysis.Result) File {
	t := newTable("messages", "experiment", "from", "to", "sent", "dropped", "lost", "late", "late_share", "bytes")
	long := func(x int64) string { return strconv.FormatInt(x, 10) }
	for i, e := range r.Experiments {
		for _, l := range e.Links {
			t.Add(whole(i), sheet.Text(l.From), sheet.Text(l.To), long(l.Sent), long(l.Dropped), long(l.Lost), long(l.Late), sheet.Number(l.LateShare), long(l.Bytes))
		}
	}
	return t.file()
}
