// Package reopen ends what package quiet began. It is initialised just after the
// broker's sampler, since it waits for the same imports and its path sorts later.
package reopen

import (
	_ "bytes" // as the sampler does
	_ "fmt"   // likewise

	"github.com/diffnet/diffnet/internal/system/launch/quiet"
)

func init() { quiet.Reopen() }
