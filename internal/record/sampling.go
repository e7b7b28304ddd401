package record

import "math/bits"

// Disagreement takes all nodes' estimates of one trial, and to report those of many trials in every round would
// slow a run. So beyond fewTrials, most rounds are sampled only in the first LeadingTrials, and as Moments of all.
const (
	fewTrials = 32
	// LeadingTrials is how many trials are sampled in every round of a curve.
	LeadingTrials = 16
)

// Abridged reports whether an experiment of so many trials is sampled in that way.
func Abridged(trials int) bool { return trials > fewTrials }

// InFull reports whether a round of a curve is sampled in every trial, however many there are.
// Those are the first 16, then four in each doubling, and all from DenseRounds on.
func InFull(round int) bool {
	const first, significantBits = 16, 3
	return round <= first || round >= DenseRounds || bits.Len(uint(round))-bits.TrailingZeros(uint(round)) <= significantBits
}

// Moments sums up one node's estimates over some trials. It holds their number, and then for each round
// the means of the coordinates and the sums of some products of the distances from those means.
type Moments struct {
	Dimension int
	Numbers   []float64
}

// Pairs yields the coordinates whose products are summed: each with itself and, in a small dimension, with those after it.
func (m Moments) Pairs(yield func(i, j int) bool) {
	for i := range m.Dimension {
		for j := i; j < m.Dimension && (j == i || m.HasCovariance()); j++ {
			if !yield(i, j) {
				return
			}
		}
	}
}

// HasCovariance reports whether Pairs yields all.
func (m Moments) HasCovariance() bool { return m.Dimension <= 8 }

// PerRound returns the numbers for each round.
func (m Moments) PerRound() int {
	if m.HasCovariance() {
		return m.Dimension * (m.Dimension + 3) / 2
	}
	return 2 * m.Dimension
}

// Trials returns their number.
func (m Moments) Trials() float64 { return m.Numbers[0] }

// At returns the means and the sums of products in the i-th round.
func (m Moments) At(i int) (means, products []float64) {
	all := m.Numbers[1+i*m.PerRound():][:m.PerRound()]
	return all[:m.Dimension], all[m.Dimension:]
}
