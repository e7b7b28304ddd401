// Package rota says which links are in use in each round, and with what weights. Scenarios call that a schedule.
package rota

import (
	"cmp"
	"slices"

	"github.com/diffnet/diffnet/model/topology"
	"github.com/diffnet/diffnet/model/weights"
)

// Seeds store these types under their field names.

// Weights holds one entry of each matrix.
type Weights struct{ A1, A2, C, Push float64 }

// Use is a direction of a link that is in use, with entry (From, To) of each matrix.
type Use struct {
	From, To int
	Weights
}

// Turn is the network of one round. Its uses are sorted by receiver, and then by sender.
type Turn []Use

// Sort puts the uses in order, and drops repeats.
func (t Turn) Sort() Turn {
	slices.SortFunc(t, byArc)
	return slices.Compact(t)
}

// Uses reports whether the turn uses the link from one node to another.
func (t Turn) Uses(from, to int) bool {
	_, found := slices.BinarySearchFunc(t, Use{From: from, To: to}, byArc)
	return found
}

func byArc(a, b Use) int { return cmp.Or(a.To-b.To, a.From-b.From) }

// Rota is a list of turns. A nil Rota is a network that never changes.
type Rota struct {
	Turns []Turn
	// Drawn says that each round takes a turn at random. Otherwise round 1 takes the first, and so on in a cycle.
	Drawn bool
	// OneWay says that a turn may use a link in one direction only.
	OneWay bool
}

// Period returns the rounds in a cycle, or 1 if there is none.
func (r *Rota) Period() int {
	if r == nil || r.Drawn {
		return 1
	}
	return len(r.Turns)
}

// Random reports whether the turn of a round is left to chance.
func (r *Rota) Random() bool { return r != nil && r.Drawn && len(r.Turns) > 1 }

// SameLinks reports whether two rotas use the same links in the same way, whatever their weights.
func (r *Rota) SameLinks(other *Rota) bool {
	if r == nil || other == nil {
		return r == other
	}
	sameLink := func(a, b Use) bool { return a.From == b.From && a.To == b.To }
	return r.Drawn == other.Drawn && slices.EqualFunc(r.Turns, other.Turns, func(a, b Turn) bool { return slices.EqualFunc(a, b, sameLink) })
}

// Matrices holds the mean weights of some turns. The columns of A1 and A2 sum to 1, and the rows of C and Push.
type Matrices struct {
	A1, A2, C, Push weights.Matrix
	// Uses counts, at entry (l, k), the turns that use the link from l to k.
	Uses weights.Matrix
}

// Mean returns the mean of some turns' matrices.
func Mean(g *topology.Graph, turns ...Turn) Matrices {
	sum := func(entry func(Weights) float64) weights.Matrix {
		total := weights.Fill(g, func(_, _ int) float64 { return 0 })
		for _, turn := range turns {
			for _, u := range turn {
				j, _ := g.Position(u.To, u.From)
				total.Others[u.To][j] += entry(u.Weights)
			}
		}
		return total
	}
	count := float64(len(turns))
	byColumn := func(total weights.Matrix) weights.Matrix {
		return weights.Fill(g, func(l, k int) float64 { return total.At(l, k) / count })
	}
	byRow := func(total weights.Matrix) weights.Matrix {
		return weights.Fill(g, func(l, k int) float64 { return total.At(k, l) / count }).Transpose()
	}
	return Matrices{
		A1:   byColumn(sum(func(w Weights) float64 { return w.A1 })),
		A2:   byColumn(sum(func(w Weights) float64 { return w.A2 })),
		C:    byRow(sum(func(w Weights) float64 { return w.C })),
		Push: byRow(sum(func(w Weights) float64 { return w.Push })),
		Uses: sum(func(Weights) float64 { return 1 }),
	}
}
