// Package proximal minimises a cost together with a simple term: an l1 norm and
// bounds on the coordinates, or a pull towards a point.
package proximal

import "math"

// Penalty is L1 |w|_1, with each coordinate kept within Box. The zero value is no penalty.
type Penalty struct {
	L1 float64
	// Box is the lower and the upper bound if Bounded is true. Either may be infinite.
	Box     [2]float64
	Bounded bool
	// Spared, unless it is 0, is the position from 0 of a last coordinate on which L1 does not act. The methods
	// for one coordinate do not heed it, so they are called on what At returns.
	Spared int `cbor:",omitempty"`
}

// At returns the penalty on one coordinate.
func (p Penalty) At(coordinate int) Penalty {
	if p.Spared > 0 && coordinate == p.Spared {
		p.L1 = 0
	}
	return p
}

// Shrunk returns the coordinates of w on which L1 acts.
func (p Penalty) Shrunk(w []float64) []float64 {
	if p.Spared > 0 {
		return w[:p.Spared]
	}
	return w
}

// Acts reports whether the penalty changes anything.
func (p Penalty) Acts() bool { return p.L1 > 0 || p.Bounded }

// Prox returns the v that minimises s penalty(v) + (v - x)^2 / 2, for one coordinate.
func (p Penalty) Prox(x, s float64) float64 {
	if p.L1 > 0 {
		threshold := float64(s * p.L1)
		x = max(x-threshold, 0) + min(x+threshold, 0)
	}
	if p.Bounded {
		x = min(max(x, p.Box[0]), p.Box[1])
	}
	return x
}

// Free reports whether a coordinate lies where the penalty is smooth.
func (p Penalty) Free(x float64) bool {
	return (p.L1 == 0 || x != 0) && (!p.Bounded || x > p.Box[0] && x < p.Box[1])
}

// Slope returns the derivative at a free coordinate.
func (p Penalty) Slope(x float64) float64 { return math.Copysign(p.L1, x) }
