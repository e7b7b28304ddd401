package stress

import (
	"cmp"
	"context"
	"iter"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// This file looks for the worst set where there are too many to try. It grows the worst small sets by one part at
// a time, adds those that splits.go guesses to be bad, and then swaps one part of the worst for another while that helps.

func (r *ranking) searchAmongTooMany(ctx context.Context, suspects []set) error {
	if err := r.try(ctx, slices.Values(suspects), r.planned/4); err != nil {
		return err
	}
	guessed := newSplitGuess(r.Experiment).worstBySize(r.family, r.size)
	// Each size has one share of the tries, the wanted one has two, and so do the swaps.
	for size := 1; size <= r.size; size++ {
		share := (r.planned - len(r.seen)) / (r.size - size + 4)
		switch {
		case r.size == 1:
			share = r.planned
		case size == 1 || size == r.size:
			share *= 2
		}
		before := len(r.seen)
		if err := r.try(ctx, slices.Values(guessed[size]), (share+1)/2); err != nil {
			return err
		}
		if err := r.try(ctx, r.grown(r.setsOf(size-1)), max(share-(len(r.seen)-before), 1)); err != nil {
			return err
		}
	}
	return r.swap(ctx)
}

// swap goes on in batches, each around the worst sets so far, until the tries are used up.
func (r *ranking) swap(ctx context.Context) error {
	const batches, mostSwapped = 4, 200
	for batch := range batches {
		var remainders []set
		worst := r.setsOf(r.size)
		for _, s := range worst[:min(len(worst), mostSwapped)] {
			for i := range s {
				remainders = append(remainders, slices.Delete(slices.Clone(s), i, i+1))
			}
		}
		if err := r.try(ctx, r.grown(remainders), (r.planned-len(r.seen))/(batches-batch)); err != nil {
			return err
		}
	}
	return nil
}

// setsOf returns those of a size that have been tried, with the worst first. The one of size 0 is empty.
func (r *ranking) setsOf(size int) (sets []set) {
	if size == 0 {
		return []set{{}}
	}
	for _, row := range r.tried[size] {
		sets = append(sets, row.set)
	}
	return sets
}

// byHarm returns all parts, with the worst alone first. Those that have not been tried follow, by how far the
// estimates differ across them, since that is what a link carries.
func (r *ranking) byHarm() (parts []part) {
	for _, row := range r.tried[1] {
		parts = append(parts, row.set[0])
	}
	untried := slices.DeleteFunc(slices.Clone(r.parts), func(p part) bool { return r.seen[set{p}.key()] })
	tensions := make(map[part]float64, len(untried))
	for _, p := range untried {
		tensions[p] = r.tension(p)
	}
	slices.SortStableFunc(untried, func(a, b part) int { return cmp.Compare(tensions[b], tensions[a]) })
	return append(parts, untried...)
}

// tension returns the distance between the estimates at a link's ends, or its sum over a node's links.
func (d *design) tension(p part) (sum float64) {
	if p[0] != p[1] {
		return floats.Distance(d.estimateOf(d.baseline, p[0]), d.estimateOf(d.baseline, p[1]), 2)
	}
	for _, l := range d.Graph.Neighbours(p[0]) {
		sum += d.tension(part{p[0], l})
	}
	return sum
}

func (d *design) estimateOf(a appraisal, k int) []float64 {
	m := d.Costs.Dimension()
	return a.estimates[k*m:][:m]
}

// grown yields some sets, each with one more part. The i-th set meets its j-th part in the order of i j,
// so the worst set meets every part early, and the worst part every set.
func (r *ranking) grown(sets []set) iter.Seq[set] {
	return func(yield func(set) bool) {
		parts := r.byHarm()
		additions := make([][]part, len(sets))
		for product := 1; product <= len(sets)*len(parts); product++ {
			for i := (product + len(parts) - 1) / len(parts); i <= min(product, len(sets)); i++ {
				if product%i != 0 {
					continue
				}
				if additions[i-1] == nil {
					additions[i-1] = r.additionsTo(sets[i-1], parts)
				}
				if !yield(sets[i-1].with(additions[i-1][product/i-1])) {
					return
				}
			}
		}
	}
}

// additionsTo orders some parts for a set: those beside it take turns with the others, since they may make it much worse.
func (r *ranking) additionsTo(s set, parts []part) (ordered []part) {
	var beside, others []part
	for _, p := range parts {
		if slices.ContainsFunc(s, func(q part) bool { return r.touch(p, q) }) {
			beside = append(beside, p)
		} else {
			others = append(others, p)
		}
	}
	for i := range max(len(beside), len(others)) {
		ordered = append(ordered, beside[min(i, len(beside)):min(i+1, len(beside))]...)
		ordered = append(ordered, others[min(i, len(others)):min(i+1, len(others))]...)
	}
	return ordered
}

// touch reports whether two links share a node, or two nodes a link.
func (r *ranking) touch(p, q part) bool {
	if p[0] == p[1] {
		_, linked := r.Graph.Position(p[0], q[0])
		return linked
	}
	return p != q && (slices.Contains(q[:], p[0]) || slices.Contains(q[:], p[1]))
}
