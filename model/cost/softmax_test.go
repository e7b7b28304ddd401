package cost

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/diffnet/diffnet/internal/numeric/random"
)

func TestASoftmaxGivesRowsThatAreTakenTogetherTheBitsOfOneAtATime(t *testing.T) {
	source := rand.New(rand.NewPCG(3, 4))
	numbers := func(n int) []float64 { return normals(source, n) }
	for range 60 {
		rows, features, classes := 1+source.IntN(110), 1+source.IntN(40), 2+source.IntN(40)
		spec := Spec{Kind: Softmax, Dimension: features * classes, Classes: classes, Ridge: 0.1, Features: numbers(rows * features)}
		for range rows {
			spec.Targets = append(spec.Targets, float64(source.IntN(classes)))
		}
		c, _ := newSoftmax(spec).(*softmax)
		w, got, want := numbers(spec.Dimension), numbers(spec.Dimension), numbers(spec.Dimension)
		c.Gradient(got, w)
		c.rowSum.Gradient(want, w)
		if !slices.Equal(got, want) {
			t.Fatalf("the gradient differs on %d rows of %d features and %d classes", rows, features, classes)
		}
		batch, key := 1+source.IntN(70), random.Key(source.Uint64())
		c.BatchGradient(got, w, batch, key)
		c.rowSum.BatchGradient(want, w, batch, key)
		if !slices.Equal(got, want) {
			t.Fatalf("the gradient differs on a batch of %d, with %d features and %d classes", batch, features, classes)
		}
	}
}
