package stress

import (
	"cmp"
	"context"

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
}

func (s *study) findMargins(ctx context.Context) error {
	s.reporter("finding the loss and the delay that can be borne")
	searches := []func() (margin, error){
		func() (margin, error) {
			return s.margin(ctx, []int{10, 100, 300, 600, 900, mostLoss}, func(amount int) fault.Fault {
				return fault.Fault{Kind: fault.Loss, From: 1, Probability: float64(amount) / lossUnits}
			})
		},
		func() (margin, error) {
			if s.Periods != nil {
				return margin{-1, "a free clock counts no rounds"}, nil
			}
			return s.margin(ctx, []int{1, 2, 4, 8, 16, 32, mostDelay}, func(amount int) fault.Fault {
				return fault.Fault{Kind: fault.Delay, From: 1, Rounds: amount}
			})
		},
	}
	found := make([]margin, len(searches))
	if err := gather(ctx, len(searches), func(i int) (margin, error) { return searches[i]() }, func(i int, m margin) { found[i] = m }); err != nil {
		return err
	}
	s.Margins = &Margins{BeyondLoss: found[0].beyond, BeyondDelay: found[1].beyond}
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
	if m.beyond, err = d.whyNotBorne(ctx, nil); m.beyond != "" || err != nil {
		m.amount = -1
		return m, err
	}
	tooMuch := 0
	try := func(amount int) {
		var why string
		if why, err = d.whyNotBorne(ctx, fault.Schedule{faultOf(amount)}); why == "" {
			m.amount = amount
		} else {
			tooMuch, m.beyond = amount, why
		}
		err = cmp.Or(err, ctx.Err())
	}
	for i := 0; i < len(ladder) && tooMuch == 0 && err == nil; i++ {
		try(ladder[i])
	}
	for tooMuch > m.amount+1 && err == nil {
		try((m.amount + tooMuch) / 2)
	}
	return m, err
}

// whyNotBorne returns "" if the experiment is known to be stable under some faults, and to meet its requirements.
func (d *design) whyNotBorne(ctx context.Context, faults fault.Schedule) (string, error) {
	e := d.WithFaults(faults)
	e.Require = append(e.Require.Without(require.Stable), require.Limit{Name: require.Stable})
	a, err := appraise(ctx, e, require.Stable)
	if err != nil || require.Holds(a.Met) {
		return "", err
	}
	if require.Fails(a.Stable) {
		return a.Unmet[len(a.Unmet)-1], nil
	}
	return a.Unmet[0], nil
}
