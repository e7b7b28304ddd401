package record

import "fmt"

// Shard names one of Count parts of a scenario. Index counts from 1. The zero value is the whole.
type Shard struct {
	Index int `json:"index"`
	Count int `json:"count"`
}

// IsWhole reports whether no shard was asked for.
func (s Shard) IsWhole() bool { return s.Count == 0 }

func (s Shard) String() string { return fmt.Sprintf("%d/%d", s.Index, s.Count) }

// Holds reports whether the shard has the experiment at a position of the sweep.
func (s Shard) Holds(position int) bool { return s.IsWhole() || position%s.Count == s.Index-1 }

// Position returns that of the shard's i-th experiment in the sweep.
func (s Shard) Position(i int) int {
	if s.IsWhole() {
		return i
	}
	return i*s.Count + s.Index - 1
}

// Size returns how many experiments the shard has, of a sweep of so many.
func (s Shard) Size(sweep int) int {
	_, count := s.Trials(sweep) // dealing in turn gives the same numbers
	return count
}

// Trials returns the shard's share of so many trials. The shares are adjacent, and the first are the larger.
func (s Shard) Trials(all int) (first, count int) {
	if s.IsWhole() {
		return 0, all
	}
	start := func(i int) int { return i*(all/s.Count) + min(i, all%s.Count) }
	return start(s.Index - 1), start(s.Index) - start(s.Index-1)
}

// Interleave puts what each shard has for its experiments into the order of the sweep.
func Interleave[T any](byShard [][]T) (all []T) {
	for i := range byShard[0] {
		for _, own := range byShard {
			if i < len(own) {
				all = append(all, own[i])
			}
		}
	}
	return all
}
