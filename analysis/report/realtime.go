package report

import (
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot/plotter"

	"github.com/diffnet/diffnet/analysis"
)

// timeFigures draws the MSD against wall-clock time, if the scenario says anything of that or the run spanned hosts.
func (l *learning) timeFigures(r *analysis.Result) []figure {
	timed := slices.ContainsFunc(l.curves, func(c curve) bool { return len(c.Faults.Timed()) > 0 || c.Plan.Dynamics(nil).Deadline > 0 })
	if !timed && (len(r.Hosts) == 0 || l.total > 1) {
		return nil
	}
	c, msd := newChart("seconds"), scoreKinds[0]
	c.Y.Label.Text = msd.axis
	c.X.Min, c.X.Max = 0, 1e-3
	top := math.Inf(-1)
	for i, curve := range l.curves {
		var points plotter.XYs
		for _, p := range msd.lines(curve.Experiment).measured {
			at, _ := slices.BinarySearchFunc(curve.Points, int(p.X), func(point analysis.CurvePoint, round int) int { return point.Round - round })
			if seconds := curve.Points[at].Seconds; !math.IsNaN(seconds) {
				points = append(points, plotter.XY{X: seconds, Y: p.Y})
			}
		}
		if len(points) > 0 {
			top = max(top, points[0].Y)
		}
		l.drawCurve(c, i, points, l.style(i))
	}
	if c.empty {
		return nil
	}
	c.Y.Max = min(c.Y.Max, top+headroom)
	return []figure{{
		name: "seconds", title: l.title("Error against wall-clock time"), height: chartHeight, legend: l.legend(&windows{}), body: c.body(""),
		caption: "The MSD when the last node had ended each round. Starting the processes, and the reports and checks between legs, are not counted.",
	}}
}

// messagesTable has the counts for each direction of each link, for the experiments that have them.
func messagesTable(r *analysis.Result) File {
	t := newTable("messages", "experiment", "from", "to", "sent", "dropped", "lost", "late", "late_share", "bytes")
	long := func(x int64) string { return strconv.FormatInt(x, 10) }
	for i, e := range r.Experiments {
		for _, l := range e.Links {
			t.add(whole(i), quoted(l.From), quoted(l.To), long(l.Sent), long(l.Dropped), long(l.Lost), long(l.Late), number(l.LateShare), long(l.Bytes))
		}
	}
	return t.file()
}
