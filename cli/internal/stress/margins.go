package stress

import (
	"cmp"
	"context"
	"math"

	"github.com/diffnet/diffnet/internal/record/require"
	"github.com/diffnet/diffnet/model/fault"
)

// This file finds the most loss and delay that every link can bear at once.

const (
	// Loss is counted in thousandths.
	lossUnits = 1000
	mostLoss  = 990
	mostDelay = 64
)

// margin is the largest amount that was borne, or -1, and what went wrong with the next.
type margin struct {
	amount int
	beyond string
	// unproven says that some amount was borne only in that a run did not diverge.
	unproven bool
}

func (s *inquiry) findMargins(ctx context.Context) error {
	s.reporter("finding the loss and the delay that can be borne")
	searches := []func() (margin, error){
		func() (margin, error) {
			return s.margin(ctx, []int{0, 10, 100, 300, 600, 900, mostLoss}, func(amount int) fault.Fault {
				return fault.Fault{Kind: fault.Loss, From: 1, Probability: float64(amount) / lossUnits}
			})
		},
		func() (margin, error) {
			if s.Periods != nil {
				return margin{amount: -1, beyond: "a free clock counts no rounds"}, nil
			}
			return s.margin(ctx, []int{0, 1, 2, 4, 8, 16, 32, mostDelay}, func(amount int) fault.Fault {
				return fault.Fault{Kind: fault.Delay, From: 1, Rounds: amount}
			})
		},
	}
	found := make([]margin, len(searches))
	if err := gather(ctx, len(searches), func(i int) (margin, error) { return searches[i]() }, func(i int, m margin) { found[i] = m }); err != nil {
		return err
	}
	s.Margins = &Margins{BeyondLoss: found[0].beyond, BeyondDelay: found[1].beyond, Unproven: found[0].unproven || found[1].unproven}
	if found[0].amount >= 0 {
		s.Margins.Loss = new(float64(found[0].amount) / lossUnits)
	}
	if found[1].amount >= 0 {
		s.Margins.Delay = &found[1].amount
	}
	return nil
}

// margin climbs a ladder of amounts to the first that is not borne, and bisects below that.
func (d *design) margin(ctx context.Context, ladder []int, faultOf func(amount int) fault.Fault) (m margin, err error) {
	m.amount = -1
	tooMuch := math.MaxInt
	try := func(amount int) error {
		var faults fault.Schedule
		if amount > 0 {
			faults = append(faults, faultOf(amount))
		}
		why, unproven, err := d.whyNotBorne(ctx, faults)
		if why == "" {
			m.amount = amount
			m.unproven = m.unproven || unproven
		} else {
			tooMuch, m.beyond = amount, why
		}
		return cmp.Or(err, ctx.Err())
	}
	for i := 0; i < len(ladder) && m.beyond == "" && err == nil; i++ {
		err = try(ladder[i])
	}
	for m.beyond != "" && tooMuch > m.amount+1 && err == nil {
		err = try((m.amount + tooMuch) / 2)
	}
	return m, err
}

// whyNotBorne returns "" if the experiment is stable under some faults, and is known to meet its requirements.
// Where nothing can tell whether it is stable, a run that does not diverge must do, unless stability is required.
func (d *design) whyNotBorne(ctx context.Context, faults fault.Schedule) (why string, unproven bool, err error) {
	e := d.WithFaults(faults)
	e.Require = append(e.Require.Without(require.Stable), require.Limit{Name: require.Stable})
	a, err := appraise(ctx, e, require.Stable)
	switch {
	case err != nil || require.Holds(a.Met):
		return "", false, err
	case require.Fails(a.Stable):
		return a.Unmet[len(a.Unmet)-1], false, nil
	case a.Stable == nil && a.Met == nil && len(a.Unmet) == 1 && !d.Require.Has(require.Stable):
		return "", true, nil
	}
	return a.Unmet[0], false, nil
}
