package topology

// Path returns n nodes in a line.
func Path(n int) *Graph { return Grid(1, n) }

// Ring returns n nodes in a cycle.
func Ring(n int) *Graph {
	return numbered(n, append(Path(n).Edges(), [2]int{0, n - 1}))
}

// Star returns n nodes, of which node 0 is linked to all the others.
func Star(n int) *Graph {
	var edges [][2]int
	for k := 1; k < n; k++ {
		edges = append(edges, [2]int{0, k})
	}
	return numbered(n, edges)
}

// Complete returns n nodes with every pair linked.
func Complete(n int) *Graph {
	var edges [][2]int
	for k := range n {
		for l := range k {
			edges = append(edges, [2]int{l, k})
		}
	}
	return numbered(n, edges)
}

// Grid returns a rectangular lattice, numbered row by row.
func Grid(rows, columns int) *Graph {
	var edges [][2]int
	for k := range rows * columns {
		if k%columns > 0 {
			edges = append(edges, [2]int{k - 1, k})
		}
		if k >= columns {
			edges = append(edges, [2]int{k - columns, k})
		}
	}
	return numbered(rows*columns, edges)
}

// Torus returns a Grid whose opposite sides are joined.
func Torus(rows, columns int) *Graph {
	edges := Grid(rows, columns).Edges()
	for r := range rows {
		edges = append(edges, [2]int{r * columns, (r+1)*columns - 1})
	}
	for c := range columns {
		edges = append(edges, [2]int{c, (rows-1)*columns + c})
	}
	return numbered(rows*columns, edges)
}

// Exponential links each of n nodes on a ring to those 1, 2, 4, ... places on.
func Exponential(n int) *Graph {
	var hops []int
	for hop := 1; hop < n; hop *= 2 {
		hops = append(hops, hop)
	}
	return circulant(n, hops)
}

func circulant(n int, hops []int) *Graph {
	var edges [][2]int
	for _, hop := range hops {
		for k := range n {
			edges = append(edges, [2]int{k, (k + hop) % n})
		}
	}
	return numbered(n, edges)
}
