package lie

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/diffnet/diffnet/internal/numeric/random"
)

func compile(t *testing.T, text string) *Lie {
	t.Helper()
	l, err := Compile(text)
	if err != nil {
		t.Fatal(err)
	}
	return l
}

func TestALieIsItsFormulaOfTheNumberAndTheRound(t *testing.T) {
	for text, want := range map[string]float64{
		"0.5 - x": -2.5, "10": 10, "x * t": 21, "-x**2": -9, "sign(x) * 1e3": 1e3, "x if t < 5 else 0": 0, "inf": math.Inf(1), "nan": math.NaN(),
	} {
		if got := compile(t, text).Teller()(3, 7, random.Named(1, "lie")); got != want && !(math.IsNaN(got) && math.IsNaN(want)) {
			t.Errorf("%s gives %g, want %g", text, got, want)
		}
	}
}

func TestOnlyFiniteLiesOfTheFormAXPlusBAreAffine(t *testing.T) {
	for text, want := range map[string]bool{
		"0.5 - x": true, "3": true, "x * normal(1) + uniform(0, 1)": true, "x * t": true,
		"x * x": false, "abs(x)": false, "1 / x": false, "nan": false, "inf": false,
	} {
		if got := compile(t, text).Affine; got != want {
			t.Errorf("%s: %t", text, got)
		}
	}
}

func TestTheLawOfALieIsThatOfWhatIsTold(t *testing.T) {
	const x, samples = 2, 200_000
	for _, text := range []string{"x + normal(3)", "x * uniform(1, 4)", "5 if coin(0.2) else -x", "x * normal(1) + laplace(2) + 1"} {
		l := compile(t, text)
		tell, told := l.Teller(), make([]float64, samples)
		for i := range told {
			told[i] = tell(x, 1, random.Named(1, "lie").At(i))
		}
		law := l.Law(x, 1)
		mean, variance := stat.MeanVariance(told, nil)
		if !(math.Abs(mean-law.Value) < 4*math.Sqrt(variance/samples) && math.Abs(variance/law.ValueVariance-1) < 0.02) {
			t.Errorf("%s: mean %g and variance %g, but the law is %+v", text, mean, variance, law)
		}
	}
}

func TestAMistakeInALieIsPlaced(t *testing.T) {
	for text, want := range map[string]string{"x +": "column", "y": "y", "mix(x)": "mix", "norm(x)": "norm", "x\nx": "line"} {
		if _, err := Compile(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v", text, err)
		}
	}
}
