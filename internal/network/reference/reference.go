// Package reference says from where the bias and the MSD are measured, and which nodes count in them.
// Nothing that steers a run may import it.
package reference

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/diffnet/diffnet/internal/network/down"
)

// The kinds of reference, as a result names them.
const (
	Optimum = "optimum"
	Own     = "own"
	Vector  = "vector"
	Running = "running"
)

// Reference gives each node the point from which its error is measured. The zero value is the optimum.
type Reference struct {
	kind string
	// points returns one point for all nodes or one for each, or nil for the optimum.
	points func(leftOut down.Nodes) []float64
}

// Fixed returns a reference whose points never change: one for all nodes, or one for each.
func Fixed(kind string, points []float64) Reference {
	return Reference{kind, func(down.Nodes) []float64 { return points }}
}

// OfRunning returns the optimum of the nodes that count. It calls minimise once for each set of nodes
// that are left out, and that returns NaNs if the others have no unique optimum.
func OfRunning(minimise func(leftOut down.Nodes) []float64) Reference {
	var found sync.Map
	return Reference{Running, func(leftOut down.Nodes) []float64 {
		if len(leftOut) == 0 {
			return nil
		}
		point, _ := found.LoadOrStore(fmt.Sprint(leftOut), sync.OnceValue(func() []float64 { return minimise(leftOut) }))
		return point.(func() []float64)()
	}}
}

// IsOptimum reports whether it is the default.
func (r Reference) IsOptimum() bool { return r.points == nil }

// Kind returns one of the kinds.
func (r Reference) Kind() string {
	if r.IsOptimum() {
		return Optimum
	}
	return r.kind
}

// Stored tells references apart in a run's record. It is empty for the optimum, as in runs that had no other.
func (r Reference) Stored() string {
	if r.kind == Vector {
		return fmt.Sprint(r.points(nil))
	}
	return r.kind
}

// Words names a kind in a sentence, after "from".
func Words(kind string) string {
	switch kind {
	case Own:
		return "each node's own minimiser"
	case Vector:
		return "the given vector"
	case Running:
		return "the optimum of the running nodes"
	}
	return "the optimum"
}

// Mapped returns the reference with its points in other coordinates.
func (r Reference) Mapped(change func(points []float64) []float64) Reference {
	if r.IsOptimum() {
		return r
	}
	return Reference{r.kind, func(leftOut down.Nodes) []float64 { return change(r.points(leftOut)) }}
}

// LeftOut returns the nodes that count in no score: those that are down, and under Running those that lie.
func (r Reference) LeftOut(crashed, lying down.Nodes) down.Nodes {
	if r.kind != Running || len(lying) == 0 {
		return crashed
	}
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(crashed, lying))))
}

// At returns the reference as it is while some nodes are left out.
func (r Reference) At(optimum []float64, leftOut down.Nodes) View {
	v := View{LeftOut: leftOut, points: optimum, dimension: len(optimum)}
	if r.IsOptimum() {
		return v
	}
	if points := r.points(v.LeftOut); points != nil {
		v.points = points
	}
	return v
}

// View is a reference in one round. Under drift its points are those of round 0, and move with the model.
type View struct {
	LeftOut   down.Nodes
	points    []float64
	dimension int
}

// Of returns node k's point, which must not be changed.
func (v View) Of(k int) []float64 { return v.points[k*v.dimension%len(v.points):][:v.dimension] }

// Known reports whether there are any points. Costs may have no unique optimum.
func (v View) Known() bool { return !math.IsNaN(v.points[0]) }

// All returns the points of so many nodes, one after another.
func (v View) All(nodes int) []float64 {
	return slices.Repeat(v.points, nodes*v.dimension/len(v.points))
}
