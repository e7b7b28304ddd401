package analysis

import (
	"encoding/json"
	"math"
	"slices"

	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/scenarios"
)

// PerNode holds a vector or a number for each node. In JSON it is an object
// whose keys are the nodes' names, in the graph's order.
type PerNode struct {
	Names []string
	// Values holds the nodes' entries one after another.
	Values []float64
	scalar bool
}

func unknown(names []string, m int) PerNode {
	return PerNode{Names: names, Values: slices.Repeat([]float64{math.NaN()}, len(names)*m)}
}

// scalars returns one number for each node: those given, or zeros.
func scalars(names []string, values []float64) PerNode {
	if values == nil {
		values = make([]float64, len(names))
	}
	return PerNode{names, values, true}
}

// At returns node k's entry.
func (p PerNode) At(k int) []float64 {
	m := len(p.Values) / len(p.Names)
	return p.Values[k*m : (k+1)*m]
}

// MarshalJSON writes null for each number that is not finite.
func (p PerNode) MarshalJSON() ([]byte, error) {
	return object(len(p.Names), func(k int) (string, json.Marshaler) {
		if p.scalar {
			return p.Names[k], record.Float(p.Values[k])
		}
		return p.Names[k], record.Vector(p.At(k))
	})
}

// Parameters holds an experiment's swept keys. In JSON it is an object, in the sweep's order.
type Parameters []scenarios.Parameter

// MarshalJSON writes {} when there is no sweep.
func (p Parameters) MarshalJSON() ([]byte, error) {
	return object(len(p), func(i int) (string, json.Marshaler) { return p[i].Key, p[i].Value })
}

// object writes a JSON object whose keys keep their order, as a Go map's would not.
func object(n int, entry func(i int) (string, json.Marshaler)) ([]byte, error) {
	text := []byte{'{'}
	for i := range n {
		name, value := entry(i)
		key, err := json.Marshal(name)
		if err != nil {
			return nil, err
		}
		encoded, err := value.MarshalJSON()
		if err != nil {
			return nil, err
		}
		if i > 0 {
			text = append(text, ',')
		}
		text = append(append(append(text, key...), ':'), encoded...)
	}
	return append(text, '}'), nil
}
