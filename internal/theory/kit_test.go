package theory_test

import (
	"math/rand/v2"

	"github.com/diffnet/diffnet/internal/testkit"
)

// Short names for what nearly every test uses.
var (
	allAgree = testkit.AllAgree
	expect   = testkit.Expect
	inMemory = testkit.InMemory
	measure  = testkit.Measure
	parse    = testkit.Parse
	predict  = testkit.Predict
	simulate = testkit.Simulate
	slow     = testkit.Slow
)

func near[T ~float64](got, want, tolerance T) bool { return testkit.Near(got, want, tolerance) }

func pick[T any](source *rand.Rand, choices ...T) T { return testkit.Pick(source, choices...) }
