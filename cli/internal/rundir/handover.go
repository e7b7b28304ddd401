package rundir

import (
	"fmt"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/scenarios"
)

// This file stores the work that a shard hands over to a merge, and to itself when it is run again.

const draftsFile = "predictions.cbor"

func legFile(after int) string { return fmt.Sprintf("legs/after-%d.cbor", after) }

func findingsFile(position int) string { return fmt.Sprintf("findings/experiment-%d.cbor", position) }

// ofScenario is work that holds only for as long as the stored scenario has the digest.
type ofScenario[T any] struct {
	Digest string
	Work   T
}

// recall returns work that can be done again, or nothing if it is missing, damaged or for another scenario.
func recall[T any](d *Dir, name string, plan *scenarios.Plan) (work T) {
	if stored, err := unsealValue[ofScenario[T]](d, name, "damaged"); err == nil && stored.Digest == plan.Digest() {
		return stored.Work
	}
	return work
}

// Drafts returns one for each of the shard's experiments. They are empty unless SaveDrafts has stored them.
func (d *Dir) Drafts(plan *scenarios.Plan) []analysis.Draft {
	count := d.Manifest.Size(plan.SweepSize())
	if drafts := recall[[]analysis.Draft](d, draftsFile, plan); len(drafts) == count {
		return drafts
	}
	return make([]analysis.Draft, count)
}

// SaveDrafts stores the predictions of the shard's experiments.
func (d *Dir) SaveDrafts(plan *scenarios.Plan, drafts []analysis.Draft) error {
	return sealValue(d, draftsFile, ofScenario[[]analysis.Draft]{plan.Digest(), drafts})
}

// FindingsOn returns what SaveFindingsOn has stored for the experiment at a position of the sweep, or nil.
func (d *Dir) FindingsOn(plan *scenarios.Plan, position int) []byte {
	return recall[[]byte](d, findingsFile(position), plan)
}

// SaveFindingsOn stores what stress has found on one experiment.
func (d *Dir) SaveFindingsOn(plan *scenarios.Plan, position int, findings []byte) error {
	return sealValue(d, findingsFile(position), ofScenario[[]byte]{plan.Digest(), findings})
}

// Leg implements coordinator.LegStore.
func (d *Dir) Leg(after int) (*coordinator.StoredLeg, error) {
	if d.lacks(legFile(after)) {
		return nil, nil
	}
	return unsealValue[coordinator.StoredLeg](d, legFile(after), "the file is damaged; remove the shard's folder, and run the shard again")
}

// SaveLeg implements coordinator.LegStore.
func (d *Dir) SaveLeg(after int, leg *coordinator.StoredLeg) error {
	return sealValue(d, legFile(after), leg)
}
