// initTask is private to the runtime, so this file is built only with the versions of Go that
// it has been checked against. With any other, nodes merely start more slowly.

//go:build go1.26 && !go1.27

package lean

import (
	"runtime"
	"syscall"
	_ "unsafe" // for go:linkname
)

// initTask is the start of the runtime's record of a package's initialisation.
type initTask struct{ state uint32 }

const initialised = 2

// No package that a node imports may be among these. A test holds this rule, and finds any that should be added.

//go:linkname broker github.com/nats-io/nats-server/v2/server..inittask
var broker initTask

//go:linkname brokerUsage github.com/nats-io/nats-server/v2/server/pse..inittask
var brokerUsage initTask

//go:linkname brokerTokens github.com/nats-io/jwt/v2..inittask
var brokerTokens initTask

//go:linkname brokerCompression github.com/klauspost/compress/s2..inittask
var brokerCompression initTask

//go:linkname brokerHashing github.com/minio/highwayhash..inittask
var brokerHashing initTask

//go:linkname figures gonum.org/v1/plot..inittask
var figures initTask

//go:linkname figureFonts codeberg.org/go-latex/latex/font/ttf..inittask
var figureFonts initTask

//go:linkname figurePDF codeberg.org/go-pdf/fpdf..inittask
var figurePDF initTask

//go:linkname figureTIFF golang.org/x/image/tiff..inittask
var figureTIFF initTask

//go:linkname report github.com/diffnet/diffnet/analysis/report..inittask
var report initTask

//go:linkname tables github.com/diffnet/diffnet/scenarios/internal/table..inittask
var tables initTask

//go:linkname arrays github.com/diffnet/diffnet/scenarios/internal/arrayfile..inittask
var arrays initTask

//go:linkname graphs github.com/diffnet/diffnet/scenarios/internal/graphfile..inittask
var graphs initTask

//go:linkname yaml go.yaml.in/yaml/v3..inittask
var yaml initTask

func init() {
	if _, isLean := syscall.Getenv(Variable); !isLean {
		return
	}
	runtime.MemProfileRate = 0 // the broker links the profiler, which turns sampling on
	for _, task := range []*initTask{
		&broker, &brokerUsage, &brokerTokens, &brokerCompression, &brokerHashing,
		&figures, &figureFonts, &figurePDF, &figureTIFF, &report,
		&tables, &arrays, &graphs, &yaml,
	} {
		task.state = initialised
	}
}
