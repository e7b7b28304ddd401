package stress

import (
	"cmp"
	"context"
	"iter"
	"slices"

	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/record/require"
	"github.com/diffnet/diffnet/model/fault"
)

// ranking tries sets of links or of nodes, and keeps what becomes of each.
type ranking struct {
	*design
	family
	// size is that of the sets that are wanted. Smaller ones are tried on the way.
	size int
	// tried holds the rows by their size, each with the worst first. seen has the keys of all.
	tried [][]Row
	seen  map[string]bool
	// planned is how many will have been tried in the end, at most.
	planned int
	tell    func(done, total int)
}

func newRanking(d *design, f family, size int) *ranking {
	return &ranking{design: d, family: f, size: size, tried: make([][]Row, size+2), seen: map[string]bool{}, tell: func(int, int) {}}
}

// rows returns those of a size, and never nil.
func (r *ranking) rows(size int) []Row { return append([]Row{}, r.tried[size]...) }

func (r *ranking) search() Search {
	s := Search{Size: r.size, Tried: len(r.tried[r.size])}
	if r.size > 0 {
		s.Sets = record.Float(r.count(r.size))
	}
	s.Exhaustive = record.Float(s.Tried) == s.Sets
	return s
}

// explore tries every set if they are no more than some number, and otherwise searches with at most that many.
// It tries some suspects first.
func (r *ranking) explore(ctx context.Context, most int, suspects []set) error {
	if r.size == 0 || r.size > len(r.parts) {
		return nil
	}
	if r.count(r.size) > float64(most) {
		r.planned = most
		return r.searchAmongTooMany(ctx, suspects)
	}
	sets := r.all(r.size)
	if r.size > 1 { // for the picture
		sets = append(r.all(1), sets...)
	}
	r.planned = len(sets)
	return r.try(ctx, slices.Values(sets), len(sets))
}

// try appraises the first of some sets that are new, up to a number of them.
func (r *ranking) try(ctx context.Context, candidates iter.Seq[set], most int) error {
	var sets []set
	for s := range candidates {
		if len(sets) >= min(most, r.planned-len(r.seen)+len(sets)) {
			break
		}
		if s != nil && !r.seen[s.key()] {
			r.seen[s.key()] = true
			sets = append(sets, s)
		}
	}
	done := len(r.seen) - len(sets)
	err := gather(ctx, len(sets), func(i int) (Row, error) { return r.rowOf(ctx, sets[i]) }, func(_ int, row Row) {
		r.tried[len(row.set)] = append(r.tried[len(row.set)], row)
		done++
		r.tell(done, r.planned)
	})
	for _, rows := range r.tried {
		slices.SortFunc(rows, compareRows)
	}
	return err
}

// compareRows puts the worse first. Of two that do the same harm, that is the one which splits the network.
func compareRows(a, b Row) int {
	return cmp.Or(compareHarm(a.Outcome, b.Outcome), len(b.CutOff)-len(a.CutOff), slices.CompareFunc(a.set, b.set, compareParts))
}

// rowOf appraises a set. One that would leave no node running, with the scenario's own crashes, has no figures.
func (d *design) rowOf(ctx context.Context, s set) (Row, error) {
	row, faults := Row{set: s}, s.faults()
	if faults[0].Kind == fault.Crash {
		row.Nodes = d.Names(faults[0].Nodes)
	} else {
		for _, link := range s {
			row.Links = append(row.Links, namedLinks(d.Graph, [][2]int{link})...)
		}
	}
	parts := partsOf(d.Experiment, faults)
	if len(parts) == 0 {
		row.Outcome = outcomeOf(require.AllUnknown("no node is left running"), d.Require, d.rankedBy, ByTheory)
		return row, nil
	}
	row.Connected = len(parts) == 1
	row.CutOff = d.Names(slices.Sorted(slices.Values(slices.Concat(parts[1:]...))))
	a, err := d.appraise(ctx, faults)
	row.Outcome = a.Outcome
	return row, err
}
