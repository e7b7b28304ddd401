package cost

import (
	"slices"
	"time"

	"github.com/diffnet/diffnet/internal/input/declare"
)

// Spec describes one node's cost. It is what travels in a seed.
type Spec struct {
	Kind      string
	Dimension int
	// Features holds one row of Dimension values for each target, or with Classes of Dimension / Classes.
	Features []float64
	Targets  []float64
	// Ridge adds Ridge |w|^2.
	Ridge float64
	// FreeIntercept spares the last coordinate from the ridge. Only least squares, logistic and pseudo-Huber costs heed it.
	FreeIntercept bool `cbor:",omitempty" json:",omitempty"`
	// Delta is the error at which a pseudo-Huber cost turns from quadratic to linear.
	Delta float64
	// Only a user's own cost has these three. Node is the node's name. If the cost
	// is a program, Command starts it, and Timeout is how long it may take to answer.
	Node    string        `cbor:",omitempty"`
	Command []string      `cbor:",omitempty"`
	Timeout time.Duration `cbor:",omitempty"`
	// Own holds the kind's own keys, other than delta.
	Own Values `cbor:",omitempty" json:",omitempty"`
	// Classes is the number of classes of a softmax cost, and otherwise 0.
	Classes int `cbor:",omitempty" json:",omitempty"`
	// Noise is the variance of the noise on an LMS cost's measurements.
	Noise float64 `cbor:",omitempty" json:",omitempty"`
}

// Values holds the values of a kind's own keys.
type Values = declare.Values

// ridged returns how many leading coordinates the ridge acts on.
func (s Spec) ridged() int {
	if s.FreeIntercept {
		return s.Dimension - 1
	}
	return s.Dimension
}

// width returns the number of features in a row.
func (s Spec) width() int { return s.Dimension / max(s.Classes, 1) }

// Row returns the i-th row of features.
func (s Spec) Row(i int) []float64 { return s.Features[i*s.width() : (i+1)*s.width()] }

// Rows returns a copy of the features, row by row.
func (s Spec) Rows() [][]float64 {
	return slices.AppendSeq([][]float64{}, slices.Chunk(slices.Clone(s.Features), s.width()))
}

// holds reports whether the features and targets fit a kind of data.
func (s Spec) holds(data declare.Data) bool {
	if !data.HasRows() && len(s.Targets) != s.Dimension {
		return false
	}
	if data == declare.ManyClasses && !s.numbersClasses() {
		return false
	}
	return s.width() >= 1 && len(s.Features) == s.width()*len(s.Targets)
}

func (s Spec) numbersClasses() bool {
	outside := func(class float64) bool { return !(class >= 0 && class < float64(s.Classes)) }
	return s.Classes >= 2 && s.Dimension%s.Classes == 0 && !slices.ContainsFunc(s.Targets, outside)
}

// value returns the value of one of the kind's own keys.
func (s Spec) value(key *declare.Key) float64 {
	if key == pseudoHuberDelta {
		return s.Delta
	}
	return s.Own.Of(key)
}

// read fills in the own keys of a spec that has its kind and no values yet. Delta has a field
// of its own because the first release had one, and that release filled it in for every kind.
func (s *Spec) read(source declare.Source) {
	s.Delta = source(pseudoHuberDelta)
	for _, key := range kinds[s.Kind].keys {
		if key != pseudoHuberDelta {
			s.Own = append(s.Own, declare.Value{Key: key.Name, Number: source(key)})
		}
	}
}
