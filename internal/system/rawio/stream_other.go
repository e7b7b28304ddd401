//go:build !linux

package rawio

import (
	"io"
	"time"
)

// Stream returns the descriptor itself, since only Linux has raw calls that stay the same.
func Stream(d Descriptor, _ time.Duration) io.ReadWriter { return d }
