package gauge

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/numeric/lanes"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/msg"
)

// This file scores the rounds in which nodes report only the moments of most trials.

// listMoments returns those of each running node. In memory a node has several, each for some of the trials.
func (g *Gauge) listMoments(states [][]msg.State) [][]record.Moments {
	if !record.Abridged(g.trials) {
		return nil
	}
	all := make([][]record.Moments, len(states))
	for i := range states {
		for trial := range states[i] {
			if numbers := states[i][trial].Moments; len(numbers) > 0 {
				all[i] = append(all[i], record.Moments{Dimension: len(g.optimum), Numbers: numbers})
			}
		}
	}
	return all
}

// overAllTrials holds what follows from the moments. excess and emse are NaN unless they give them.
type overAllTrials struct{ msd, excess, emse, bias float64 }

// sumUp scores one of the rounds of some moments. With e the error of some trials' mean and S the
// sum of their products about it, they add n |e|^2 + trace S to the MSD, and (n e'He + trace HS) / 2 to the excess cost.
// They add n e'Re + trace RS to the EMSE. Only the e of the excess cost is from the optimum, and not from the reference.
func (g *Gauge) sumUp(nodes [][]record.Moments, who counted, round int) (sums overAllTrials) {
	m, hessian := len(g.optimum), g.excess.halfHessian
	share, byHessian := 1/float64(len(nodes)*g.trials), g.excess.cheap() && nodes[0][0].HasCovariance()
	e, off, meanError := make([]float64, m), make([]float64, m), make([]float64, m)
	for node, parts := range nodes {
		clear(meanError)
		for _, part := range parts {
			means, products := part.At(round)
			floats.SubTo(e, means, g.optimum)
			copy(off, e)
			g.moveToReference(lanes.Block(off).Span(0, 1, 1), lanes.Block(means).Span(0, 1, 1), who.points, node)
			floats.AddScaled(meanError, part.Trials()/float64(g.trials), off)
			pair := 0
			for i, j := range part.Pairs {
				second := share * (products[pair] + float64(part.Trials()*e[i]*e[j]))
				fromReference := float64(share * (products[pair] + float64(part.Trials()*off[i]*off[j])))
				if i == j {
					sums.msd += fromReference
				} else {
					second *= 2
					fromReference *= 2
				}
				pair++
				if who.streams != nil {
					sums.emse += float64(who.streams[node].covariance[i*m+j] * fromReference)
				}
				if byHessian {
					sums.excess += float64(hessian[i*m+j] * second)
				}
			}
		}
		sums.bias += floats.Dot(meanError, meanError)
	}
	if !byHessian {
		sums.excess = math.NaN()
	}
	if !nodes[0][0].HasCovariance() && slices.ContainsFunc(who.streams, func(r regressors) bool { return !r.white }) {
		sums.emse = math.NaN()
	}
	return sums
}

// addAbridged adds a point whose disagreement is that of the leading trials. Those also give the spread of the other scores.
func (g *Gauge) addAbridged(c *record.Curve, round int, leading scored, all overAllTrials) {
	addPoint(c, round, leading, all.bias)
	replaceLast := func(s *record.Series, mean float64) {
		last := len(s.Means) - 1
		s.Means[last] = mean
		s.Errors[last] *= math.Sqrt(record.LeadingTrials / float64(g.trials))
		if math.IsNaN(mean) {
			s.Errors[last] = mean
		}
	}
	replaceLast(&c.MSD, all.msd)
	replaceLast(&c.ExcessCost, all.excess)
	if g.streams != nil {
		replaceLast(&c.EMSE, all.emse)
	}
}
