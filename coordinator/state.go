package coordinator

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/diffnet/diffnet/coordinator/internal/converge"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/msg"
	"github.com/diffnet/diffnet/scenarios"
)

// State is a run between two legs. It is what a checkpoint holds, under these field names.
type State struct {
	Record record.Run
	// Memories is in the order of Record.Experiments.
	Memories []resumeState
}

// resumeState is what an experiment needs in order to go on, beyond its measurement.
type resumeState struct {
	// Nodes is indexed by node and trial. A node that has not run yet has no states.
	Nodes    [][]msg.State
	Monitor  converge.Monitor
	Averager converge.Averager
	Study    converge.Study
	// Levels holds, for each trial, the levels at the start of the current jump interval, if the stretch has jumps.
	Levels [][]float64
	// SettledAt is the round of the last check, if that check would have let the experiment end. Otherwise it is 0.
	SettledAt int
	// Restarted says that Nodes has been given an extrapolated point.
	Restarted bool
}

// NewState returns a plan's state before round 1, with a new run id.
func NewState(plan *scenarios.Plan) *State {
	s := &State{Record: newRecord(plan), Memories: make([]resumeState, len(plan.Experiments))}
	for i, e := range plan.Experiments {
		n := e.Graph.Len()
		s.Memories[i].Nodes = make([][]msg.State, n)
		s.Memories[i].Averager.SkipsRareEvents = true
		s.Record.Experiments = append(s.Record.Experiments, record.Measurement{
			Status: record.Interrupted, Distance: record.Float(math.Inf(1)), Faults: slices.Clone(e.Faults),
			Estimates: make(record.Vector, n*e.Costs.Dimension()), Sent: make([]int64, n), Late: e.Setup.Late, ChecksBias: true,
			Reference: e.Reference.Stored(),
		})
		copy(s.Record.Experiments[i].Estimates, e.Setup.Initial)
	}
	return s
}

func newRecord(plan *scenarios.Plan) record.Run {
	return record.Run{Format: record.Format, ID: uuid.NewString(), Scenario: plan.Name, Started: time.Now().UTC().Truncate(time.Second)}
}

// Fits reports whether the state has the shape of a plan's.
func (s *State) Fits(plan *scenarios.Plan) bool {
	if len(s.Memories) != len(plan.Experiments) {
		return false
	}
	for i, e := range plan.Experiments {
		if slices.ContainsFunc(s.Memories[i].Nodes, func(trials []msg.State) bool { return len(trials) > 0 && len(trials) != e.Trials }) {
			return false
		}
	}
	return s.recordFits(plan)
}

func (s *State) recordFits(plan *scenarios.Plan) bool {
	if len(s.Record.Experiments) != len(plan.Experiments) {
		return false
	}
	for i, e := range plan.Experiments {
		n := e.Graph.Len()
		m := &s.Record.Experiments[i]
		sized := len(m.Estimates) == n*e.Costs.Dimension() && len(m.Sent) == n && m.Trajectory.Fits(len(m.Estimates))
		partsFit := m.Faults.Fits(e.Graph) && m.Curve.Fits() && m.Late.Fits(n)
		if !sized || !partsFit || m.Reference != e.Reference.Stored() {
			return false
		}
	}
	return true
}

// reopenUnfinished marks the experiments that have rounds left to run as running, and returns a track for each.
func (s *State) reopenUnfinished(plan *scenarios.Plan) (tracks []*track) {
	for i, e := range plan.Experiments {
		t := newTrack(e.WithLengths(s.Record.Experiments[i].Lengths), &s.Record.Experiments[i], &s.Memories[i])
		if plan.SweepSize() > 1 {
			t.folder = fmt.Sprintf("experiment-%d/", plan.Shard().Position(i))
		}
		if t.resumable() {
			t.reopen()
			tracks = append(tracks, t)
		}
	}
	return tracks
}
