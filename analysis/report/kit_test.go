package report_test

import (
	"github.com/diffnet/diffnet/internal/testkit"
)

// Short names for what nearly every test uses.
var (
	compare  = testkit.Compare
	drawn    = testkit.Drawn
	must     = testkit.Must
	parse    = testkit.Parse
	says     = testkit.Says
	simulate = testkit.Simulate
)

const deadline = testkit.Deadline
const small = testkit.Small
