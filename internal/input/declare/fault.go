package declare

import "fmt"

// Fault is what a reader or writer of scenarios needs to know of one kind of fault.
// F is always fault.Fault. It is a parameter because model/fault imports this package.
type Fault[F any] struct {
	// Nodes is the meaning of the key "nodes". It is empty for a fault on links.
	Nodes string
	// AllNodes says that the key may be "all", which is then its default.
	AllNodes bool
	Keys     []*Key
	// Read fills in a fault's own keys, and Get returns the value of one.
	Read func(f *F, source Source)
	Get  func(f F, key *Key) float64
	// Check looks for what the bounds of single keys cannot show.
	Check func(f F, in Experiment) Finding
	// Idle reports whether a fault does nothing at all.
	Idle func(f F) bool
}

// Experiment is what the check of a fault may know of the experiment around it.
type Experiment struct {
	// Nodes is the number of nodes in the graph.
	Nodes     int
	FreeClock bool
}

// Finding is the result of a check. The zero value says that all is well.
type Finding struct {
	// Refusal says why the fault cannot be used.
	Refusal string
	// Key names the key that the refusal is about. It is empty if that is the whole fault.
	Key string
	// Warning says what the user should hear about a fault that can be used.
	Warning string
}

// Refuse returns the finding that a key is wrong. With an empty key, the whole fault is wrong.
func Refuse(key, format string, args ...any) Finding {
	return Finding{Key: key, Refusal: fmt.Sprintf(format, args...)}
}
