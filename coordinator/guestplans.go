package coordinator

import (
	"context"
	"slices"

	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/internal/system/guest"
	"github.com/diffnet/diffnet/internal/system/guest/crew"
	"github.com/diffnet/diffnet/scenarios"
)

// prepareGuests checks that all of a plan's guests can be run, and then finds the exchanges of those that have no like.
func prepareGuests(ctx context.Context, plan *scenarios.Plan, state *State, options Options) (err error) {
	for _, e := range plan.Experiments {
		if err := crew.Check(e.Setup.Guest, e.Trials, options.Simulate || options.Agents == 0); err != nil {
			return err
		}
	}
	for i, e := range plan.Experiments {
		if m := &state.Record.Experiments[i]; e.Setup.Options.Opaque != nil && m.Rounds == 0 {
			if m.Lengths, err = probe(ctx, e); err != nil {
				return err
			}
		}
	}
	return nil
}

// probe runs the first round of the first node, with all its links in use.
func probe(ctx context.Context, e *scenarios.Experiment) ([]int, error) {
	k, m := e.Setup.Guest.Nodes[0], e.Costs.Dimension()
	node := crew.Probed{Seat: e.Setup.Guest.At(e.Graph, k), Data: e.Costs.Specs[k], Cost: e.Costs.Functions[k]}
	if e.Setup.Initial != nil {
		node.Initial = e.Setup.Initial[k*m:][:m]
	}
	first := crew.Round{
		Number: 1, Step: e.Steps[k], InUse: slices.Repeat([]bool{true}, len(node.Seat.Neighbours)),
		Weights: slices.Concat([]float64{e.A1.Self[k]}, e.A1.Others[k]),
		Shares:  slices.Concat([]float64{e.Push.Self[k]}, e.Push.Others[k]),
	}
	return node.Lengths(ctx, first, crew.Limits{Exchanges: language.MaxExchanges, Length: guest.MostProbedValues})
}

// After a mismatch nothing says that the rounds will settle. So a run whose length is not fixed
// goes on only to twice the mismatch's round, or to leastAfterMismatch.
const leastAfterMismatch = 1000

// hasShownItsMismatch reports whether a run has gone on for long enough after one.
func (t *track) hasShownItsMismatch() bool {
	c := t.measured.Conformance
	return c != nil && c.Mismatch != nil && !t.plan.Stop.Exact && t.measured.Rounds >= max(2*c.Mismatch.Round, leastAfterMismatch)
}
