package topology

import (
	"container/heap"
	"slices"
)

// Partition divides the nodes into parts of the given sizes, which must add up to
// their number, so that few edges run between parts. Each part is sorted.
//
// It grows one part at a time from the outside of what is left. It always takes
// the node that adds the fewest edges to the cut.
func (g *Graph) Partition(sizes []int) [][]int {
	order := slices.Concat(g.Components()...)
	slices.Reverse(order) // the end of a breadth-first order is far from the root
	owner := slices.Repeat([]int{-1}, g.Len())
	parts := make([][]int, len(sizes))
	for p, size := range sizes {
		var frontier candidates
		// gains holds each frontier node's edges into the part, less those to free nodes.
		gains, arrivals := map[int]int{}, 0
		for len(parts[p]) < size {
			if len(frontier) == 0 {
				order = order[slices.IndexFunc(order, func(k int) bool { return owner[k] < 0 }):]
				frontier = candidates{{node: order[0]}}
			}
			k := heap.Pop(&frontier).(candidate).node
			if owner[k] >= 0 {
				continue
			}
			owner[k] = p
			parts[p] = append(parts[p], k)
			for _, l := range g.neighbours[k] {
				if owner[l] >= 0 {
					continue
				}
				if _, seen := gains[l]; !seen {
					gains[l] = -1 - len(slices.DeleteFunc(slices.Clone(g.neighbours[l]), func(m int) bool { return owner[m] >= 0 }))
				}
				gains[l] += 2
				arrivals++
				heap.Push(&frontier, candidate{l, gains[l], arrivals})
			}
		}
		slices.Sort(parts[p])
	}
	return parts
}

type candidate struct{ node, gain, arrival int }

// candidates is a heap with the largest gain, and then the earliest, on top.
type candidates []candidate

func (c candidates) Len() int      { return len(c) }
func (c candidates) Swap(i, j int) { c[i], c[j] = c[j], c[i] }
func (c candidates) Less(i, j int) bool {
	return c[i].gain > c[j].gain || c[i].gain == c[j].gain && c[i].arrival < c[j].arrival
}
func (c *candidates) Push(x any) { *c = append(*c, x.(candidate)) }
func (c *candidates) Pop() any {
	last := (*c)[len(*c)-1]
	*c = (*c)[:len(*c)-1]
	return last
}
