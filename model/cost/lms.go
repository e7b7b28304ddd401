package cost

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/diffnet/diffnet/internal/input/declare"
	"github.com/diffnet/diffnet/internal/numeric/lanes"
	"github.com/diffnet/diffnet/internal/numeric/random"
)

// LMS is the mean squared error on a stream of Gaussian regressors.
const LMS = "lms"

var lmsDrift = &declare.Key{
	Name: "drift", Form: declare.Number, High: 1e100,
	Called: "a standard deviation", Meaning: "The standard deviation of the common model's random step in each round.",
}

var lmsImpulseChance = &declare.Key{
	Name: "impulse_probability", Form: declare.Number, High: 1,
	Called: "a probability", Meaning: "The chance that a measurement is hit by an impulse.",
}

var lmsImpulseNoise = &declare.Key{
	Name: "impulse_noise", Form: declare.Number, High: 1e100,
	Called: "a variance", Meaning: "The variance of an impulse, which is Gaussian and adds to the noise.",
}

var lmsKind = declaration{name: LMS, keys: []*declare.Key{lmsDrift, lmsImpulseChance, lmsImpulseNoise}, data: declare.Stream, build: newLMS}

// Drift returns the standard deviation of the random step that the model takes in each round.
// The cost itself is that of round 0.
func (s Spec) Drift() float64 { return s.value(lmsDrift) }

// Impulses returns the chance that a measurement is hit by one, and their variance.
func (s Spec) Impulses() (chance, variance float64) {
	return s.value(lmsImpulseChance), s.value(lmsImpulseNoise)
}

// WholeNoise returns the variance of the noise on a measurement, with its impulses.
func (s Spec) WholeNoise() float64 {
	chance, variance := s.Impulses()
	return s.Noise + float64(chance*variance)
}

// White reports whether it is a stream whose covariance is a multiple of the identity.
func (s Spec) White() bool {
	if s.Kind != LMS {
		return false
	}
	for at, covariance := range s.Features {
		onDiagonal := at%(s.Dimension+1) == 0
		if onDiagonal && covariance != s.Features[0] || !onDiagonal && covariance != 0 {
			return false
		}
	}
	return true
}

// lms is E (d - u'w)^2 / 2 + r |w|^2, where d = u'model + v, u ~ N(0, R) and v ~ N(0, noise), plus any impulse.
// A spec's Features holds R, and its Targets the model.
type lms struct {
	*quadratic
	covariance, model []float64
	// noise is the whole variance of v. Its parts have the standard deviations background and impulse.
	noise, background, impulse, impulseChance float64
	ridge                                     float64
	// factor is an L with L L' = R, row by row. zeros is a vector of them.
	factor, zeros []float64
}

func newLMS(spec Spec) Cost {
	m := spec.Dimension
	form := Spec{Dimension: m, Features: spec.Features, Ridge: spec.Ridge}
	for i := range m {
		form.Targets = append(form.Targets, -dot(spec.Row(i), spec.Targets))
	}
	chance, variance := spec.Impulses()
	return &lms{
		quadratic: newQuadratic(form), covariance: spec.Features, model: spec.Targets, ridge: spec.Ridge,
		noise: spec.WholeNoise(), background: math.Sqrt(spec.Noise), impulse: math.Sqrt(variance), impulseChance: chance,
		factor: cholesky(spec.Features, m), zeros: make([]float64, m),
	}
}

// cholesky takes the largest pivot that is left, so that it also suits a singular matrix. It
// is written out because a library's would round differently on different processors.
func cholesky(matrix []float64, m int) []float64 {
	rest, factor := slices.Clone(matrix), make([]float64, m*m)
	for column := range m {
		pivot, size := -1, 0.0
		for i := range m {
			if left := rest[i*m+i]; left > max(size, 1e-14*matrix[i*m+i]) {
				pivot, size = i, left
			}
		}
		if pivot < 0 {
			break
		}
		entries := make([]float64, m)
		lanes.Scale(entries, 1/math.Sqrt(size), rest[pivot*m:])
		for i, entry := range entries {
			factor[i*m+column] = entry
			if entry != 0 {
				lanes.AddScaled(rest[i*m:][:m], -entry, entries)
			}
		}
	}
	return factor
}

// errorAt returns R (w - model), and E (d - u'w)^2.
func (c *lms) errorAt(w []float64) (gradient []float64, meanSquare float64) {
	e := floats.SubTo(make([]float64, len(w)), w, c.model)
	for row := range slices.Chunk(c.covariance, len(w)) {
		gradient = append(gradient, dot(row, e))
	}
	return gradient, dot(gradient, e) + c.noise
}

func (c *lms) Value(w []float64) float64 {
	_, meanSquare := c.errorAt(w)
	return float64(meanSquare/2) + float64(c.ridge*dot(w, w))
}

func (c *lms) BatchGradient(dst, w []float64, batch int, key random.Key) {
	c.BatchGradients(lanes.Block(dst).Span(0, 1, 1), lanes.Block(w).Span(0, 1, 1), batch, lanes.Keys{key}, &lanes.Scratch{})
}

// BatchGradients is the mean of u (u'w - d) over fresh samples. Sample b is drawn from key.At(b).
func (c *lms) BatchGradients(dst, at lanes.Span, batch int, keys lanes.Keys, scratch *lanes.Scratch) {
	m, n := at.Rows, at.Lanes
	setRidgeGradients(dst, at, c.ridge)
	numbers, draws := scratch.Numbers((2*m+2)*n), scratch.Keys(n)
	white, regressors := numbers[:m*n], numbers[m*n:2*m*n].Span(0, n, n)
	slopes, measured := numbers[2*m*n:][:n], numbers[(2*m+1)*n:]
	for b := range batch {
		lanes.Children(draws, keys, b)
		c.draw(regressors, measured, draws, white)
		lanes.Dot(lanes.Row(slopes), regressors, at)
		lanes.AddScaled(slopes, -1, measured)
		lanes.Scale(slopes, 1/float64(batch), slopes)
		lanes.AddMultiples(dst, lanes.Row(slopes), regressors)
	}
}

// draw takes a regressor from the first M children of a key, its noise from the next, and an impulse from two more.
// white is working space.
func (c *lms) draw(regressors lanes.Span, measured lanes.Block, keys lanes.Keys, white lanes.Block) {
	m, n := regressors.Rows, regressors.Lanes
	clear(white)
	lanes.AddNoise(white.Span(0, n, n), keys, 0, 1)
	lanes.Affine(regressors, c.factor, c.zeros, white.Span(0, n, n))
	lanes.Affine(measured.Span(0, n, n), c.model, noConstant, regressors)
	lanes.AddNoise(measured.Span(0, n, n), keys, m, c.background)
	for t := 0; c.impulseChance > 0 && t < n; t++ {
		if key := keys[t]; key.At(m+1).Uniform() < c.impulseChance {
			measured[t] += float64(c.impulse * key.At(m+2).Normal())
		}
	}
}

func (c *lms) DrawSamples(features lanes.Span, targets lanes.Row, keys lanes.Keys, scratch *lanes.Scratch) {
	draws := scratch.Keys(len(targets))
	lanes.Children(draws, keys, 0)
	c.draw(features, lanes.Block(targets), draws, scratch.Numbers(features.Rows*len(targets)))
}

func (c *lms) RowGradient(dst, w, features []float64, target float64) {
	slope := dot(features, w) - target
	for i, u := range features {
		dst[i] = float64(2*c.ridge*w[i]) + float64(slope*u)
	}
}

// With e = w - model, the covariance of one sample is R e e' R + (e'R e + noise) R.
func (c *lms) AddNoise(dst *mat.SymDense, weight float64, w []float64, batch int) {
	m, share := len(w), weight/float64(batch)
	gradient, meanSquare := c.errorAt(w)
	for i := range m {
		for j := i; j < m; j++ {
			entry := float64(gradient[i]*gradient[j]) + float64(meanSquare*c.covariance[i*m+j])
			dst.SetSym(i, j, dst.At(i, j)+float64(share*entry))
		}
	}
}
