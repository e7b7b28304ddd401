package theory

import "math"

// NoiseOfMean returns the norm of the standard errors that noise on the links gives
// a mean of the estimates, times the square root of its rounds over all trials.
// It counts only the consensus, which is what matters at small steps.
func (s *System) NoiseOfMean(estimates []float64) float64 {
	if s.Regime.Distortion == 0 || s.EndsInLies() { // a lie ties the consensus down, or sets it adrift
		return 0
	}
	var square float64
	for _, chain := range s.Chains {
		for _, c := range s.consensusOf(chain) {
			variance := s.noiseOfRound(chain, c.Theta)
			for _, rate := range Rates(c.hessian(estimates, s.Dimension())) {
				restoring := c.inertia * rate
				square += float64(len(c.Members)) * variance / (restoring * restoring)
			}
		}
	}
	return math.Sqrt(square)
}

func (s *System) noiseOfRound(c *Chain, theta []float64) float64 {
	return s.noiseOfLevel(c, c.A2, theta) + s.noiseOfLevel(c, c.A1, c.A2.Times(theta))
}

// noiseOfLevel returns the variance that one exchange adds to each coordinate of a class's level.
func (s *System) noiseOfLevel(c *Chain, a Mixing, theta []float64) (variance float64) {
	for k, column := range a {
		for _, t := range column {
			// The weight is a mean over losses: a_lk times the chance of delivery.
			if p := s.profile(c.Nodes[t.node], c.Nodes[k]); !p.Quantized {
				sigma := theta[k] * t.weight * p.Distortion
				variance += sigma * sigma / p.Delivery
			}
		}
	}
	return variance
}
