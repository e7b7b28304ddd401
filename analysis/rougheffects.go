package analysis

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/diffnet/diffnet/internal/theory/moments"
	"github.com/diffnet/diffnet/model/cost"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/model/weights"
)

// This file estimates how far each thing that the mean round leaves out would move the bias. Each effect is a norm
// over all nodes, and is NaN if it is not known.

// scatter says how a node's estimate varies about its mean.
type scatter struct {
	// variance should err on the high side. dither is the part of it that is new in each round, and should err low.
	variance, dither float64
}

func (e question) scatterOf(p *Prediction, steady moments.Steady) scatter {
	return scatter{steady.Variance, max(0, steady.Disagreement-e.stateOfBias(p).Disagreement)}
}

// crudeScatter adds up, over an e-fold, about the most that chance puts into an estimate in one round.
// Mixing shares that out among all the nodes, or on a line among those within the root of an e-fold.
func (e question) crudeScatter(p *Prediction) scatter {
	if e.Costs.Quadratic() { // the variance has no effect
		return scatter{}
	}
	const mostVarianceOfADraw = 0.25
	regime, n, m := p.network.regime, float64(e.Graph.Len()), len(e.optimum)
	points, gradient := PerNode{Names: p.Bias.Names, Values: p.linearisationPoint()}, make([]float64, m)
	added := float64(m) * regime.Distortion * regime.Distortion
	for k, f := range e.Costs.Functions {
		if e.Batch > 0 {
			noise := mat.NewSymDense(m, nil)
			f.(cost.Sampler).AddNoise(noise, e.Steps[k]*e.Steps[k], points.At(k), e.Batch)
			added += mat.Trace(noise) / n
		}
		if regime.Rarity == 0 {
			continue
		}
		f.Gradient(gradient, points.At(k))
		move := e.Steps[k] * norm(gradient)
		for _, l := range e.Graph.Neighbours(k) {
			move = max(move, floats.Distance(points.At(l), points.At(k), 2))
		}
		added += mostVarianceOfADraw * max(1, regime.Burst) * move * move / n
	}
	eFold := e.eFold(p)
	return scatter{variance: added * (math.Sqrt(eFold) + eFold/n)}
}

// eFold returns the rounds over which a steady push on the estimates adds up.
func (e question) eFold(p *Prediction) float64 {
	if p.modes.decay > 0 {
		return max(1, 1/p.modes.decay)
	}
	return 1 / e.Dynamics(e.faults).GradientRate(e.optimum)
}

// effectOfCurvature is a Newton step for the mean gradient of scattered estimates less the gradient at their mean.
// It puts all the variance on each of some axes in turn.
func (e question) effectOfCurvature(p *Prediction, variance float64) float64 {
	const mostAxes = 16
	if e.Costs.Quadratic() || variance == 0 {
		return 0
	}
	m, points := len(e.optimum), p.linearisationPoint()
	hessian, _ := e.curvatureAndNoise(points, 0, 0)
	inverse, err := cost.Invert(hessian)
	if err != nil {
		return math.NaN()
	}
	axes, sum := min(m, mostAxes), 0.0
	for i := range axes {
		// The nodes' parts may cancel in a plain sum, and not under the network's weights.
		total, parts := make([]float64, m), 0.0
		for k, f := range e.Costs.Functions {
			part := inverse.Times(gradientExcess(f, points[k*m:][:m], i*m/axes, math.Sqrt(variance)))
			floats.Add(total, part)
			parts = math.Hypot(parts, norm(part))
		}
		sum += max(norm(total), parts)
	}
	return sum / float64(axes) * math.Sqrt(float64(e.Graph.Len()))
}

// gradientExcess returns the mean of the gradients on either side of a point, less the gradient at it.
func gradientExcess(f cost.Cost, point []float64, axis int, distance float64) []float64 {
	excess, gradient := make([]float64, len(point)), make([]float64, len(point))
	f.Gradient(gradient, point)
	floats.Sub(excess, gradient)
	for _, move := range []float64{-distance, distance} {
		w := slices.Clone(point)
		w[axis] += move
		f.Gradient(gradient, w)
		floats.AddScaled(excess, 0.5, gradient)
	}
	return excess
}

// effectOfRounding adds up rounding errors of one sign. For a value with normal noise of variance v,
// the mean error at resolution r falls as exp(-2 pi^2 v / r^2).
func (e question) effectOfRounding(p *Prediction, dither float64) float64 {
	var mean float64
	for _, f := range e.faults.Only(fault.Quantize) {
		if r := f.Resolution; f.Holds(e.round) && r > 0 {
			variance := dither / float64(2*len(e.optimum)) // some nodes and coordinates have less than the mean
			mean += r / 2 * math.Exp(-2*math.Pi*math.Pi*variance/(r*r))
		}
	}
	if mean == 0 {
		return 0
	}
	return mean * math.Sqrt(float64(len(p.Bias.Values))) * e.eFold(p)
}

// effectOfSpells concerns links that fail for many rounds on end, in bursts or once a held value has expired.
// It predicts again with independent losses that weaken each link as much.
func (e question) effectOfSpells(p *Prediction) float64 {
	index, exchanges := e.faults.Index(), len(e.Dynamics(e.faults).Program().Exchanges)
	faults, found := e.faults.Without(fault.Loss), false
	for k := range e.Graph.Len() {
		for _, l := range e.Graph.Neighbours(k) {
			arc := fault.Arc{l, k}
			link := e.spellsOf(index.Profile(arc, e.round))
			if link.length > 0 {
				found = true
				link.failing = 1 - e.usefulShare(arc, link, exchanges)
			}
			if link.failing > 0 {
				faults = append(faults, fault.Fault{Kind: fault.Loss, Arcs: []fault.Arc{arc}, From: 1, Probability: link.failing})
			}
		}
	}
	if !found || !p.network.regime.Fluctuating {
		return 0
	}
	independent := *e.Experiment
	if e.OnMissing == fault.Hold {
		independent.OnMissing = fault.Self
	}
	weakened := ask(&independent, faults, e.optimum)
	weakened.round = e.round
	weakened.depth = biasOnly
	return floats.Distance(p.atPredicted(weakened.predict().Bias.Values), p.atPredicted(p.Bias.Values), 2)
}

// spells says how a link leaves its receiver without a value.
type spells struct {
	// failing is the share of the rounds. length is that of a mean spell, or 0 if the rounds are independent.
	failing, length float64
}

func (e question) spellsOf(link fault.Profile) spells {
	const negligible = 1e-3
	s := spells{1 - link.Delivery, link.Burst}
	if e.OnMissing == fault.Hold && link.Delivery > 0 {
		tries := e.HoldRounds
		if rota := e.Setup.Rota; rota != nil { // a value also ages while its link is out of turn
			tries /= len(rota.Turns)
		}
		s.length = max(s.length, 1/link.Delivery)
		s.failing *= math.Pow(1-1/s.length, float64(tries))
	}
	if link.Delivery == 0 || s.failing*s.length < negligible {
		s.length = 0
	}
	return s
}

// usefulShare returns the chance of delivery at which independent losses would let a link pull as hard.
// A node drifts away during a spell, and the first messages after it take back much of the gap that the later ones
// would have pulled on. With a link of weight a that fails in a share p of the rounds, that chance is
//
//	(1 - p) / (1 + a p c / (1 - c + c r))
//
// where c is the correlation of successive messages, and r the rate at which other links hold the node.
// That is exact for r = 0. The other neighbours drift too, so r is taken as half their weight.
func (e question) usefulShare(arc fault.Arc, s spells, exchanges int) float64 {
	var a, r float64
	for _, matrix := range []weights.Matrix{e.A1, e.A2, e.Push} {
		if matrix.Graph != nil && math.Abs(matrix.At(arc[0], arc[1])) > a {
			a = math.Abs(matrix.At(arc[0], arc[1]))
			r = max(0, 1-matrix.Self[arc[1]]-a) * (1 - s.failing) / 2
		}
	}
	c := 1 - 1/((1-s.failing)*s.length*float64(max(1, exchanges)))
	return min(1, (1-s.failing)/(1+a*s.failing*c/(1-c+c*r)))
}
