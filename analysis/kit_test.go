package analysis_test

import (
	"math/rand/v2"

	"github.com/diffnet/diffnet/internal/testkit"
)

// Short names for what nearly every test uses.
var (
	allAgree   = testkit.AllAgree
	between    = testkit.Between
	compare    = testkit.Compare
	drawn      = testkit.Drawn
	expect     = testkit.Expect
	expectPath = testkit.ExpectPath
	inMemory   = testkit.InMemory
	measure    = testkit.Measure
	must       = testkit.Must
	parse      = testkit.Parse
	says       = testkit.Says
	simulate   = testkit.Simulate
	slow       = testkit.Slow
)

func near[T ~float64](got, want, tolerance T) bool { return testkit.Near(got, want, tolerance) }

func pick[T any](source *rand.Rand, choices ...T) T { return testkit.Pick(source, choices...) }
