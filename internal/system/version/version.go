// Package version says which diffnet this is.
package version

import (
	"cmp"
	"runtime/debug"
)

// Module is the path of diffnet's Go module.
const Module = "github.com/diffnet/diffnet"

// Protocol changes whenever two builds could not work together.
const Protocol = 7

// release is set by the linker in a release build.
var release string

// String returns the release, the module's version, or "(devel)".
func String() string {
	if info, ok := debug.ReadBuildInfo(); ok && release == "" {
		for _, m := range append(info.Deps, &info.Main) {
			if m.Path == Module && m.Version != "" {
				return m.Version
			}
		}
	}
	return cmp.Or(release, "(devel)")
}
