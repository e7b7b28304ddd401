package cost

import "math"

// logistic is log(1 + exp(-y p)), for y = ±1.
type logistic struct{}

func (logistic) value(p, y float64) float64 {
	return max(-y*p, 0) + math.Log1p(math.Exp(-math.Abs(y*p)))
}

func (logistic) slope(p, y float64) float64 { return -y / (1 + math.Exp(y*p)) }

func (logistic) bend(p, y float64) float64 {
	e := math.Exp(-math.Abs(y * p))
	return y * y * e / ((1 + e) * (1 + e))
}

func (logistic) mostBend() float64 { return 0.25 }
