package coordinator

import (
	"slices"
	"time"

	"github.com/diffnet/diffnet/coordinator/internal/supervisor"
	"github.com/diffnet/diffnet/internal/theory"
	"github.com/diffnet/diffnet/model/fault"
)

// loadOf describes a cohort to the supervisor, in sizes and times alone.
func loadOf(tracks []*track) supervisor.Load {
	load := supervisor.Load{
		Nodes:        make([]supervisor.NodeLoad, tracks[0].plan.Graph.Len()),
		FramePerLink: slices.ContainsFunc(tracks, sendsPerNeighbour),
		LongestWait:  longestWait(tracks[0]),
	}
	for k := range load.Nodes {
		node := &load.Nodes[k]
		for _, t := range tracks {
			costs := t.plan.Costs
			node.State += t.plan.Trials * costs.Dimension()
			node.Work += t.plan.Trials * (costs.Dimension() + len(costs.Specs[k].Features))
		}
		own := seed(k, tracks)
		if first := own.Experiments[0]; first.Guest != nil {
			load.KeepsState, load.FramePerLink = true, true
			if first.Guest.Runs {
				node.Copies = first.Trials
			}
		}
		for _, spec := range own.Costs {
			node.Data += len(spec.Features) + len(spec.Targets)
		}
	}
	return load
}

func sendsPerNeighbour(t *track) bool {
	return slices.ContainsFunc(trafficOf(t.plan).Messages, func(m theory.Message) bool { return m.PerNeighbour })
}

// longestWait bounds the scripted time that can pass before an exchange ends. It is the
// same for all of a cohort.
func longestWait(t *track) time.Duration {
	// A line may have as many frames before the one that is awaited as a node may lead by.
	const framesOnALine = 10
	bytes := 0
	for _, m := range trafficOf(t.plan).Messages {
		bytes = max(bytes, 8*m.SentRows)
	}
	scripted := time.Duration(t.measured.Faults.Peak(func(f fault.Fault) int64 { return int64(f.LongestWait(framesOnALine * bytes)) }))
	wait := 2*scripted + t.plan.Setup.Deadline // after seeding, an empty frame crosses each link before the first real one
	if t.plan.Periods != nil {
		wait += slices.Max(t.plan.Periods)
	}
	return wait
}
