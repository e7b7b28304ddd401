// Package shell drives diffnet as a user's script would, for the tests of the whole.
package shell

import (
	"flag"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/diffnet/diffnet/cli"
	"github.com/diffnet/diffnet/internal/system/interrupt"
	"github.com/diffnet/diffnet/internal/system/launch"
	"github.com/diffnet/diffnet/internal/testkit"
)

// Main is a package's TestMain. It puts the test binary on the path as diffnet, and lets it serve as a node.
func Main(m *testing.M) {
	if os.Getenv("DIFFNET_TEST_USUAL_GRACE") == "" {
		interrupt.Grace = testkit.Deadline
	}
	diffnet := func() { os.Exit(cli.Main()) }
	if len(os.Args) > 1 && os.Args[1] == launch.Argument {
		diffnet()
	}
	if filepath.Base(os.Args[0]) != "diffnet" {
		forgetServers()
		// Many of these tests mostly wait, so more of them than processors run at once, unless -parallel is given.
		_ = flag.Set("test.parallel", strconv.Itoa(max(4, runtime.GOMAXPROCS(0))))
	}
	testscript.Main(m, map[string]func(){"diffnet": diffnet})
}

// Short reports whether tests should save time. DIFFNET_TEST_ALL overrides -short, so that
// a test which CI names for the race detector always runs.
func Short() bool { return testing.Short() && os.Getenv("DIFFNET_TEST_ALL") == "" }

// Slow skips a test under -short. Each seam must keep a test that does not call it.
func Slow(t *testing.T) {
	t.Helper()
	if Short() {
		t.Skip("slow; it runs without -short")
	}
}

// Long skips a test that only .ci/long and CI have time for. Its seam must keep another.
func Long(t *testing.T) {
	t.Helper()
	if !testkit.Long() {
		t.Skip("long; .ci/long runs it")
	}
}

// forgetServers hides the developer's NATS variables and contexts, since the tests talk only to servers of their own.
func forgetServers() {
	for _, variable := range os.Environ() {
		if name, _, _ := strings.Cut(variable, "="); strings.HasPrefix(name, "NATS_") {
			_ = os.Unsetenv(name)
		}
	}
	// Go keeps its own settings beside the contexts, and some tests build programs.
	if settings, err := os.UserConfigDir(); err == nil && os.Getenv("GOENV") == "" {
		_ = os.Setenv("GOENV", filepath.Join(settings, "go", "env"))
	}
	_ = os.Setenv("XDG_CONFIG_HOME", filepath.Join(os.TempDir(), "diffnet-test-settings"))
}
