package linear

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// turning returns a band map, in a shuffled order, whose pairs of unknowns each decay at a rate and turn by an angle.
// A shear couples each pair to the next, which changes no eigenvalue.
func turning(modes [][2]float64) (Map, *Band) {
	source := rand.New(rand.NewPCG(1, 2))
	order := source.Perm(2 * len(modes))
	shear := func(x []float64, by float64) {
		for i := 1; i+1 < len(x); i += 2 {
			x[order[i]] += by * x[order[i+1]]
		}
	}
	t := Map{Work: 1000, Power: func(x []float64, times int) {
		for range times {
			shear(x, 0.5)
			for i, mode := range modes {
				sin, cos := math.Sincos(mode[1])
				a, b, size := &x[order[2*i]], &x[order[2*i+1]], math.Exp(-mode[0])
				*a, *b = size*(cos**a-sin**b), size*(sin**a+cos**b)
			}
			shear(x, -0.5)
		}
	}}
	for range order {
		t.Start = append(t.Start, source.NormFloat64())
	}
	return t, NewBand(order, 4, func(x []float64) { t.Power(x, 1) })
}

// mixingSlowly has a mode at 1, and rates from 1e-8 upwards.
func mixingSlowly() (modes [][2]float64) {
	for k := range 400 {
		modes = append(modes, [2]float64{min(1e-8*math.Pow(float64(k), 4), 1), 0})
	}
	return modes
}

func TestABandsSlowestModeIsFoundWhereverItLies(t *testing.T) {
	for _, extra := range [][2]float64{{1, 0}, {3e-9, 1e-5}, {-1e-9, 0}, {-1e-6, 1e-4}, {-1e-3, math.Pi}, {-1e-3, 1}} {
		m, band := turning(append(mixingSlowly(), extra))
		decay, want := band.Slowest(m, 0.01, new(Budget(1e10))), min(extra[0], 1e-8)
		right := want > 0 && math.Abs(decay.Rate/want-1) <= 0.05 || want < 0 && decay.Unstable()
		if !decay.Decided || !decay.Conserves || !right {
			t.Errorf("with %v: %+v", extra, decay)
		}
	}
}

func TestABandsInverseLeavesOutWhatIsConserved(t *testing.T) {
	m, band := turning(mixingSlowly())
	change := slices.Clone(m.Start)
	m.Power(change, 1)
	floats.SubTo(change, m.Start, change)
	band.NearInverse(new(Budget(1e9))).Power(change, 1)
	for i, at := range band.order[:20] {
		if want := m.Start[at]; i > 3 && math.Abs(change[at]-want) > 0.01 || i == 0 && math.Abs(change[at]) > 1e-9 {
			t.Errorf("unknown %d is %g", i, change[at])
		}
	}
}
