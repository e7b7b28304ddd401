package scenarios_test

import (
	"github.com/diffnet/diffnet/internal/testkit"
)

// Short names for what nearly every test uses.
var (
	allAgree = testkit.AllAgree
	drawn    = testkit.Drawn
	parse    = testkit.Parse
	predict  = testkit.Predict
	says     = testkit.Says
	simulate = testkit.Simulate
	slow     = testkit.Slow
	write    = testkit.Write
)

func near[T ~float64](got, want, tolerance T) bool { return testkit.Near(got, want, tolerance) }
