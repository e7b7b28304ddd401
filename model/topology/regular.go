package topology

import "math/rand/v2"

// Regular returns a random graph in which each of n nodes has the same degree.
// The degree must be below n. The product of n and the degree must be even. It shuffles
// a circulant graph by swapping the ends of two edges at a time, which keeps every degree.
func Regular(n, degree int, source *rand.Rand) *Graph {
	hops := nearest(degree / 2)
	if degree%2 == 1 {
		hops = append(hops, n/2)
	}
	edges := circulant(n, hops).Edges()
	present := edgeSet(edges)
	// A graph of degree 2 is left as a ring, since swaps would only break it into several.
	for swap := 0; swap < 10*len(edges) && degree > 2; swap++ {
		i, j, side := source.IntN(len(edges)), source.IntN(len(edges)), source.IntN(2)
		a, b := ordered(edges[i][0], edges[j][side]), ordered(edges[i][1], edges[j][1-side])
		if i != j && a[0] != a[1] && b[0] != b[1] && !present[a] && !present[b] {
			delete(present, edges[i])
			delete(present, edges[j])
			edges[i], edges[j] = a, b
			present[a] = true
			present[b] = true
		}
	}
	return numbered(n, edges)
}

// nearest returns the hops 1 to reach.
func nearest(reach int) (hops []int) {
	for hop := range reach {
		hops = append(hops, hop+1)
	}
	return hops
}

func ordered(k, l int) [2]int { return [2]int{min(k, l), max(k, l)} }

func edgeSet(edges [][2]int) map[[2]int]bool {
	present := make(map[[2]int]bool, len(edges))
	for _, e := range edges {
		present[e] = true
	}
	return present
}
