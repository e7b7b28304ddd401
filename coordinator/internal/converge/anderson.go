package converge

import (
	"math"
	"slices"
)

const (
	// depth is how many past blocks an extrapolation draws on.
	depth = 20
	// minIndependence is the least share of a column that must be new for it to be used.
	minIndependence = 1e-10
	// maxSetback is how much larger than the best a residual may be before the
	// extrapolation is undone.
	maxSetback = 1e6
	// maxBestAge is how many blocks may pass without a new best residual.
	maxBestAge = 3 * depth
	// maxJumpRatio bounds a jump, as a multiple of the residual. After a longer jump
	// the residual would vanish in the rounding of the new point.
	maxJumpRatio = 1e12
)

// Mixer is Anderson mixing (type II) on the map G of one block of plain rounds.
// It sees nothing but starting points x and outputs g = G(x).
type Mixer struct {
	// Output and Residual are the last g and f = g - x.
	Output, Residual []float64
	// Past holds differences between successive blocks, newest first.
	Past []Secant

	// Radius bounds a jump, or is 0 until one has overshot.
	Radius float64

	// Best is the output whose residual was smallest, BestAge the blocks since then.
	Best         []float64
	BestResidual float64
	BestAge      int
	// Rest counts the plain blocks still to run after a failure, and Failures those failures.
	Rest, Failures int
}

// Secant is the difference between two blocks' outputs and residuals, scaled so
// that the latter has length 1. Length is the length that it had, and Gain the
// distance between the starting points over that.
type Secant struct {
	Output, Residual []float64
	Length, Gain     float64
}

// gain returns the largest measured ratio of a move to the change that it made
// in the residual. The distance left can be that many times the residual.
func (m *Mixer) gain(rounding float64) (gain float64) {
	for _, s := range m.Past {
		if s.Length > rounding {
			gain = max(gain, s.Gain)
		}
	}
	return gain
}

// next returns the next starting point, or nil for the output itself.
func (m *Mixer) next(start, output []float64) []float64 {
	if m.Rest > 0 {
		m.Rest--
		return nil
	}
	residual := difference(output, start)
	size := Norm(residual)
	overshot := m.overshot(start, residual)
	if overshot {
		m.Radius = distance(start, m.Output) / 2
	}
	m.BestAge++
	if m.Best == nil || size < m.BestResidual && !overshot {
		m.Best = slices.Clone(output)
		m.BestResidual = size
		m.BestAge = 0
	}
	if !(size <= maxSetback*m.BestResidual) || m.BestAge > maxBestAge {
		// Go back, and run plain for longer after each failure.
		best := m.Best
		*m = Mixer{Rest: 1 << min(m.Failures, 20), Failures: m.Failures + 1}
		return best
	}
	m.remember(slices.Clone(output), residual)
	if len(m.Past) == 0 {
		return nil
	}
	jump := make([]float64, len(output))
	for j, gamma := range m.fit(residual) {
		addScaled(jump, -gamma, m.Past[j].Output)
	}
	length := Norm(jump)
	if !(length > 0) || math.IsInf(length, 0) {
		return nil
	}
	allowed := min(length, maxJumpRatio*size)
	if m.Radius > 0 && m.Radius < allowed {
		allowed = m.Radius
		m.Radius = 1.25 * m.Radius
	}
	next := slices.Clone(output)
	addScaled(next, allowed/length, jump)
	return next
}

// overshot reports whether the last jump went so far that the residual now points
// back as strongly as it pointed forward. A linear
// map never does that, but a cost whose gradient levels off does.
func (m *Mixer) overshot(start, residual []float64) bool {
	if m.Output == nil {
		return false
	}
	jump := difference(start, m.Output)
	forward := dot(jump, m.Residual)
	harmless := forward <= 0 || dot(jump, residual) > -forward/2 || Norm(residual) < Norm(m.Residual)/2
	return !harmless
}

func (m *Mixer) remember(output, residual []float64) {
	if m.Output != nil {
		s := Secant{Output: difference(output, m.Output), Residual: difference(residual, m.Residual)}
		s.Length = Norm(s.Residual)
		if s.Length > 0 {
			s.Gain = distance(s.Output, s.Residual) / s.Length
			for i := range s.Output {
				s.Output[i] /= s.Length
				s.Residual[i] /= s.Length
			}
			m.Past = slices.Insert(m.Past[:min(len(m.Past), depth-1)], 0, s)
		}
	}
	m.Output, m.Residual = output, residual
}

// fit returns the gamma that minimises |f - sum_j gamma_j Past[j].Residual|, by
// Gram-Schmidt. Going newest first and skipping dependent columns drops the
// stalest information. gonum's QR can do neither, nor promise the same bits everywhere.
func (m *Mixer) fit(f []float64) []float64 {
	var basis, triangle [][]float64
	var used []int
	for j, s := range m.Past {
		column := slices.Clone(s.Residual)
		coefficients := make([]float64, len(basis)+1)
		for range 2 { // the second pass removes what rounding left
			for i, q := range basis {
				c := dot(q, column)
				coefficients[i] += c
				addScaled(column, -c, q)
			}
		}
		length := Norm(column)
		if length < minIndependence {
			continue
		}
		for i := range column {
			column[i] /= length
		}
		coefficients[len(basis)] = length
		basis = append(basis, column)
		triangle = append(triangle, coefficients)
		used = append(used, j)
	}
	projection := make([]float64, len(basis))
	gamma := make([]float64, len(m.Past))
	for i, q := range basis {
		projection[i] = dot(q, f)
	}
	for i, column := range slices.Backward(triangle) {
		gamma[used[i]] = projection[i] / column[i]
		addScaled(projection, -gamma[used[i]], column)
	}
	return gamma
}
