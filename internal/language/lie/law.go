package lie

import (
	"math"

	"github.com/diffnet/diffnet/internal/language"
)

// Law holds the moments of a lie's value, and of its slope by x, over its draws.
// At x = 0, those are b and a of an affine one.
type Law struct {
	Value, Slope                             float64
	ValueVariance, SlopeVariance, Covariance float64
	// Rarity is the mean wait for the rarest side of any coin, or 0 if there is none.
	Rarity float64
}

func (w Law) finite() bool {
	return math.Abs(w.Value)+math.Abs(w.Slope)+w.ValueVariance+w.SlopeVariance < math.MaxFloat64
}

// outcome is one way that all draws can fall.
type outcome struct{ chance, value, slope float64 }

// Law returns that at x in a round. A continuous draw is taken to be its standard deviation, with either sign.
// That is exact for a lie that is affine, and says roughly how large any other is.
func (l *Lie) Law(x float64, round int) (w Law) {
	count := len(l.formula.Ops)
	e := enumeration{Lie: l, x: x, round: round, values: make([]float64, count), slopes: make([]float64, count)}
	e.from(0, 1)
	w.Rarity = e.rarity
	for _, o := range e.outcomes {
		w.Value += float64(o.chance * o.value)
		w.Slope += float64(o.chance * o.slope)
	}
	for _, o := range e.outcomes {
		value, slope := o.value-w.Value, o.slope-w.Slope
		w.ValueVariance += float64(o.chance * value * value)
		w.SlopeVariance += float64(o.chance * slope * slope)
		w.Covariance += float64(o.chance * value * slope)
	}
	return w
}

// enumeration goes through the outcomes, depth first.
type enumeration struct {
	*Lie
	x              float64
	round          int
	values, slopes []float64
	outcomes       []outcome
	rarity         float64
}

// from works out the operations from one on, given draws so far that have some chance.
func (e *enumeration) from(first int, chance float64) {
	for i := first; i < len(e.values); i++ {
		op := &e.formula.Ops[i]
		if !op.Kind.Draws() {
			e.values[i] = e.valueOf(i, e.x, e.round, e.values)
			e.slopes[i] = e.slopeOf(op, e.values[i])
			continue
		}
		for _, way := range e.waysToFall(op) {
			if op.Kind == language.Coin && way.chance > 0 && way.chance < 1 {
				e.rarity = max(e.rarity, 1/way.chance)
			}
			if way.chance > 0 {
				e.values[i] = way.value
				e.from(i+1, chance*way.chance)
			}
		}
		return
	}
	result := e.formula.Results[0]
	e.outcomes = append(e.outcomes, outcome{chance, e.values[result], e.slopes[result]})
}

func (e *enumeration) waysToFall(op *language.Op) []outcome {
	deviation := math.Sqrt(op.Kind.Declared().Variance)
	switch {
	case op.Index >= mostDraws:
		return []outcome{{chance: 1, value: max(deviation, 1)}}
	case op.Kind != language.Coin:
		return []outcome{{chance: 0.5, value: deviation}, {chance: 0.5, value: -deviation}}
	case e.values[op.A] > 0:
		heads := min(e.values[op.A], 1)
		return []outcome{{chance: heads, value: 1}, {chance: 1 - heads}}
	}
	return []outcome{{chance: 1}}
}

func (e *enumeration) slopeOf(op *language.Op, value float64) (slope float64) {
	if op.ReadsX() {
		return 1
	}
	changes := operands(op, e.slopes)
	if changes.A == 0 && changes.B == 0 {
		return 0
	}
	byA, byB := op.Kind.Declared().Slopes(operands(op, e.values), value)
	if changes.A != 0 && byA != 0 { // the other factor may be infinite
		slope += float64(byA * changes.A)
	}
	if changes.B != 0 && byB != 0 {
		slope += float64(byB * changes.B)
	}
	return slope
}
