package stress

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/record/require"
)

// This file looks for the one change that most improves the worst case.

// leastGain is the least improvement that counts, in dB or in rounds.
const leastGain = 0.1

// proposal is a change, with the design that it gives once that has been read.
type proposal struct {
	Remedy
	design
	// bound is its worst case among a few sets, which is no worse than that among all.
	bound Row
}

// remedySearch is for the worst case of the cuts, and of the crashes unless their number is 0.
type remedySearch struct {
	*inquiry
	crashes int
	// suspects holds the worst rows as things are, with the worst of all first.
	suspects []Row
}

func (s *inquiry) findRemedies(ctx context.Context) error {
	s.reporter("looking for what would help")
	if err := s.searchRemedies(ctx, s.Nodes); err != nil || len(s.Remedies) > 0 {
		return err
	}
	// Nothing brings back the data of a node that is gone, but the cuts may still be helped.
	if len(s.Cuts) > 0 && len(s.Crashes) > 0 && compareRows(s.Crashes[0], s.Cuts[0]) < 0 && s.Cuts[0].harm > math.Inf(-1) {
		return s.searchRemedies(ctx, 0)
	}
	return nil
}

func (s *inquiry) searchRemedies(ctx context.Context, crashes int) error {
	const suspectsOfEach = 4
	r := remedySearch{inquiry: s, crashes: crashes, suspects: slices.Clone(s.Cuts[:min(len(s.Cuts), suspectsOfEach)])}
	if crashes > 0 {
		r.suspects = append(r.suspects, s.Crashes[:min(len(s.Crashes), suspectsOfEach)]...)
	}
	slices.SortFunc(r.suspects, compareRows)
	switch {
	case len(r.suspects) == 0 || math.IsInf(r.suspects[0].harm, -1):
		s.RemedyNote = "no failure that was ranked does any harm"
		return nil
	case math.IsNaN(r.suspects[0].harm) || s.baseline.lacksTheory:
		s.RemedyNote = "there is no theory by which to check a change"
		return nil
	}
	s.RemedyNote = "no added link, rule for the weights or step that was tried improves the worst case"
	links, err := r.links(ctx)
	if err != nil {
		return err
	}
	for _, remedies := range [][]Remedy{links, r.rules(), r.steps()} {
		if err := r.addBest(ctx, remedies); err != nil {
			return err
		}
	}
	return nil
}

// addBest adds the best of some remedies, if it helps. It screens them on the suspects, and ranks all sets
// again for the most promising, until no other could beat it.
func (r remedySearch) addBest(ctx context.Context, remedies []Remedy) error {
	const mostRanked = 4
	proposals := make([]*proposal, len(remedies))
	err := gather(ctx, len(remedies), func(i int) (*proposal, error) { return r.screen(ctx, remedies[i]) },
		func(i int, p *proposal) { proposals[i] = p })
	if err != nil {
		return err
	}
	proposals = slices.DeleteFunc(proposals, func(p *proposal) bool { return p == nil })
	slices.SortStableFunc(proposals, func(a, b *proposal) int { return compareHarm(b.bound.Outcome, a.bound.Outcome) })
	var best *proposal
	for _, p := range proposals[:min(len(proposals), mostRanked)] {
		if best != nil && compareHarm(p.bound.Outcome, best.Worst.Outcome) <= 0 {
			break
		}
		if err := r.rankAgain(ctx, p); err != nil {
			return err
		}
		if r.improvesOn(p.Worst) && (best == nil || compareHarm(p.Worst.Outcome, best.Worst.Outcome) > 0) {
			best = p
		}
	}
	if best != nil {
		r.Remedies = append(r.Remedies, best.Remedy)
		r.RemedyNote = ""
		slices.SortStableFunc(r.Remedies, func(a, b Remedy) int { return compareHarm(b.Worst.Outcome, a.Worst.Outcome) })
	}
	return nil
}

func (r remedySearch) improvesOn(worst Row) bool {
	before := r.suspects[0]
	return worst.harm <= before.harm-leastGain && worst.harm < math.Inf(1) && (require.Holds(worst.Met) || !require.Holds(before.Met))
}

// screen returns nil for a change that the scenario cannot take, that spoils it without any failure, or that does not help the suspects.
func (r remedySearch) screen(ctx context.Context, remedy Remedy) (*proposal, error) {
	if r.DefaultStep && remedy.Kind != "step" && r.Algorithm().HasStep() { // it would follow the weights
		remedy.Settings = append(remedy.Settings, fmt.Sprint("step.max=", slices.Max(r.Steps)))
	}
	e, refusal := r.plan.With(r.experiment, remedy.Settings...)
	if refusal != nil {
		return nil, ctx.Err()
	}
	p := &proposal{Remedy: remedy, design: newDesign(e)}
	var err error
	if p.baseline, err = p.appraise(ctx, nil); err != nil || p.baseline.lacksTheory || require.Fails(p.baseline.Stable) {
		return nil, err
	}
	if require.Holds(r.baseline.Met) && !require.Holds(p.baseline.Met) {
		return nil, nil
	}
	for i, suspect := range r.suspects {
		row, err := p.rowOf(ctx, suspect.set)
		if err != nil || !r.improvesOn(row) {
			return nil, err
		}
		if i == 0 || compareRows(row, p.bound) < 0 {
			p.bound = row
		}
	}
	return p, nil
}

// rankAgain finds a proposal's worst case, with a share of the work of the first ranking.
func (r remedySearch) rankAgain(ctx context.Context, p *proposal) error {
	const work = 1e9
	p.Worst, p.Exhaustive = p.bound, true
	for i, again := range []*ranking{newRanking(&p.design, cutsOf(p.Graph), r.Links), newRanking(&p.design, crashesOf(p.Graph), r.crashes)} {
		var known []set
		for _, row := range [][]Row{r.Cuts, r.Crashes}[i] {
			known = append(known, row.set)
		}
		if err := again.explore(ctx, cmp.Or(r.Sets, max(p.affordable(work), min(len(again.parts), p.affordable(4*work)))), known); err != nil {
			return err
		}
		if rows := again.rows(again.size); len(rows) > 0 && compareRows(rows[0], p.Worst) < 0 {
			p.Worst = rows[0]
		}
		p.Exhaustive = p.Exhaustive && again.search().Exhaustive
	}
	p.Before = record.Float(r.suspects[0].harm)
	p.After = record.Float(p.Worst.harm)
	p.Covers = "all"
	if r.crashes != r.Nodes {
		p.Covers = "cuts"
	}
	return nil
}
