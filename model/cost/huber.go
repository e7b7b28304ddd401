package cost

import "math"

// pseudoHuber is delta^2 (sqrt(1 + (e/delta)^2) - 1) for the error e = p - y:
// e^2 / 2 for small errors, and linear for large ones.
type pseudoHuber float64

func (h pseudoHuber) root(e float64) float64 { return math.Hypot(1, e/float64(h)) }

func (h pseudoHuber) value(p, y float64) float64 { return (p - y) * (p - y) / (h.root(p-y) + 1) }
func (h pseudoHuber) slope(p, y float64) float64 { return (p - y) / h.root(p-y) }
func (h pseudoHuber) bend(p, y float64) float64  { return math.Pow(h.root(p-y), -3) }
func (pseudoHuber) mostBend() float64            { return 1 }
