package report

import (
	"slices"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/record/sheet"
)

// trajectoriesTable returns the estimates over the rounds, or nothing if no experiment kept them.
func trajectoriesTable(r *analysis.Result) []File {
	if !slices.ContainsFunc(r.Experiments, func(e *analysis.Experiment) bool { return e.KeptEvery > 0 }) {
		return nil
	}
	t := newTable("trajectories", "experiment", "round", "node", "coordinate", "first_trial", "mean")
	for i, e := range r.Experiments {
		kept, names, m := e.Trajectory, e.Estimates.Names, e.Plan.Costs.Dimension()
		for at, mean := range kept.Means() {
			round, name := kept.Rounds[at/m/len(names)], names[at/m%len(names)]
			t.Add(whole(i), whole(round), sheet.Text(name), whole(at%m), sheet.Number(kept.First[at]), sheet.Number(mean))
		}
	}
	return []File{t.file()}
}
