//go:build !linux

package cli

// overwriteArgument has no means on this system.
func overwriteArgument(_, _ string) {}
