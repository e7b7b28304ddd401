package compression

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/numeric/random"
)

func compress(s Scheme, x []float64, draw int) []float64 {
	coder := NewCoder(s, len(x))
	short, result := make([]float64, coder.Words()), make([]float64, len(x))
	coder.Pack(short, x, random.Key(1).At(draw))
	coder.Unpack(result, short)
	return result
}

func TestTheKindsThatDrawNothing(t *testing.T) {
	x := []float64{1, -4, 2, -2, 1}
	for scheme, want := range map[Scheme][]float64{
		{Kind: Top, Keep: 2}: {0, -4, 2, 0, 0},
		{Kind: Top, Keep: 5}: x,
		{Kind: Sign}:         {2, -2, 2, -2, 2},
	} {
		if got := compress(scheme, x, 0); !floats.EqualApprox(got, want, 1e-15) {
			t.Errorf("%v gives %v", scheme, got)
		}
	}
}

func TestEachKindRemovesItsShareOfTheErrorAndKeepsZero(t *testing.T) {
	const draws = 2000
	source := rand.New(rand.NewPCG(1, 1))
	for _, m := range []int{1, 3, 64, 130} {
		x := make([]float64, m)
		for i := range x {
			x[i] = source.NormFloat64()
		}
		for _, s := range []Scheme{{Kind: Top, Keep: 1 + m/4}, {Kind: Random, Keep: 1 + m/4}, {Kind: Levels, Levels: 1}, {Kind: Levels, Levels: 300}, {Kind: Sign}} {
			mean, left := make([]float64, m), 0.0
			for draw := range draws {
				result := compress(s, x, draw)
				floats.AddScaled(mean, 1/s.Quality(m)/draws, result)
				off := floats.Distance(result, x, 2)
				left += off * off / floats.Dot(x, x) / draws
			}
			if !(left <= 1.02*(1-s.Quality(m))+1e-15) {
				t.Errorf("%v leaves %g of the error in dimension %d", s, left, m)
			}
			if s.Draws() && !(floats.Distance(mean, x, 2) < 0.1*floats.Norm(x, 2)) {
				t.Errorf("%v is on average not a multiple of x in dimension %d", s, m)
			}
			if zero := make([]float64, m); !slices.Equal(compress(s, zero, 0), zero) {
				t.Errorf("%v changes zero", s)
			}
		}
	}
}

func TestTheLengthOfTheShortForm(t *testing.T) {
	for scheme, want := range map[Scheme]int{{Kind: Top, Keep: 10}: 12, {Kind: Random, Keep: 1}: 2, {Kind: Levels, Levels: 7}: 8, {Kind: Sign}: 3} {
		if got := NewCoder(scheme, 100).Words(); got != want {
			t.Errorf("%v takes %d words", scheme, got)
		}
	}
}
