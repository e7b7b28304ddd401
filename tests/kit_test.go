package tests

import (
	"github.com/diffnet/diffnet/internal/testkit"
)

// Short names for what nearly every test uses.
var (
	allAgree   = testkit.AllAgree
	ask        = testkit.Ask
	between    = testkit.Between
	bounded    = testkit.Bounded
	compare    = testkit.Compare
	drawn      = testkit.Drawn
	eventually = testkit.Eventually
	exitCode   = testkit.ExitCode
	expect     = testkit.Expect
	expectPath = testkit.ExpectPath
	gone       = testkit.Gone
	identical  = testkit.Identical
	inMemory   = testkit.InMemory
	lacking    = testkit.Lacking
	measure    = testkit.Measure
	must       = testkit.Must
	parse      = testkit.Parse
	ps         = testkit.PS
	says       = testkit.Says
	simulate   = testkit.Simulate
	write      = testkit.Write
)

const deadline = testkit.Deadline
const small = testkit.Small

func near[T ~float64](got, want, tolerance T) bool { return testkit.Near(got, want, tolerance) }
