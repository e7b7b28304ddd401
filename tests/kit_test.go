package tests

import (
	"github.com/diffnet/diffnet/internal/testkit"
	"github.com/diffnet/diffnet/tests/internal/shell"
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

var (
	decode     = shell.Decode
	fails      = shell.Fails
	furthest   = shell.Furthest
	long       = shell.Long
	read       = shell.Read
	result     = shell.Result
	sameBits   = shell.SameBits
	serve      = shell.Serve
	slow       = shell.Slow
	start      = shell.Start
	startAgent = shell.StartAgent
)

type (
	document = shell.Document
	program  = shell.Program
	vectors  = shell.Vectors
)

const deadline = testkit.Deadline
const small = testkit.Small

func near[T ~float64](got, want, tolerance T) bool { return testkit.Near(got, want, tolerance) }
