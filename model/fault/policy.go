package fault

// Policy says what a node does about a value that did not arrive.
type Policy string

// The policies. Under each, the weights stay stochastic.
const (
	// Self moves the neighbour's weight to the node itself.
	Self Policy = "self"
	// Renormalize scales the weights of what arrived to sum to 1.
	Renormalize Policy = "renormalize"
	// Hold uses the last value heard, and Self where there is none.
	Hold Policy = "hold"
)
