package moments

import (
	"slices"

	"github.com/diffnet/diffnet/internal/numeric/lanes"
)

// moments holds the mean and the covariance of a state. A nil covariance is zero.
// With a nil mean, what is done to them is only the part that is linear in the covariance.
type moments struct{ mean, covariance []float64 }

func (m moments) clone() moments { return moments{slices.Clone(m.mean), slices.Clone(m.covariance)} }

// set makes them a copy of others, in their own room.
func (m *moments) set(other moments) {
	m.mean = append(m.mean[:0], other.mean...)
	m.covariance = append(m.covariance[:0], other.covariance...)
	if other.mean == nil {
		m.mean = nil
	}
	if other.covariance == nil {
		m.covariance = nil
	}
}

func (m moments) variance(i int) float64 {
	if m.covariance == nil {
		return 0
	}
	return m.covariance[i*len(m.mean)+i]
}

// blend makes them those of a state that has other moments with some chance.
func (m *moments) blend(other moments, chance float64) {
	n := len(m.mean)
	if m.covariance == nil && (other.covariance != nil || !slices.Equal(m.mean, other.mean)) {
		m.covariance = make([]float64, n*n)
	}
	lanes.Scale(m.covariance, 1-chance, m.covariance)
	if other.covariance != nil {
		lanes.AddScaled(m.covariance, chance, other.covariance)
	}
	gaps := make([]float64, n)
	for i, x := range m.mean {
		gaps[i] = other.mean[i] - x
		m.mean[i] += chance * gaps[i]
	}
	for i, gap := range gaps {
		if gap != 0 {
			lanes.AddScaled(m.covariance[i*n:][:n], chance*(1-chance)*gap, gaps)
		}
	}
}

// workspace is what a round needs to move some moments on.
type workspace struct {
	q, square, mean []float64
	spare           moments
}

func resized(x []float64, length int) []float64 { return slices.Grow(x[:0], length)[:length] }
