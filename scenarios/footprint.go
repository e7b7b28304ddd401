package scenarios

import (
	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/model/fault"
)

// What things take at a run's peak, in bytes, with all their copies in lanes, states, checkpoints and garbage.
// They are fitted to measured runs, and TestTheMemoryEstimateIsWithinAFactorOfTwo holds them to that.
const (
	bytesOfTheProgram = 60e6
	// A node takes so much for each experiment's theory, for each different cost, and for each experiment that runs.
	bytesPerPredictedNode, bytesPerCost, bytesPerRunningNode = 3000, 2500, 4000
	// In each trial, a node takes so much for its state, for each coordinate, and for each neighbour.
	bytesPerState, bytesPerCoordinate, bytesPerNeighbour = 1700, 160, 60
	// bytesPerKept is for a value that an algorithm remembers, or that a link holds or delays.
	bytesPerKept = 50
	// bytesPerDatum is for a feature, and bytesPerCurvature for an entry of a Hessian that a cost or a solver keeps.
	bytesPerDatum, bytesPerCurvature = 30, 24
	// Checking the data takes so much for each value, for so many values at a time.
	bytesToFactorise, mostFactorised = 64, 1 << 20
)

// Footprint returns roughly the bytes of memory that running the plan takes, apart from node processes. It is for diffnet's own packages.
func (p *Plan) Footprint() float64 {
	bytes, counted := bytesOfTheProgram, map[*Costs]bool{}
	for _, e := range p.Experiments {
		if p.SharesTrials() {
			e = e.WithTrialsOf(p.Shard())
		}
		bytes += e.footprint()
		if !counted[e.Costs] {
			counted[e.Costs] = true
			bytes += e.Costs.footprint()
		}
	}
	return bytes
}

func (c *Costs) footprint() (bytes float64) {
	m := c.Dimension()
	for _, spec := range c.Specs {
		bytes += float64(bytesPerCost + bytesPerDatum*len(spec.Features))
		if c.Quadratic() && 2*len(spec.Targets) >= m { // its normal equations
			bytes += float64(bytesPerCurvature * m * m)
		}
	}
	return bytes
}

func (e *Experiment) footprint() float64 {
	n, arcs, m := e.Graph.Len(), 2*len(e.Graph.Edges()), e.Costs.Dimension()
	perNode, kept := bytesPerPredictedNode+bytesPerRunningNode, 0
	if a := e.Algorithm(); !a.IsDiffusion() {
		program := a.Program(language.Matrices{})
		kept = n*program.MemoryRows(m, 0) + arcs*(program.MemoryRows(m, 1)-program.MemoryRows(m, 0))
		if program.Uses(language.Solve, language.Argmin) {
			perNode += bytesPerCurvature * m * m
		}
	}
	onLinks := delayedVectors(e)
	if e.OnMissing == fault.Hold || e.Periods != nil || e.Remote {
		onLinks += float64(arcs)
	}
	perTrial := float64(n*(bytesPerState+bytesPerCoordinate*m)+bytesPerNeighbour*arcs+bytesPerKept*kept) + float64(bytesPerKept*onLinks*float64(e.MessageSize()))
	return float64(n*perNode) + float64(float64(e.Trials)*perTrial)
}
