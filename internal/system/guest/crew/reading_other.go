//go:build !linux

package crew

// awaitReading returns at once, since only Linux tells a pipe's writer what has been read.
func (*child) awaitReading() {}
