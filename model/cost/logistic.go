package cost

import (
	"math"

	"github.com/diffnet/diffnet/internal/input/declare"
)

// Logistic is logistic regression on two classes.
const Logistic = "logistic"

var logisticKind = declaration{
	name: Logistic,
	data: declare.TwoClasses,
	minimum: declare.Minimum{
		MissingWithoutRidge: "the two classes are separable, so the logistic cost falls for ever and has no minimiser; give a ridge, such as ridge: 0.1",
	},
	build: func(s Spec) Cost { return newRowwise(s, logistic{}) },
}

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
