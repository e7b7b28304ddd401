package fastmix

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// iterate is a point inside the cones. Its slacks are always those of y, while its multipliers only approach A*(X) = c.
type iterate struct {
	*problem
	y           []float64
	multipliers cone
	// work is what the linear systems may still take, in about the time of an operation.
	work float64
}

func (p *problem) firstIterate(start []float64) *iterate {
	const wholeWork = 1.7e10
	y := append(floats.ScaleTo(make([]float64, len(start)), 0.7, start), 1.5)
	inverse, _ := p.slacks(y).inverse() // no eigenvalue of P - J is beyond 1
	scale := 1 / (mat.Trace(inverse.blocks[0]) + mat.Trace(inverse.blocks[1]))
	return &iterate{p, y, inverse.times(scale), wholeWork}
}

// improve takes one step of Mehrotra's predictor and corrector. It reports false if rounding or the work allows none.
func (it *iterate) improve() bool {
	const shortStep = 0.3
	x, s := it.multipliers, it.slacks(it.y)
	inverse, ok := s.inverse()
	if !ok || it.work <= 0 {
		return false
	}
	solve := it.newtonSystem(inverse)
	if solve == nil {
		return false
	}
	// direction aims at X S = target S, where X' = target - X dS S^-1.
	direction := func(target cone) (dy []float64, dx, ds cone) {
		right := it.adjoint(target.numbers, func(b, i, j int) float64 { return target.blocks[b].At(i, j) })
		right[len(it.links)]--
		dy = solve(right)
		ds = it.change(dy)
		return dy, target.plus(-1, x).plus(-1, product(x, ds, inverse)), ds
	}
	_, dx, ds := direction(x.times(0))
	gap := x.dot(s)
	reached := x.plus(stepInside(x, dx), dx).dot(s.plus(stepInside(s, ds), ds)) / gap
	meanGap := gap / float64(2*it.n+len(s.numbers))

	target := inverse.times(max(reached*reached, 0.01) * meanGap)
	dy, dx, ds := direction(target.plus(-1, product(dx, ds, inverse)))
	stepOfX, stepOfY := stepInside(x, dx), stepInside(s, ds)
	if min(stepOfX, stepOfY) < shortStep { // the corrector has misled, so this step only heads for the centre
		dy, dx, ds = direction(inverse.times(0.7 * meanGap))
		stepOfX = stepInside(x, dx)
		stepOfY = stepInside(s, ds)
	}
	it.multipliers = x.plus(stepOfX, dx)
	floats.AddScaled(it.y, stepOfY, dy)
	return min(stepOfX, stepOfY) > 0
}

// stepInside returns a step of up to 1 along a direction, which stays well inside the cone. It is 0 if none is found.
func stepInside(c, direction cone) float64 {
	const margin, shrink, shortest = 0.92, 0.85, 1e-3
	step := 1 / margin
	for i, change := range direction.numbers {
		if change < 0 {
			step = min(step, -0.999*c.numbers[i]/change)
		}
	}
	for ; step > shortest; step *= shrink {
		if c.plus(step, direction).inside() {
			return margin * step
		}
	}
	return 0
}
