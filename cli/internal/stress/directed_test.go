package stress

import (
	"slices"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/internal/testkit"
)

func TestOnADirectedRingEveryCutDisconnectsAndRemediesAreAccepted(t *testing.T) {
	t.Parallel()
	const oneWayRing = "topology: {edges: [[a, b], [b, c], [c, d], [d, a]], directed: true}\ncost: {dimension: 2}\nstep: {max: 2e-3}\nreference: running\n"
	r := stress(t, oneWayRing, usual(t))
	if !r.Baseline.Connected || slices.ContainsFunc(r.Cuts, func(row Row) bool { return row.Connected }) {
		t.Errorf("the baseline is %+v, and the cuts are %+v", r.Baseline, r.Cuts)
	}
	if slices.ContainsFunc(r.Cuts, func(row Row) bool { return !slices.Contains(r.Edges, row.Links[0]) }) {
		t.Errorf("some cut is named against its direction: %+v", r.Cuts)
	}
	if !r.Directed || r.Edges[3] != [2]string{"d", "a"} {
		t.Errorf("the edges are %v", r.Edges)
	}
	if !slices.ContainsFunc(r.Remedies, func(remedy Remedy) bool { return strings.HasPrefix(remedy.Name, "a link from") }) {
		t.Errorf("the remedies are %+v", r.Remedies)
	}
	for _, remedy := range r.Remedies {
		testkit.Parse(t, oneWayRing, remedy.Settings...)
	}
}
