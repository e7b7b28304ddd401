// Package down holds the set of nodes that are crashed in a round.
package down

import "slices"

// Nodes lists node numbers in rising order. Public signatures spell it []int.
type Nodes []int

// Has reports whether a node is down.
func (n Nodes) Has(node int) bool {
	_, found := slices.BinarySearch(n, node)
	return found
}
