package topology

import "math/rand/v2"

// Random returns a connected graph with n nodes and the given number of edges,
// which must lie between n-1 and n(n-1)/2: a uniformly drawn spanning tree
// (Aldous-Broder) plus uniformly drawn further edges. Redrawing an Erdős-Rényi
// graph until it is connected would never end at large n and small degree.
func Random(n, edges int, source *rand.Rand) *Graph {
	list := make([][2]int, 0, edges)
	present := make(map[[2]int]bool, edges)
	add := func(k, l int) {
		if e := ordered(k, l); k != l && !present[e] {
			present[e] = true
			list = append(list, e)
		}
	}
	visited := make([]bool, n)
	visited[0] = true
	for at := 0; len(list) < n-1; {
		next := source.IntN(n)
		if !visited[next] {
			visited[next] = true
			add(at, next)
		}
		at = next
	}
	for len(list) < edges {
		add(source.IntN(n), source.IntN(n))
	}
	return numbered(n, list)
}
